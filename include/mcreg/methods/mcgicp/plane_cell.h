#pragma once

#include <mcreg/maps/cell.h>

namespace mcreg::detail {

/// What the GICP family keeps in a VoxelMap: a plane, a pole or a bush, and the channels on it.
struct PlaneCell : SurfaceCell {
  /// Along the surface, the mean only tells where the node is, so it must not pull. There the channels do.
  void fit(const NodeShape& shape, const ChannelPatch* /*patches*/) {
    const Eigen::Matrix3f across = acrossSurface(shape.covariance().inverse());
    setMatrix(across);
    usable = shape.isReal(across);
  }
};

}  // namespace mcreg::detail
