#pragma once

#include <mcreg/core/pose.h>

#include <memory>

namespace mcreg::detail {
struct MapContents;
}

namespace mcreg::slam {

/// A graph with its keyframes: all that Slam needs to go on, and Localizer to find a run. It comes from
/// Slam::savedMap() or io::loadMap(), never changes, and is cheap to copy.
struct SavedMap {
  /// @cond Not part of the public interface.
  std::shared_ptr<const detail::MapContents> contents;
  /// @endcond
};

/// Roughly where a sensor, or a robot's base, is in a map.
struct PoseGuess {
  /// Into the map's frame.
  alignas(detail::kMatrixAlignment) Eigen::Matrix4d pose = Eigen::Matrix4d::Identity();
  /// As in Estimate. If it is all zero, the guess is taken to be good to 15° and to a tenth of the scans' radius. If
  /// only z has no variance, as in RViz's 2-D poses, a saved map's nearest keyframe gives the height and the tilt.
  alignas(detail::kMatrixAlignment) Matrix6d covariance = Matrix6d::Zero();
};

}  // namespace mcreg::slam
