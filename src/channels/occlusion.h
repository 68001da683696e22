#pragma once

#include <Eigen/Core>
#include <cstdint>
#include <vector>

namespace mcreg::detail {

/// A point of a scan that falls into a picture.
struct Sighting {
  std::uint32_t point;  ///< Its index.
  Eigen::Vector2f pixel;
  Eigen::Vector3f ray;  ///< From the camera to the point.
};

/// Removes the points that nearer ones hide from the camera. The scanner, which saw them all, lies at `scanner` from
/// the camera. `focal_length` is in pixels.
void removeHidden(std::vector<Sighting>& sightings, const Eigen::Vector3f& scanner, float focal_length);

}  // namespace mcreg::detail
