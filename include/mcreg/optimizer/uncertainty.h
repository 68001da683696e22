#pragma once

#include <mcreg/optimizer/gauss_newton.h>

namespace mcreg::detail {

/// The covariance of the minimum of `cost`, by the jackknife: how far it would move without each of 32 regions.
///
/// The inverse Hessian treats every match as independent, and shrinks without bound as the points get denser. Errors
/// of real scans are shared by whole surfaces; leaving out regions measures that, and needs no model of the noise.
inline Matrix6d jackknifeCovariance(const Cost& cost, const Pose& pose, const Steps& basis, double radius) {
  constexpr std::size_t kRegions = 32;
  const std::size_t region_size = divideRoundingUp(cost.size(), kRegions * cost.alignment()) * cost.alignment();
  const std::vector<Linearization> regions = cost.linearizeParts(pose, region_size);
  Linearization whole;
  for (const Linearization& region : regions) whole += region;
  Matrix6d covariance = Matrix6d::Zero();
  if (basis.cols() == 0) return covariance;
  for (const Linearization& region : regions) {
    const Vector6d shift = dampedStep({whole.hessian - region.hessian, region.gradient, 0}, basis, 0, radius);
    covariance += shift * shift.transpose();
  }
  return covariance;
}

/// The Kalman update of a measured pose by an independent one.
struct Fusion {
  Vector6d step;        ///< To take from the measurement.
  Matrix6d covariance;  ///< Afterwards.
  double surprise;      ///< The squared Mahalanobis distance between the two.
};

/// `difference` is the step from the measurement to the other pose. Only steps in `basis` are considered.
inline Fusion fuse(const Matrix6d& measured, const Matrix6d& other, const Vector6d& difference, const Steps& basis) {
  if (basis.cols() == 0) return {Vector6d::Zero(), measured, 0};
  // The weights of the basis's columns are `coordinates` times a step.
  const Matrix6d change = paddedToSix(basis);
  const Matrix6d coordinates = solveSymmetric(congruent(Matrix6d::Identity(), change), Matrix6d(change.transpose()));
  const Matrix6d a = congruent(measured, coordinates.transpose());
  const Matrix6d b = congruent(other, coordinates.transpose());
  const Vector6d innovation = coordinates * difference;
  const Vector6d weighted = solveSymmetric(a + b, innovation);
  const Vector6d shift = a * weighted;
  const Matrix6d covariance = congruent(a * solveSymmetric(a + b, b), change.transpose());
  return {change * shift, (covariance + covariance.transpose()) / 2, innovation.dot(weighted)};
}

}  // namespace mcreg::detail
