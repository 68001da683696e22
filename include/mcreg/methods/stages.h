#pragma once

#include <mcreg/methods/scan_pair.h>
#include <mcreg/optimizer/gauss_newton.h>

namespace mcreg::detail {

/// One scale of a coarse-to-fine schedule.
struct Stage {
  std::unique_ptr<Cost> cost;
  double tolerance;  ///< The step at which it ends, as a length.
  int inner_steps;
};

/// Minimizes `make_stage(count - 1)` down to `make_stage(0)`, each from the answer before. The stages share the user's
/// budget of iterations, and the last obeys the user's epsilons.
template <typename MakeStage>
Solution minimizeInStages(const ScanPair& pair, const Pose& start, std::size_t count, const MakeStage& make_stage) {
  const Options& options = pair.options;
  Solution solution;
  solution.summary.pose = start;
  std::vector<double> costs;
  for (std::size_t index = count; index-- > 0;) {
    const int remaining = options.max_iterations - static_cast<int>(costs.size());
    solution.cost.reset();
    Stage stage = make_stage(index);
    StopCriteria stop = pair.stopAt(stage.tolerance, remaining / static_cast<int>(index + 1), stage.inner_steps);
    if (index == 0) {
      const double least = 1e-3 * pair.voxel(0);  // Below this, matches flicker and nothing is gained.
      if (options.translation_epsilon > 0) stop.translation = std::max(options.translation_epsilon, least);
      stop.rotation = options.rotation_epsilon > 0 ? std::max(options.rotation_epsilon, least / pair.radius())
                                                   : stop.translation / pair.radius();
      stop.relative_cost = options.cost_epsilon;
    }
    solution.summary = minimize(*stage.cost, solution.summary.pose, pair.freedom, stop, pair.hooks.observe);
    solution.cost = std::move(stage.cost);
    costs.insert(costs.end(), solution.summary.costs.begin(), solution.summary.costs.end());
  }
  solution.summary.costs = std::move(costs);
  return solution;
}

/// How a method that matches points goes through the levels. Lengths are in voxels of the level at hand.
struct Schedule {
  bool coarse_to_fine = true;
  double first_gate = 6;    ///< The farthest match on the first level of a far start.
  double tolerance = 0.02;  ///< The step at which the finest level ends.
  int inner_steps = 2;

  static constexpr double kGate = 3;        ///< The farthest match on the other levels.
  static constexpr double kNarrowGate = 2;  ///< The farthest match from Start::NarrowGate.
  static constexpr double kCoarseTolerance = 0.03;

  /// One scale, and one step for each round of matching.
  static Schedule asPublished() { return {false, 10, 0.005, 1}; }
};

/// The number of levels whose voxel is not wider than the user's gate.
inline std::size_t usableLevels(const ScanPair& pair) {
  std::size_t count = pair.levels();
  while (count > 1 && pair.options.max_distance > 0 && pair.voxel(count - 1) > pair.options.max_distance) --count;
  return count;
}

/// Minimizes a CostType between the scans on each level that the schedule visits. If `source` is given, it replaces the
/// source's levels.
template <typename CostType>
Solution minimizeOverLevels(const ScanPair& pair, const Pose& start, Start how, const Schedule& schedule,
                            const CostTerms& terms, const Surface* source = nullptr) {
  const std::size_t count = schedule.coarse_to_fine && how == Start::CoarseToFine ? usableLevels(pair) : 1;
  return minimizeInStages(pair, start, count, [&](std::size_t level) {
    const double voxel = pair.voxel(level);
    const bool first = how == Start::CoarseToFine && level + 1 == count;
    double gate = (how == Start::NarrowGate ? Schedule::kNarrowGate : Schedule::kGate) * voxel;
    if (first) gate = schedule.first_gate * voxel;
    // The user's gate replaces the first one, and caps the others.
    if (const double given = pair.options.max_distance; given > 0) gate = first ? given : std::min(given, gate);
    const MatchSettings settings{gate, terms, pair.hooks};
    return Stage{std::make_unique<CostType>(source != nullptr ? *source : pair.source.levels[level],
                                            pair.target.levels[level], settings),
                 (level == 0 ? schedule.tolerance : Schedule::kCoarseTolerance) * voxel, schedule.inner_steps};
  });
}

}  // namespace mcreg::detail
