#pragma once

#include <mcreg/covariance/balanced_sample.h>
#include <mcreg/methods/scan_pair.h>
#include <mcreg/optimizer/gauss_newton.h>

namespace mcreg::detail {

/// One scale of a coarse-to-fine schedule.
struct Stage {
  std::unique_ptr<Cost> cost;
  double tolerance;  ///< The step at which it ends, as a length.
  int inner_steps;
  bool is_trial = false;                    ///< It is short, and may make the stages after it needless.
  std::shared_ptr<const Surface> sample{};  ///< See Solution::sample.
};

inline constexpr int kTrialIterations = 6;

/// Whether a trial has left so little to do that the last stage is not worth its time.
inline bool isConclusive(const ScanPair& pair, const Solution& trial) {
  if (trial.summary.costs.empty()) return false;
  const Outlook outlook = pair.hooks.assess(trial.summary.pose);
  // Unless the sample is a small part, one more iteration on all points costs less than the trial did.
  const bool finishing_is_cheap = trial.sample && 4 * trial.sample->size() > pair.source.levels[0].size();
  return outlook == Outlook::Hopeless || (outlook == Outlook::Firm && trial.summary.converged && !finishing_is_cheap);
}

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
    if (stage.is_trial) stop.max_iterations = std::min(stop.max_iterations, kTrialIterations);
    if (index == 0) {
      const double least = 1e-3 * pair.voxel(0);  // Below this, matches flicker and nothing is gained.
      if (options.translation_epsilon > 0) stop.translation = std::max(options.translation_epsilon, least);
      stop.rotation = options.rotation_epsilon > 0 ? std::max(options.rotation_epsilon, least / pair.radius())
                                                   : stop.translation / pair.radius();
      stop.relative_cost = options.cost_epsilon;
    }
    solution.summary = minimize(*stage.cost, solution.summary.pose, pair.freedom, stop, pair.hooks.observe);
    solution.cost = std::move(stage.cost);
    solution.sample = std::move(stage.sample);
    costs.insert(costs.end(), solution.summary.costs.begin(), solution.summary.costs.end());
    if (stage.is_trial && isConclusive(pair, solution)) break;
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
  double trial_tolerance = 0.02;  ///< The step at which the trial ends.

  static constexpr double kGate = 3;                ///< The farthest match on the other levels.
  static constexpr double kNarrowGate = 2;          ///< The farthest match from Start::NarrowGate.
  static constexpr double kCoarseTolerance = 0.06;  ///< The step at which the other levels end.

  /// One scale, and one step for each round of matching.
  static Schedule asPublished() { return {false, 10, 0.005, 1, kCoarseTolerance}; }
};

/// The number of levels whose voxel is not wider than the user's gate.
inline std::size_t usableLevels(const ScanPair& pair) {
  std::size_t count = pair.levels();
  while (count > 1 && pair.options.max_distance > 0 && pair.voxel(count - 1) > pair.options.max_distance) --count;
  return count;
}

/// An even sample of the source's finest level, or null if that is small. The errors that whole surfaces share leave
/// the pose no surer than some hundreds of independent points would, so a few thousand are ample.
inline std::shared_ptr<const Surface> trialSample(const ScanPair& pair) {
  constexpr std::size_t kSampleSize = 3000;
  const Surface& all = pair.source.levels[0];
  // Where the source is a map, most of a sample lies beyond the target.
  const std::size_t count = kSampleSize * std::max<std::size_t>(1, all.size() / pair.target.levels[0].size());
  if (2 * all.size() < 3 * count) return nullptr;
  return std::make_shared<const Surface>(partOf(all, evenSample(all.size(), count)));
}

/// The farthest match on a level of `count`.
inline double gateOn(const ScanPair& pair, std::size_t level, std::size_t count, Start how, const Schedule& schedule) {
  const double given = pair.options.max_distance;  // It replaces the first gate, and caps the others.
  if (how == Start::CoarseToFine && level + 1 == count)
    return given > 0 ? given : schedule.first_gate * pair.voxel(level);
  const double gate = (how == Start::NarrowGate ? Schedule::kNarrowGate : Schedule::kGate) * pair.voxel(level);
  return given > 0 ? std::min(given, gate) : gate;
}

/// Minimizes a CostType between the scans on each level that the schedule visits, with a trial on a sample before the
/// finest. If `source` is given, it replaces the source's levels.
template <typename CostType>
Solution minimizeOverLevels(const ScanPair& pair, const Pose& start, Start how, const Schedule& schedule,
                            const CostTerms& terms, const Surface* source = nullptr) {
  const std::size_t count = schedule.coarse_to_fine && how == Start::CoarseToFine ? usableLevels(pair) : 1;
  const std::size_t trials = pair.hooks.assess && source == nullptr ? 1 : 0;
  return minimizeInStages(pair, start, count + trials, [&](std::size_t index) {
    const std::size_t level = index - std::min(index, trials);
    const bool is_trial = index > 0 && level == 0;
    double tolerance = level == 0 ? schedule.tolerance : Schedule::kCoarseTolerance;
    if (is_trial) tolerance = schedule.trial_tolerance;
    Stage stage{nullptr, tolerance * pair.voxel(level), schedule.inner_steps, is_trial};
    if (stage.is_trial) stage.sample = trialSample(pair);
    const Surface& from = source != nullptr ? *source : stage.sample ? *stage.sample : pair.source.levels[level];
    const MatchSettings settings{gateOn(pair, level, count, how, schedule), terms, pair.hooks};
    stage.cost = std::make_unique<CostType>(from, pair.target.levels[level], settings);
    return stage;
  });
}

}  // namespace mcreg::detail
