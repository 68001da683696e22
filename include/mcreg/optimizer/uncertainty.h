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
  const Eigen::Matrix<double, Eigen::Dynamic, 6, 0, 6, 6> coordinates =
      SmallMatrix(basis.transpose() * basis).ldlt().solve(basis.transpose());
  const SmallMatrix a = coordinates * measured * coordinates.transpose();
  const SmallMatrix b = coordinates * other * coordinates.transpose();
  const Eigen::LDLT<SmallMatrix> sum(a + b);
  const SmallMatrix innovation = coordinates * difference;
  const SmallMatrix weighted = sum.solve(innovation);
  const Matrix6d covariance = basis * a * sum.solve(b) * basis.transpose();
  return {basis * a * weighted, (covariance + covariance.transpose()) / 2, innovation.cwiseProduct(weighted).sum()};
}

}  // namespace mcreg::detail
