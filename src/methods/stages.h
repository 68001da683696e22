#pragma once

#include "methods/scan_pair.h"

namespace mcreg::detail {

/// One scale of a coarse-to-fine schedule.
struct Stage {
  std::unique_ptr<Cost> cost;
  double tolerance;
  int inner_steps;
};

/// Minimizes `make_stage(count - 1)` down to `make_stage(0)`, each from the answer before. The stages share the user's
/// budget of iterations, and the last obeys the user's epsilons.
Solution minimizeInStages(const ScanPair& pair, const Pose& start, std::size_t count,
                          const std::function<Stage(std::size_t)>& make_stage);

/// How a method that matches points goes through the levels. Lengths are in voxels of the level at hand.
struct Schedule {
  bool coarse_to_fine = true;
  double first_gate =
      6;  ///< The farthest match on the first level of a far start. Elsewhere it is 3, or for a close start 2.
  double tolerance = 0.02;  ///< The step at which the finest level ends.
  int inner_steps = 2;

  /// One scale, and one step for each round of matching.
  static Schedule asPublished() { return {false, 10, 0.005, 1}; }
};

/// The GICP cost from `source(level)` to each level of the target that the schedule visits.
Solution minimizeOverLevels(const ScanPair& pair, const Pose& start, Start distance, const Schedule& schedule,
                            const CostTerms& terms, const MatchFilter& filter,
                            const std::function<const Surface&(std::size_t)>& source);

/// Where the shapes alone pull the pose from `start`: GICP, whatever the method.
Solution solveByShape(const ScanPair& pair, const Pose& start, Start distance);

inline constexpr int kQuickIterations = 12;

/// Where one level of the target pulls `source`, a level or a sample of one, from `start`: a quick and rough answer.
Pose refineOnLevel(const ScanPair& pair, const Surface& source, const Pose& start, std::size_t level,
                   const MatchSettings& settings, int max_iterations);

/// The same for the whole of the source's level, by shape and channels.
inline Pose refineOnLevel(const ScanPair& pair, const Pose& start, std::size_t level, const MatchFilter& filter = {}) {
  return refineOnLevel(pair, pair.source.levels[level], start, level, {3 * pair.voxel(level), {}, filter},
                       kQuickIterations);
}

}  // namespace mcreg::detail
