#include "methods/stages.h"

#include <mcreg/optimizer/gauss_newton.h>

namespace mcreg::detail {
namespace {

/// The levels worth a visit: not those whose voxel is wider than the user's gate.
std::size_t usableLevels(const ScanPair& pair) {
  std::size_t count = pair.levels();
  while (count > 1 && pair.options.max_distance > 0 && pair.voxel(count - 1) > pair.options.max_distance) --count;
  return count;
}

}  // namespace

Solution minimizeInStages(const ScanPair& pair, const Pose& start, std::size_t count,
                          const std::function<Stage(std::size_t)>& make_stage) {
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

Solution minimizeOverLevels(const ScanPair& pair, const Pose& start, Start distance, const Schedule& schedule,
                            const CostTerms& terms, const MatchFilter& filter,
                            const std::function<const Surface&(std::size_t)>& source) {
  const std::size_t count = schedule.coarse_to_fine && distance == Start::Far ? usableLevels(pair) : 1;
  return minimizeInStages(pair, start, count, [&](std::size_t level) {
    const double voxel = pair.voxel(level), given = pair.options.max_distance;
    const bool first = distance == Start::Far && level + 1 == count;
    double gate = (first ? schedule.first_gate : distance == Start::Close ? 2 : 3) * voxel;
    if (given > 0)
      gate = first ? given : std::min(given, gate);  // The user's replaces the wide one, and caps the rest.
    return Stage{
        std::make_unique<GicpCost>(source(level), pair.target.levels[level], MatchSettings{gate, terms, filter}),
        (level == 0 ? schedule.tolerance : 0.03) * voxel, schedule.inner_steps};
  });
}

Solution solveByShape(const ScanPair& pair, const Pose& start, Start distance) {
  return minimizeOverLevels(pair, start, distance, {}, kShapeAlone, pair.hooks.filter,
                            [&](std::size_t level) -> const Surface& { return pair.source.levels[level]; });
}

Pose refineOnLevel(const ScanPair& pair, const Surface& source, const Pose& start, std::size_t level,
                   const MatchSettings& settings, int max_iterations) {
  GicpCost cost(source, pair.target.levels[level], settings);
  return minimize(cost, start, pair.freedom, pair.stopAt(0.05 * pair.voxel(level), max_iterations, 2)).pose;
}

}  // namespace mcreg::detail
