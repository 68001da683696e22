// Quick trials near the prior, on the surfaces of two clouds.
#include <mcreg/covariance/balanced_sample.h>
#include <mcreg/methods/quick_gicp.h>
#include <mcreg/optimizer/spectrum.h>

#include "engine/proposers/proposers.h"

namespace mcreg::detail {
namespace {

/// Where the shapes alone lead, at the pair's own lengths: from the guess on the finest level, since coarser ones pull
/// a good guess towards more overlap; from the guess on all levels; and from the method's `answer`, which a channel or
/// one large plane may have held short. If that answer `is_firm`, only the first is tried. Returns those that differ
/// from the answer and from each other.
std::vector<Candidate> probeShapes(const ScanPair& pair, const Pose& guess, const Pose& answer, bool is_firm) {
  constexpr std::size_t kSampleSize = 384;  // And more where the source is a map, most of which lies beyond the target.
  const std::size_t excess = std::max<std::size_t>(1, pair.source.levels[0].size() / pair.target.levels[0].size());
  const std::size_t probes = is_firm ? 1 : 3;
  std::vector<Surface> samples(is_firm ? 1 : pair.levels());
  parallelFor(samples.size(), [&](std::size_t level) {
    samples[level] = balancedSample(pair.source.levels[level], excess * kSampleSize / (level == 0 ? 1 : 2));
  });
  // The user's cap is for all levels together.
  const int iterations = std::min(kQuickIterations, pair.options.max_iterations / static_cast<int>(pair.levels()));
  const auto descend = [&](Pose pose, std::size_t first_level, double first_gate, std::size_t last_level) {
    for (std::size_t level = first_level + 1; level-- > last_level;) {
      const double gate = (level == first_level ? first_gate : 3) * pair.voxel(level);
      pose = refineOnLevel(pair, samples[level], pose, level, {gate, kShapeAlone, {}}, iterations);
    }
    return pose;
  };
  const std::size_t second = std::min<std::size_t>(1, pair.levels() - 1);
  Pose poses[3];
  parallelFor(probes, [&](std::size_t k) {
    poses[k] = k == 0   ? descend(guess, 0, 2, 0)
               : k == 1 ? descend(guess, pair.levels() - 1, 6, second)
                        : descend(answer, second, 3, second);
  });

  std::vector<Candidate> candidates;
  for (std::size_t k = 0; k < probes; ++k) {
    const auto is_new = [&](const Pose& pose) {
      const auto same = [&](const Candidate& other) { return pair.separation(pose, other.pose) < pair.voxel(0); };
      return !same({answer, 0}) && std::none_of(candidates.begin(), candidates.end(), same);
    };
    if (k > 0 && is_new(poses[k])) poses[k] = descend(poses[k], 0, 3, 0);
    if (is_new(poses[k])) candidates.push_back(scored(pair, poses[k], 0));
  }
  return candidates;
}

/// Where the channels lead from the guess without the coarse levels, on which a pattern can slip to its next repeat.
std::vector<Candidate> probeTexture(const ScanPair& pair, const Pose& guess) {
  constexpr int kIterations = 4;  // Enough for a guess that is worth keeping.
  const std::size_t level = std::min<std::size_t>(1, pair.levels() - 1);
  const MatchSettings settings{2 * pair.voxel(level), {}, {}};
  return {scored(pair, refineOnLevel(pair, pair.source.levels[level], guess, level, settings, kIterations), 0)};
}

}  // namespace

void probeNearPrior(HypothesisSet& set) {
  const ScanPair* pair = set.problem().surfaces();
  if (pair == nullptr) return;
  const Pose& guess = set.prior().pose();
  const Pose answer = set.leader().pose();
  const bool is_firm =
      isConvincing(set, set.leader()) && shapesDecide(set.leader().evidence, pair->freedom.basis(answer));
  for (const Candidate& probe : probeShapes(*pair, guess, answer, is_firm)) {
    // After a search of all poses, the start is only one of many, and need not have an answer of its own.
    if (set.leader().search &&
        isHopeless(gatherEvidence(*pair, probe.pose, 0, kQuickSample), pair->freedom.basis(probe.pose)))
      continue;
    set.addCandidates({probe});
  }

  const Hypothesis& leader = set.leader();
  const bool slid_along_texture = leader.verdict.status == Status::Ok &&
                                  pair->separation(leader.pose(), guess) > set.context().reach() &&
                                  !shapesDecide(leader.evidence, pair->freedom.basis(leader.pose()));
  if (slid_along_texture) set.addCandidates(probeTexture(*pair, guess));
  if (set.leader().verdict.status != Status::Ok) set.addStart(guess, Start::NarrowGate);
}

void probeBeside(HypothesisSet& set) {
  const Hypothesis& leader = set.leader();
  const Evidence& evidence = leader.evidence;
  const Context& context = set.context();
  const Steps basis = context.freedom.basis(leader.pose());
  if (set.problem().surfaces() == nullptr || leader.verdict.status != Status::Ok || basis.cols() == 0) return;
  if (shapesDecide(evidence, basis) || evidence.channel_agreement > kLeastChannelAgreement) return;
  const Matrix6d total = evidence.shape.support + evidence.shape.conflict + kFirmInformation * evidence.motion;
  const Vector6d step = spectrum(evidence.shape.support, total, basis).steps.col(0);
  const double length = kElsewhere * context.voxel / context.length(leader.pose(), step);
  const Pose pose = set.problem().refineOnLevel(context.freedom.apply(leader.pose(), length * step), 0);
  if (context.separation(pose, leader.pose()) < context.reach()) return;
  set.addCandidates({{pose, set.problem().scoreOnLevel(pose, 0), Start::NarrowGate}});
}

}  // namespace mcreg::detail
