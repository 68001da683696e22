#include "pipeline/pipeline.h"

#include "pipeline/contest.h"
#include "pipeline/refine.h"
#include "pipeline/result.h"
#include "starts/features.h"
#include "starts/probes.h"
#include "starts/scattered.h"
#include "verdict/free_space.h"

namespace mcreg::detail {
namespace {

/// What the pipeline adds to a method. A paper's answer is checked, but stays as published.
struct PipelinePreset {
  bool proposes = true;  ///< Further starts are tried.
  bool corrects = true;  ///< Channels may be overruled, and weak directions stay at the guess.
};

const PipelinePreset& presetOf(const Options& options) {
  static constexpr PipelinePreset kDefault, kPaper{/*proposes=*/false, /*corrects=*/false};
  return byPreset(options.preset, kDefault, kPaper);
}

/// The user's mask in the axes of the target's own frame, each of which takes the nearest of the user's.
DegreesOfFreedom localMask(const DegreesOfFreedom& mask, const Pose& frame) {
  DegreesOfFreedom local;
  for (int k = 0; k < 3; ++k) {
    Eigen::Index axis = 0;
    frame.linear().col(k).cwiseAbs().maxCoeff(&axis);
    local.rotation[k] = mask.rotation[axis];
    local.translation[k] = mask.translation[axis];
  }
  return local;
}

}  // namespace

Freedom freedomOf(const Scan& source, const Scan& target, const Options& options) {
  const DegreesOfFreedom mask = localMask(options.freedom, target.frame);
  const bool planar = source.planar && target.planar;
  return {planar ? both(mask, DegreesOfFreedom::planar()) : mask, source.frame.inverse().translation()};
}

Result alignScans(const Scan& source, const Scan& target, const Options& options, const Pose& guess,
                  const Hooks& hooks) {
  if (source.status != Status::Ok) return refusal(source.status, "the source " + source.problem, guess.matrix());
  if (target.status != Status::Ok) return refusal(target.status, "the target " + target.problem, guess.matrix());
  const ScanPair pair{source, target, options, freedomOf(source, target, options), hooks};
  const Pose start = algorithmOf(options).traits().planar ? planarPart(pair.toLocal(guess)) : pair.toLocal(guess);
  const PipelinePreset& preset = presetOf(options);
  const int budget = preset.proposes ? options.search_budget : 0;

  Contest contest(pair, start);
  int starts = 1;
  if (preset.proposes) contest.enter(probeShapes(pair, start, contest.leader().pose()));
  if (preset.proposes && contest.hasSlidAlongTexture()) contest.enter(probeTexture(pair, start));
  if (preset.proposes && contest.leader().verdict.status != Status::Ok) contest.enter(start, Start::NarrowGate);
  const auto goes_on = [&] { return budget > 0 && (options.always_search || !contest.isSettled()); };
  for (const Effort& effort : kEfforts) {
    if (options.reach == Reach::Anywhere && goes_on() && contest.wantsMatches())
      starts += contest.searchAnywhere(effort);
  }
  if (goes_on()) {
    contest.enter(searchWidely(pair, start, budget));
    starts += budget;
  }
  if (goes_on() && !contest.leader().verdict.convincing) {
    contest.enter(searchWithoutParts(pair, contest.leader().pose()));
    starts += kParts;
  }

  if (preset.proposes) contest.enterByOutlines();

  if (preset.corrects) contest.dropUnearnedChannels();
  Hypothesis winner = decide(pair, start, contest.close());
  const bool from_start = !winner.distinction || distanceFrom(pair, start, winner.pose()) < 1;
  if (preset.corrects && from_start && winner.verdict.status == Status::Degenerate)
    holdWeakDirections(pair, start, winner);
  Result result = makeResult(pair, winner);
  result.starts = starts;
  return result;
}

std::pair<Table, Table> describePoints(const Scan& scan) {
  const auto features = featuresOf(scan, {scan.levels[0].voxel, /*oriented=*/false});
  return {features->shape, features->paint};
}

double violationRatio(const Scan& source, const Scan& target, const Pose& pose) {
  if (source.status != Status::Ok || target.status != Status::Ok) return 0;
  return violationShare(source, target, target.frame.inverse() * pose * source.frame);
}

}  // namespace mcreg::detail
