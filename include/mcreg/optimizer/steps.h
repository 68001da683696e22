#pragma once

#include <mcreg/core/pose.h>

namespace mcreg::detail {

/// Up to six steps, as columns.
using Steps = Eigen::Matrix<double, 6, Eigen::Dynamic, 0, 6, 6>;

/// The steps, followed by columns of zeros.
inline Matrix6d paddedToSix(const Steps& steps) {
  Matrix6d columns = Matrix6d::Zero();
  columns.leftCols(steps.cols()) = steps;
  return columns;
}

/// The covariance of these standard deviations about and along each axis.
inline Matrix6d isotropic(double radians, double length) {
  return (Vector6d() << Eigen::Vector3d::Constant(radians * radians), Eigen::Vector3d::Constant(length * length))
      .finished()
      .asDiagonal();
}

}  // namespace mcreg::detail
