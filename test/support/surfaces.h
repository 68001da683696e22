#pragma once

#include <mcreg/covariance/surface.h>

namespace mcreg::test {

inline Eigen::Matrix3d covarianceAt(const Surface& surface, std::size_t i) {
  const Eigen::Vector3d a = surface.shapes.vector(detail::kCovarianceField, i).cast<double>(),
                        b = surface.shapes.vector(detail::kCovarianceField + 3, i).cast<double>();
  return (Eigen::Matrix3d() << a[0], a[1], a[2], a[1], b[0], b[1], a[2], b[1], b[2]).finished();
}

}  // namespace mcreg::test
