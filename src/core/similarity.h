#pragma once

#include <mcreg/core/pose.h>

namespace mcreg::detail {

/// Takes x to `pose` * (`scale` x).
struct Similarity {
  Pose pose = Pose::Identity();
  double scale = 1;

  /// A rigid motion keeps its bits.
  static Similarity of(const Eigen::Matrix4d& matrix) {
    Similarity parts{Pose(matrix), std::cbrt(matrix.topLeftCorner<3, 3>().determinant())};
    if (std::abs(parts.scale - 1) < 1e-9 || !(parts.scale > 0)) parts.scale = 1;
    parts.pose.linear() /= parts.scale;
    return parts;
  }

  Eigen::Matrix4d matrix() const { return pose.matrix() * Eigen::Vector4d(scale, scale, scale, 1).asDiagonal(); }
  Eigen::Vector3d operator*(const Eigen::Vector3d& x) const { return pose * (scale * x); }
  /// The x that goes to y.
  Eigen::Vector3d origin(const Eigen::Vector3d& y) const { return pose.inverse() * y / scale; }
};

}  // namespace mcreg::detail
