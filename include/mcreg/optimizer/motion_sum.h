#pragma once

#include <mcreg/core/thresholds.h>
#include <mcreg/covariance/surface.h>

namespace mcreg::detail {

/// Σ Jᵀ W J, for points that move by J δ = ω × lever + v.
struct MotionSum {
  Eigen::Matrix3f rotation = Eigen::Matrix3f::Zero(), cross = Eigen::Matrix3f::Zero(),
                  translation = Eigen::Matrix3f::Zero();

  void add(const Eigen::Vector3f& lever, const Eigen::Matrix3f& w) {
    Eigen::Matrix3f turned;
    for (int k = 0; k < 3; ++k) turned.col(k) = lever.cross(w.col(k));
    for (int k = 0; k < 3; ++k) rotation.col(k) += lever.cross(turned.row(k).transpose());
    cross += turned;
    translation += w;
  }
  Matrix6d mean(double count) const {
    Eigen::Matrix<float, 6, 6> sum;
    sum << rotation, cross, cross.transpose(), translation;
    return (sum + sum.transpose()).cast<double>() / (2 * count);
  }
};

/// How far a point's normal can be believed, from 0 to 1. Points on a line, such as one ring of a LiDAR, fix none. Nor
/// do sparse ones: two rings that meet in a corner make a plane that is not there, and that moves with the sensor.
inline float normalWeight(const Surface& surface, std::size_t i, float voxel) {
  const float span = surface.shapes[i][kSpanField] / square(voxel);
  return std::min(1.0F, surface.shapes[i][kBreadthField] / kLeastBreadth) *
         square(kDenseSpan / std::max(span, kDenseSpan));
}

}  // namespace mcreg::detail
