#pragma once

#include <mcreg/methods/gicp_cost.h>
#include <mcreg/methods/stages.h>

// GICP on the scans' surfaces, whatever the method: for finding starts, and for checking the method's answer.
namespace mcreg::detail {

/// Where the shapes alone pull the pose from `start`.
inline Solution solveByShape(const ScanPair& pair, const Pose& start, Start how) {
  return minimizeOverLevels<GicpCost>(pair, start, how, {}, kShapeAlone);
}

inline constexpr int kQuickIterations = 12;

/// Where one level of the target pulls `source`, a level or a sample of one, from `start`: a quick and rough answer.
inline Pose refineOnLevel(const ScanPair& pair, const Surface& source, const Pose& start, std::size_t level,
                          const MatchSettings& settings, int max_iterations) {
  GicpCost cost(source, pair.target.levels[level], settings);
  return minimize(cost, start, pair.freedom, pair.stopAt(0.05 * pair.voxel(level), max_iterations, 2)).pose;
}

/// The same for the whole of the source's level, by shape and channels.
inline Pose refineOnLevel(const ScanPair& pair, const Pose& start, std::size_t level, const MatchFilter& filter = {}) {
  return refineOnLevel(pair, pair.source.levels[level], start, level,
                       {Schedule::kGate * pair.voxel(level), {}, {filter}}, kQuickIterations);
}

}  // namespace mcreg::detail
