#pragma once

#include <mcreg/search/kd_tree.h>

namespace mcreg::detail {

/// What a sample of one scan saw in each direction. Unlike Rays, it needs no normals, so a raw scan will do.
class RangeImage {
 public:
  /// How a point lies to the rays around it.
  enum class Sight {
    OutOfView,
    InFront,  ///< They all passed through it.
    Between,  ///< Some ended before it, and some behind it.
    OnSurface,
    Behind,
  };

  /// `rays` are points less the sensor's place.
  explicit RangeImage(const std::vector<Eigen::Vector3d>& rays);

  /// Ranges that differ by less than `tolerance` are the same.
  std::vector<Sight> look(const std::vector<Eigen::Vector3d>& rays, double tolerance) const;

 private:
  KdTree directions_;
  std::vector<double> ranges_;  ///< In the tree's order.
};

}  // namespace mcreg::detail
