#pragma once

#include <mcreg/core/eigenpairs.h>
#include <mcreg/core/solve.h>
#include <mcreg/optimizer/cost.h>
#include <mcreg/optimizer/subspace.h>
#include <mcreg/optimizer/summary.h>

#include <algorithm>
#include <functional>
#include <vector>

namespace mcreg::detail {

/// Solves (H + damping diag(H)) δ = -g within the span of `basis`. A trace of damping on every motion, counted as the
/// points' displacement, leaves alone those that H knows nothing about.
inline Vector6d dampedStep(const Linearization& system, const Steps& basis, double damping, double radius) {
  Vector6d scale;
  scale << Eigen::Vector3d::Constant(radius * radius), Eigen::Vector3d::Ones();
  Matrix6d hessian = system.hessian;
  hessian.diagonal() += damping * system.hessian.diagonal().cwiseAbs() +
                        1e-8 * system.hessian.diagonal().cwiseQuotient(scale).cwiseAbs().sum() * scale;
  const Matrix6d change = paddedToSix(basis);
  const Vector6d downhill = -(change.transpose() * system.gradient);
  const Vector6d step = change * solveSymmetric(congruent(hessian, change), downhill);
  return step.allFinite() ? step : Vector6d::Zero();
}

inline bool isNegligible(const Vector6d& step, const StopCriteria& stop) {
  return step.head<3>().norm() <= stop.rotation && step.tail<3>().norm() <= stop.translation;
}

/// Levenberg-Marquardt on a cost that is held fixed, from its linearization `system` at `pose`. Both follow the steps,
/// but for a last one that needs no check: then the result is false.
inline bool descend(const Cost& cost, Linearization& system, Pose& pose, const Freedom& freedom,
                    const StopCriteria& stop) {
  constexpr double kLargestDamping = 1e3;
  double damping = 0;
  double last_length = 0;
  for (int steps = 0; steps < stop.inner_steps && damping <= kLargestDamping;) {
    const Steps basis = freedom.basis(pose);
    if (basis.cols() == 0) break;
    const Vector6d step = dampedStep(system, basis, damping, stop.radius);
    const Pose next = freedom.apply(pose, step);
    // Single precision cannot judge a negligible step. And when full steps have begun to shrink, the last one before
    // new matches is safe.
    const double length = displacement(step, stop.radius);
    const bool is_last = cost.rematches() && steps + 1 == stop.inner_steps;
    if (isNegligible(step, stop) || (is_last && damping == 0 && length < last_length)) {
      pose = next;
      return false;
    }
    last_length = length;
    const Linearization there = cost.linearize(next);
    if (there.cost <= system.cost) {
      pose = next;
      system = there;
      damping /= 10;
      ++steps;
    } else {
      damping = std::max(10 * damping, 1e-2);
    }
  }
  return true;
}

}  // namespace mcreg::detail

namespace mcreg {

/// Minimizes a cost from `start`: update its matches, take Levenberg-Marquardt steps, and repeat. `observe` is shown
/// each new pose.
inline Summary minimize(Cost& cost, const Eigen::Isometry3d& start, const Freedom& freedom = {},
                        const StopCriteria& stop = {},
                        const std::function<void(const Eigen::Isometry3d&)>& observe = {}) {
  Summary summary;
  summary.pose = start;
  std::vector<Eigen::Isometry3d> visited;
  Linearization system;
  bool current = false;
  for (int iteration = 0; iteration < stop.max_iterations && !summary.converged; ++iteration) {
    summary.matches = cost.update(summary.pose);
    if (summary.matches < detail::kLeastMatches) break;
    if (!current || cost.rematches()) system = cost.linearize(summary.pose);
    const double mean_cost = system.cost / static_cast<double>(summary.matches);
    const bool levelled =
        iteration > 0 && std::abs(mean_cost - summary.costs.back()) < stop.relative_cost * std::abs(mean_cost);
    summary.costs.push_back(mean_cost);
    visited.push_back(summary.pose);
    current = detail::descend(cost, system, summary.pose, freedom, stop);
    if (observe) observe(summary.pose);
    // Matching is discrete, so the poses may circle for ever: coming back to any earlier one is the end.
    summary.converged = levelled || std::any_of(visited.begin(), visited.end(), [&](const Eigen::Isometry3d& earlier) {
                          return detail::isNegligible(detail::stepBetween(earlier, summary.pose), stop);
                        });
  }
  return summary;
}

}  // namespace mcreg
