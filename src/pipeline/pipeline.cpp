#include "pipeline/pipeline.h"

#include "methods/stages.h"
#include "pipeline/result.h"
#include "starts/scattered.h"

namespace mcreg::detail {
namespace {

constexpr std::size_t kExaminedPoints = 1024;

/// What the pipeline adds to a method. A paper's answer is checked, but stays as published.
struct PipelinePreset {
  bool searches = true;
  bool holds_weak_directions = true;
};

const PipelinePreset& presetOf(const Options& options) {
  static constexpr PipelinePreset kDefault, kPaper{/*searches=*/false, /*holds_weak_directions=*/false};
  return byPreset(options.preset, kDefault, kPaper);
}

/// A scan lies on a map, though little of the map lies on the scan: the smaller cloud is the one to look at.
Evidence examineLevel(const ScanPair& pair, std::size_t level, const Pose& pose) {
  const Surface &source = pair.source.levels[level], &target = pair.target.levels[level];
  if (source.size() <= 2 * target.size()) return examine(source, target, pose, kExaminedPoints);
  return turnedAround(examine(target, source, pose.inverse(), kExaminedPoints), pose);
}

/// A camera and a depth sensor are never quite aligned in space or time, and fine texture then disagrees even at the
/// right pose. So texture is judged where it agrees best: on the finest level or the second coarsest, or, if the shapes
/// alone are decisive, on the coarsest, which only asks whether this is the same place.
Evidence examinePose(const ScanPair& pair, const Pose& pose) {
  Evidence fine = examineLevel(pair, 0, pose);
  if (!fine.textured) return fine;
  const std::size_t end = pair.levels() - (pair.levels() < 3 || shapesDecide(fine, pair.freedom.basis(pose)) ? 0 : 1);
  for (std::size_t level = std::max<std::size_t>(pair.levels(), 3) - 2; level < end; ++level) {
    const Evidence coarse = examineLevel(pair, level, pose);
    if (coarse.channel_agreement <= fine.channel_agreement) continue;
    fine.channel_agreement = coarse.channel_agreement;
    fine.texture = coarse.texture;
  }
  return fine;
}

/// The checks credit a pose with all that could hold it. But CCNDT and ICP have not looked at the surfaces' shapes, and
/// the papers' costs have no term for the channels, so where only texture holds they can stop short.
bool needsSecondOpinion(const ScanPair& pair, const Hypothesis& hypothesis) {
  const MethodTraits traits = algorithmOf(pair.options).traits();
  if (!traits.fits_shapes) return true;
  return !traits.fits_channels && hypothesis.evidence.textured &&
         !shapesDecide(hypothesis.evidence, pair.freedom.basis(hypothesis.pose()));
}

Hypothesis refine(const ScanPair& pair, const Pose& start, Start distance) {
  Hypothesis result{algorithmOf(pair.options).solve(pair, start, distance), {}, {}};
  const Summary& summary = result.solution.summary;
  result.evidence = examinePose(pair, summary.pose);
  result.verdict = judge(result.evidence, pair.freedom.basis(summary.pose), summary.converged);
  if (summary.matches < kLeastMatches) {
    result.verdict.status = Status::LowOverlap;
    result.verdict.message = "too few points have a match within the maximum distance";
  }
  if (result.verdict.status == Status::Ok && needsSecondOpinion(pair, result) &&
      displacement(stepBetween(summary.pose, refineOnLevel(pair, summary.pose, 0)), pair.radius()) >
          0.6 * pair.voxel(0)) {
    result.verdict.status = Status::SurfacesDisagree;
    result.verdict.message = "the surfaces fit better at another pose than the one that this method found";
  }
  return result;
}

/// Replaces `best` by the answer from one of the candidates, if that fits better, and doubts it if another fits as
/// well.
void reconsider(const ScanPair& pair, const std::vector<Candidate>& candidates, Hypothesis& best) {
  std::vector<Hypothesis> hypotheses;
  hypotheses.push_back(std::move(best));
  for (const Candidate& candidate : candidates) {
    if (candidate.score < candidates[0].score - 0.3 * std::abs(candidates[0].score)) break;
    const bool known = hypotheses[0].verdict.status != Status::IterationLimit &&
                       !areDistinct(pair, candidate.pose, hypotheses[0].pose(), 0);
    if (known) continue;
    // One doubtful answer replaces another, which is nearer the guess, only if its shapes fit better too.
    Hypothesis rival = refine(pair, candidate.pose, Start::Near);
    if (rival.verdict.status == Status::Ok || rival.evidence.shapeScore() > hypotheses[0].evidence.shapeScore())
      hypotheses.push_back(std::move(rival));
  }
  const auto merit = [](const Hypothesis& a) { return std::pair(a.verdict.status == Status::Ok, a.evidence.score()); };
  std::stable_sort(hypotheses.begin(), hypotheses.end(),
                   [&](const auto& a, const auto& b) { return merit(a) > merit(b); });
  best = std::move(hypotheses[0]);
  for (std::size_t i = 1; i < hypotheses.size() && best.verdict.status == Status::Ok; ++i) {
    const Hypothesis& rival = hypotheses[i];
    const bool as_good = rival.verdict.status == Status::Ok && rival.evidence.score() > 0.7 * best.evidence.score();
    if (as_good && displacement(stepBetween(best.pose(), rival.pose()), pair.radius()) > 3 * pair.voxel(0)) {
      best.verdict.status = Status::Ambiguous;
      best.verdict.message = "another pose fits about as well: the scene repeats itself";
    }
  }
}

/// Returns the number of further starts. An answer that passed its checks narrowly is looked at again too.
int searchIfDoubtful(const ScanPair& pair, const Pose& guess, Hypothesis& best) {
  constexpr double kAmpleOverlap = 0.4, kAmpleAgreement = 0.65;
  const int budget = presetOf(pair.options).searches ? pair.options.search_budget : 0;
  int starts = 0;
  if (budget > 0 &&
      (pair.options.always_search || best.verdict.status != Status::Ok || best.evidence.overlap < kAmpleOverlap)) {
    reconsider(pair, searchWidely(pair, guess, budget), best);
    starts += budget;
  }
  if (budget > 0 && best.evidence.overlap > kAmpleOverlap && best.evidence.surface_agreement < kAmpleAgreement) {
    reconsider(pair, searchWithoutParts(pair, best.pose()), best);
    starts += kParts;
  }
  return starts;
}

/// Solves again without moving along the directions that the data leaves free, so that there the guess stands.
void holdWeakDirections(ScanPair pair, const Pose& guess, Hypothesis& best) {
  pair.freedom = pair.freedom.holding(best.evidence.motion * best.verdict.weak);
  Hypothesis held = refine(pair, guess, Start::Far);
  const auto agreement = [](const Evidence& e) { return e.surface_agreement * (e.textured ? e.channel_agreement : 1); };
  if (agreement(held.evidence) <
      0.8 * agreement(best.evidence)) {  // So the data is not silent there, but inconsistent.
    best.verdict = {Status::SurfacesDisagree, kInconsistentMessage, Steps(6, 0)};
    return;
  }
  best.verdict.weak = pivotShift(held.pose().translation() - best.pose().translation()) * best.verdict.weak;
  best.solution = std::move(held.solution);
  best.evidence = held.evidence;
}

Freedom freedomOf(const Scan& source, const Scan& target, const Options& options) {
  const bool planar = source.planar && target.planar;
  return {planar ? both(options.freedom, DegreesOfFreedom::planar()) : options.freedom,
          source.frame.inverse().translation()};
}

}  // namespace

Result alignScans(const Scan& source, const Scan& target, const Options& options, const Pose& guess,
                  const Hooks& hooks) {
  if (source.status != Status::Ok) return refusal(source.status, "the source " + source.problem, guess.matrix());
  if (target.status != Status::Ok) return refusal(target.status, "the target " + target.problem, guess.matrix());
  const ScanPair pair{source, target, options, freedomOf(source, target, options), hooks};
  const Pose start = algorithmOf(options).traits().planar ? planarPart(pair.toLocal(guess)) : pair.toLocal(guess);

  Hypothesis best = refine(pair, start, Start::Far);
  const int further_starts = searchIfDoubtful(pair, start, best);
  if (presetOf(options).holds_weak_directions && best.verdict.status == Status::Degenerate)
    holdWeakDirections(pair, start, best);

  Result result = makeResult(pair, best);
  result.starts = 1 + further_starts;
  return result;
}

}  // namespace mcreg::detail
