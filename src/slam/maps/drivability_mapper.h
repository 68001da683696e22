#pragma once

#include <mcreg/slam/slam.h>

#include "slam/graph/keyframe_graph.h"
#include "slam/maps/terrain.h"
#include "slam/tracking/tracker.h"

namespace mcreg::detail {

/// Makes the grid that suits the sensor: by a 2-D laser's beams, the ground around a LiDAR, or a depth camera's floor.
class DrivabilityMapper {
 public:
  DrivabilityMapper(const slam::SlamOptions& options, const KeyframeGraph& graph, const Tracker& tracker);

  /// Takes the tracker's scan, which has just become a keyframe.
  void addKeyframe();

  /// `up` is the vertical in the graph's frame, if an IMU has shown it.
  slam::DrivabilityMap map(const std::optional<Eigen::Vector3d>& up) const;

 private:
  slam::DrivabilityMap ofLaser() const;
  slam::DrivabilityMap ofCamera(std::optional<Eigen::Vector3d> up) const;
  std::optional<Pose> base() const { return tracker_.mount() ? std::optional(tracker_.userFrame()) : std::nullopt; }

  bool wanted_;
  double cell_;
  const KeyframeGraph& graph_;
  const Tracker& tracker_;
  bool is_camera_ = false;
  std::vector<std::optional<Terrain>> terrains_;  ///< A LiDAR's, for each keyframe.
};

}  // namespace mcreg::detail
