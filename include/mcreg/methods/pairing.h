#pragma once

#include <mcreg/methods/gicp_cost.h>
#include <mcreg/methods/scan.h>
#include <mcreg/optimizer/gauss_newton.h>

#include <memory>

namespace mcreg::detail {

/// Where a caller can take part in the iterations.
struct Hooks {
  MatchFilter filter;
  std::function<void(const Pose&)> observe;
};

/// How far from the answer a start may be: anywhere, or already settled on the second level.
enum class Start { Far, Near };

/// Two scans to align. Poses here take the source's own coordinates into the target's own.
struct Pairing {
  const Scan& source;
  const Scan& target;
  const Options& options;
  Freedom freedom;
  Hooks hooks;

  std::size_t levels() const { return std::min(source.levels.size(), target.levels.size()); }
  double voxel(std::size_t level) const { return std::max(source.levels[level].voxel, target.levels[level].voxel); }
  double radius() const { return std::max(source.extent.radius, voxel(0)); }
  bool paper() const { return options.preset == Preset::Paper; }

  Pose toLocal(const Pose& user) const { return target.frame.inverse() * user * source.frame; }
  Pose toUser(const Pose& local) const { return target.frame * local * source.frame.inverse(); }

  /// The levels worth a visit: not those whose voxel is wider than the user's gate.
  std::size_t usableLevels(Start distance) const {
    if (paper() || distance == Start::Near) return 1;
    std::size_t count = levels();
    while (count > 1 && options.max_distance > 0 && voxel(count - 1) > options.max_distance) --count;
    return count;
  }

  /// The farthest match on a level: 3 voxels, but 6 on the `first` level visited and 10 on a paper's only one. The
  /// user's gate replaces the wide ones, and caps the rest.
  double gate(std::size_t level, bool first) const {
    const bool wide = first || paper();
    if (options.max_distance > 0) return wide ? options.max_distance : std::min(options.max_distance, 3 * voxel(level));
    return (paper() ? 10 : wide ? 6 : 3) * voxel(level);
  }

  /// Stops when no point moves by more than about `tolerance`.
  StopCriteria stopAt(double tolerance, int max_iterations, int inner_steps) const {
    return {max_iterations, inner_steps, radius(), tolerance, tolerance / radius(), 0};
  }
};

/// A method's answer, and its last cost, from which the covariance comes.
struct Solution {
  Summary summary;
  std::unique_ptr<Cost> cost;
};

/// One scale of a coarse-to-fine schedule.
struct Stage {
  std::unique_ptr<Cost> cost;
  double tolerance;
  int inner_steps;
};

/// GICP from `source` to a level of the target. On the finest, it ends at steps of `last_tolerance` voxels.
inline Stage gicpStage(const Pairing& pair, const Surface& source, std::size_t level, const MatchSettings& settings,
                       double last_tolerance) {
  auto cost = std::make_unique<GicpCost>(source, pair.target.levels[level], settings);
  if (pair.paper()) return {std::move(cost), 0.005 * pair.voxel(level), 1};
  return {std::move(cost), (level == 0 ? last_tolerance : 0.03) * pair.voxel(level), 2};
}

/// Minimizes `stage(count - 1)` down to `stage(0)`, each from the answer before. The stages share the user's budget of
/// iterations, and the last obeys the user's epsilons.
template <typename MakeStage>
Solution minimizeInStages(const Pairing& pair, const Pose& start, std::size_t count, const MakeStage& make_stage) {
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

}  // namespace mcreg::detail
