#pragma once

#include <mcreg/maps/cell.h>

namespace mcreg::detail {

/// What GSICP keeps in a VoxelMap: ground, or a piece of an obstacle's column. Its one channel is the class of the
/// points, 0 for ground and 1 for obstacles.
///
/// Columns fix x, y and yaw, as the cells of thesis 3.3 do, and the ground fixes the rest. A column is cut into pieces
/// by the lattice, so a point can only match what stands at its own height.
struct ColumnCell : SurfaceCell {
  static constexpr bool kHasTexture = false;

  void fit(const NodeShape& shape, const ChannelPatch* classes) {
    const Eigen::Matrix3f covariance = shape.covariance();
    const Eigen::Matrix3f across = acrossSurface(covariance.inverse());
    usable = shape.isReal(across);
    // A roof or a ceiling has no outline from above: it is the inside of an obstacle, thesis 3.2, and lies as ground
    // does.
    const bool lies_flat = shape.up.dot(across * shape.up) > across.trace() / 2;
    const bool stands = classes[0].value > 0.5F && !lies_flat;
    setMatrix(stands ? acrossSurface((covariance + 1e2F * shape.up * shape.up.transpose()).inverse()) : across);
  }

  /// Ground matches only ground, and obstacles only obstacles. A cell that holds both takes either, by its share.
  static float matchWeight(const ChannelPatch* classes, const float* values, std::size_t count) {
    if (count == 0) return 1;
    const float difference = std::abs(values[0] - classes[0].value);
    return std::isnan(difference) ? 1 : std::max(0.0F, 1 - difference);
  }
};

}  // namespace mcreg::detail
