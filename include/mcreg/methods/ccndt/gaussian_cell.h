#pragma once

#include <mcreg/maps/cell.h>

#include <Eigen/Eigenvalues>

namespace mcreg::detail {

/// What CCNDT keeps in a VoxelMap: one Gaussian over position and colour. Given a point's colour, it is a Gaussian in
/// space, on that side of the cell which has the colour. So it stands for all the clusters that meet in the cell.
struct GaussianCell : SurfaceCell {
  void fit(const NodeShape& shape, const ChannelPatch* /*patches*/) {
    // A node weighs its points by a tent, whose information is 6, or this much where the edge of the view leaves under
    // half of it. That part of the Gaussian tells where the node is, not what the scene is like.
    constexpr float kTentInformation = 30;
    Eigen::SelfAdjointEigenSolver<Eigen::Matrix3f> axes;
    axes.computeDirect(shape.covariance());
    const Eigen::Vector3f inverse = (axes.eigenvalues().array().inverse() - kTentInformation).max(1e-3F);
    const Eigen::Matrix3f m = axes.eigenvectors() * inverse.asDiagonal() * axes.eigenvectors().transpose();
    setMatrix(m);
    usable = shape.isReal(acrossSurface(m));
  }

  Eigen::Matrix3f surface() const { return acrossSurface(matrix() * square(spacing)) / square(spacing); }

  /// λ = exp(-½ cᵀ Λ⁻¹ c) for the difference c in colour, thesis (4.1). Here Λ is the spread of the cell's own colours,
  /// and what the light may have changed between two views.
  float matchWeight(const ChannelPatch* patches, const float* values, std::size_t count) const {
    constexpr float kShading = 0.3F;  // Of a logarithm, so about 30%.
    float sum = 0;
    for (std::size_t c = 0; c < count; ++c) {
      const ChannelPatch& patch = patches[c];
      const float spread = patch.variance + patch.gradient.squaredNorm() * square(spacing) / 6 + square(kShading);
      if (const float difference = values[c] - patch.value; !std::isnan(difference)) sum += square(difference) / spread;
    }
    return std::exp(-0.5F * sum / static_cast<float>(std::max<std::size_t>(count, 1)));
  }
};

}  // namespace mcreg::detail
