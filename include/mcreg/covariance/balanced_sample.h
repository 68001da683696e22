#pragma once

#include <mcreg/covariance/surface.h>

#include <Eigen/LU>

namespace mcreg::detail {

/// Some points of a surface, with all that a cost reads of them.
inline Surface partOf(const Surface& surface, const std::vector<std::uint32_t>& points) {
  Surface part;
  part.voxel = surface.voxel;
  part.epsilon = surface.epsilon;
  part.model = surface.model;
  part.search_weights = surface.search_weights;
  part.tree = KdTree(surface.positions().select(points, 0, 3));
  std::vector<std::uint32_t> order = part.tree.order();
  for (std::uint32_t& index : order) index = points[index];
  part.shapes = surface.shapes.select(order, surface.shapes.width());
  part.channels = surface.channels.select(order, 0, surface.channels.height());
  part.tree.setFeatures(surface.tree.features().select(order, 0, surface.tree.features().height()));
  for (const std::uint32_t index : order) part.input_indices.push_back(surface.input_indices[index]);
  return part;
}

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
  return partOf(surface, drawn);
}

}  // namespace mcreg::detail
