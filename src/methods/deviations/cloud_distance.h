#pragma once

#include <mcreg/methods/scan.h>

namespace mcreg::detail {

/// Signed distances to planes through the nearest points of a cloud.
class CloudDistance {
 public:
  /// Throws std::invalid_argument.
  explicit CloudDistance(const CloudView& cloud);

  const Eigen::Vector3d& origin() const { return coarse_.extent.center; }
  /// For points about origin(), fastest if each lies beside the one before. NaN where the cloud has no surface.
  std::vector<float> distances(const std::vector<Eigen::Vector3d>& points) const;

 private:
  struct Patch;

  /// Of the `count` points that are nearest to each query.
  std::vector<Patch> patchesAt(const std::vector<Eigen::Vector3d>& queries, int count) const;
  std::vector<Patch> planesAt(const std::vector<Eigen::Vector3d>& queries) const;

  Scan coarse_;                           ///< It tells which side is outside,
  std::vector<Eigen::Vector3d> outward_;  ///< by these for its points, unless it knows its sensor.
  KdTree tree_;
};

}  // namespace mcreg::detail
