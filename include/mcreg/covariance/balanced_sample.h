#pragma once

#include <mcreg/covariance/surface.h>

#include <Eigen/LU>

namespace mcreg::detail {

/// About `count` points with their covariances, each drawn by the leverage nᵀ (mean n nᵀ)⁻¹ n of its normal. So each
/// direction gets its share, and a floor does not set the robust scale for the box that stands on it.
inline Surface balancedSample(const Surface& surface, std::size_t count) {
  const std::vector<std::uint32_t> pool = evenSample(surface.size(), 6 * count);
  Eigen::Matrix3f moments = Eigen::Matrix3f::Zero();
  for (const std::uint32_t i : pool) {
    const Eigen::Vector3f normal = surface.shapes.vector(kNormalField, i);
    moments += normal * normal.transpose();
  }
  const Eigen::Matrix3f inverse = (moments + 0.02F * moments.trace() * Eigen::Matrix3f::Identity()).inverse();
  const float scale = static_cast<float>(count) / (inverse * moments).trace();
  std::vector<std::uint32_t> drawn;
  float due = 0;
  for (const std::uint32_t i : pool) {
    const Eigen::Vector3f normal = surface.shapes.vector(kNormalField, i);
    due += std::min(1.0F, scale * normal.dot(inverse * normal));
    if (due >= 1) {
      drawn.push_back(i);
      due -= 1;
    }
  }
  Surface sample;
  sample.voxel = surface.voxel;
  sample.epsilon = surface.epsilon;
  sample.tree = KdTree(surface.positions().select(drawn, 0, 3));
  std::vector<std::uint32_t> order = sample.tree.order();
  for (std::uint32_t& index : order) index = drawn[index];
  sample.shapes = surface.shapes.select(order, kRoughnessField);
  return sample;
}

}  // namespace mcreg::detail
