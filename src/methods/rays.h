#pragma once

#include <mcreg/covariance/surface.h>

namespace mcreg::detail {

/// The lines of sight of a scan from one place. What lies on one, short of its end, stands where the sensor saw
/// nothing.
class Rays {
 public:
  Rays() = default;

  /// Rays from `sensor` to points of `surface`, in its coordinates, about `spacing` apart at their ends.
  Rays(const Surface& surface, const Eigen::Vector3f& sensor, double spacing);

  bool empty() const { return directions_.size() == 0; }
  const Eigen::Vector3f& sensor() const { return sensor_; }

  /// The share of the scan's points that its own other rays pass through. From the true place, that is only outlines
  /// and leaves.
  double selfOcclusion() const;

  /// For each column of `points`, a position and a normal in six rows, whether the rays beside it all go through it,
  /// even if the sensor was up to `wander` from its place.
  std::vector<bool> passThrough(const Table& points, double wander) const;

 private:
  /// Asks the `first` nearest ray, and those after it up to `end`.
  std::vector<bool> passThrough(const Table& points, int first, int end) const;

  /// Clears `hit` for the points that a sensor a little aside would have looked past, or not have had in view.
  void allowForParallax(const Table& points, float wander, std::vector<bool>& hit) const;

  Eigen::Vector3f sensor_ = Eigen::Vector3f::Zero();
  float spacing_ = 0;
  KdTree directions_;  ///< Unit vectors.
  Table ends_;         ///< The position and normal of the point that each ray ends on, in the tree's order.
};

/// Positions and normals of some of a surface's points, in six rows.
Table orientedPoints(const Surface& surface, const std::vector<std::uint32_t>& indices);

}  // namespace mcreg::detail
