#pragma once

#include <mcreg/channels/point_fields.h>

namespace mcreg::detail {

/// Moves the points of a `pcl::PointCloud` in place, and turns their normals if they have any.
template <typename Cloud>
void transformCloud(const Eigen::Matrix4d& transform, Cloud& cloud) {
  const Eigen::Matrix4d& m = transform;
  const auto apply = [&m](auto& x, auto& y, auto& z, double shift) {
    const Eigen::Vector4f moved =
        (m.col(0) * x + m.col(1) * y + m.col(2) * z + m.col(3) * shift).template cast<float>();
    x = moved.x();
    y = moved.y();
    z = moved.z();
  };
  for (auto& p : cloud) {
    apply(p.x, p.y, p.z, 1);
    if constexpr (kHas<Normal, typename Cloud::PointType>) apply(p.normal_x, p.normal_y, p.normal_z, 0);
  }
}

}  // namespace mcreg::detail
