// Solving without a part of the scan that may have moved.
#include <mcreg/methods/quick_gicp.h>

#include "engine/proposers/proposers.h"

namespace mcreg::detail {
namespace {

constexpr int kParts = 6;  // Both ends of each axis.

/// Removes the matches of the points that lie farthest along `direction`: two fifths, to be sure of a third.
MatchFilter withoutEnd(const Surface& sample, const Eigen::Vector3f& direction) {
  std::vector<float> places(sample.size());
  for (std::size_t i = 0; i < sample.size(); ++i) places[i] = direction.dot(sample.positions().vector(0, i));
  return [direction, cut = quantile(places, 0.6)](const Surface& source, const Surface& /*target*/,
                                                  const Pose& /*pose*/, Matches& matches) {
    for (std::size_t i = 0; i < source.size(); ++i) {
      if (direction.dot(source.positions().vector(0, i)) > cut) matches.indices[i] = kNoMatch;
    }
  };
}

std::vector<Candidate> searchWithoutParts(const ScanPair& pair, const Pose& answer) {
  const std::size_t coarsest = std::min<std::size_t>(pair.levels() - 1, 2), finest = pair.levels() > 3 ? 1 : 0;
  std::vector<Candidate> candidates(kParts);
  parallelFor(candidates.size(), [&](std::size_t i) {
    const Eigen::Vector3f direction = (i % 2 == 0 ? 1.0F : -1.0F) * Eigen::Vector3f::Unit(static_cast<int>(i / 2));
    const MatchFilter filter = withoutEnd(pair.source.levels[coarsest], direction);
    Pose pose = answer;
    for (std::size_t level = coarsest + 1; level-- > finest;) pose = refineOnLevel(pair, pose, level, filter);
    candidates[i] = scored(pair, pose, finest);
  });
  keepBest(3, pair.voxel(finest), pair.radius(), candidates);
  return candidates;
}

/// Removes the matches of those points of a level that `pose` puts on the target.
MatchFilter withoutFitting(const ScanPair& pair, const Pose& pose, std::size_t level) {
  const Surface& source = pair.source.levels[level];
  Table moved = source.positions();
  kernels::transformPoints(plain(pose), moved.rows(), source.size(), moved.rows());
  std::vector<std::int32_t> matches(padded(source.size()));
  std::vector<float> squares(matches.size());
  pair.target.levels[level].tree.nearest(moved.rows(), {}, 0, source.size(), static_cast<float>(pair.voxel(level)),
                                         matches.data(), squares.data());
  return [fitting = std::move(matches)](const Surface& points, const Surface& /*target*/, const Pose& /*pose*/,
                                        Matches& found) {
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (fitting[i] != kNoMatch) found.indices[i] = kNoMatch;
    }
  };
}

}  // namespace

void fitTheRest(HypothesisSet& set) {
  const ScanPair* pair = set.problem().surfaces();
  const Hypothesis& leader = set.leader();
  if (pair == nullptr || leader.verdict.status != Status::Ok || !leader.evidence.textured) return;
  if (leader.evidence.all.violations <= kNoticeableViolations) return;
  constexpr std::size_t kMostStarts = 4;
  std::vector<Candidate> candidates = {{set.prior().pose(), HUGE_VAL}};
  // The other part's pose may have scored badly, since the leader's part does not fit there.
  for (const Candidate& other : set.posesSeen()) {
    if (pair->separation(other.pose, leader.pose()) > set.context().reach()) candidates.push_back(other);
  }
  keepBest(kMostStarts, pair->voxel(0), pair->radius(), candidates);
  set.countStarts(static_cast<int>(candidates.size()));
  for (std::size_t level = std::min<std::size_t>(pair->levels(), 2); level-- > 0;) {
    const MatchFilter filter = withoutFitting(*pair, leader.pose(), level);
    parallelFor(candidates.size(),
                [&](std::size_t k) { candidates[k].pose = refineOnLevel(*pair, candidates[k].pose, level, filter); });
  }
  // These poses are held as they are. With all points, the other part would drag them away again.
  const Freedom held({{}, {}}, Eigen::Vector3d::Zero());
  for (const Candidate& candidate : candidates) {
    if (set.contains(candidate.pose)) continue;
    set.all().push_back(set.evaluate(set.problem().solve(candidate.pose, Start::NarrowGate, held, set.prior())));
  }
}

Proposer leaveOutParts(bool always_search) {
  return [=](HypothesisSet& set) {
    const ScanPair* pair = set.problem().surfaces();
    if (pair == nullptr || isConvincing(set, set.leader()) || !(always_search || isStillUnsettled(set))) return;
    set.addCandidates(searchWithoutParts(*pair, set.leader().pose()));
    set.countStarts(kParts);
  };
}

}  // namespace mcreg::detail
