#pragma once

#include <mcreg/core/cloud_view.h>
#include <mcreg/core/pose.h>

#include <optional>
#include <unsupported/Eigen/BVH>

namespace mcreg::detail {

/// Exact signed distances to triangles. They need not share their vertices, as those of an STL file do not.
class MeshDistance {
 public:
  /// Throws std::invalid_argument.
  MeshDistance(const CloudView& vertices, const std::vector<std::array<std::uint32_t, 3>>& triangles);

  const Eigen::Vector3d& origin() const { return origin_; }
  /// For points about origin(), fastest if each lies beside the one before. NaN beyond a border.
  std::vector<float> distances(const std::vector<Eigen::Vector3d>& points) const;

 private:
  using Triangle = std::array<Eigen::Vector3d, 3>;

  /// Calls `visit(triangle)` for those whose boxes are within √`reach` of the point, the nearer first. It may lower
  /// that.
  template <typename Visitor>
  void forEachNear(int node, const Eigen::Vector3d& point, const double& reach, const Visitor& visit) const;
  std::optional<Eigen::Vector3d> pseudoNormal(const Eigen::Vector3d& foot) const;

  Eigen::Vector3d origin_;
  std::vector<Triangle> triangles_;
  Eigen::KdBVH<double, 3, int> boxes_;
  double tolerance_ = 0;  ///< Points that are nearer to each other count as one.
  double outward_ = 1;    ///< -1 for a closed mesh that is inside out.
};

}  // namespace mcreg::detail
