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

}  // namespace

Proposer leaveOutParts(bool always_search) {
  return [=](HypothesisSet& set) {
    const ScanPair* pair = set.problem().surfaces();
    if (pair == nullptr || isConvincing(set, set.leader()) || !(always_search || isUnsettled(set))) return;
    set.addCandidates(searchWithoutParts(*pair, set.leader().pose()));
    set.countStarts(kParts);
  };
}

}  // namespace mcreg::detail
