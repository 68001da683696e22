#pragma once

#include <mcreg/slam/slam.h>

#include "slam/graph/keyframe_graph.h"
#include "slam/maps/terrain.h"

namespace mcreg::detail {

/// Makes the grid that suits the sensor: by a 2-D laser's beams, the ground around a LiDAR, or a depth camera's floor.
class DrivabilityMapper {
 public:
  DrivabilityMapper(const slam::SlamOptions& options, const KeyframeGraph& graph);

  /// Takes the next of the graph's keyframes, best with all its points.
  void addKeyframe(const LazyScan& view, const std::optional<Attitude>& attitude);

  /// `world` takes the graph's frame into the map's, which with `has_mount` is a robot's base. `up` is the vertical in
  /// the graph's frame, if an IMU has shown it.
  slam::DrivabilityMap map(const Pose& world, bool has_mount, const std::optional<Eigen::Vector3d>& up) const;

 private:
  slam::DrivabilityMap ofLaser(const Pose& world) const;
  slam::DrivabilityMap ofCamera(const std::optional<Pose>& base, std::optional<Eigen::Vector3d> up) const;

  bool wanted_;
  double cell_;
  const KeyframeGraph& graph_;
  GroundOptions ground_;
  bool is_laser_ = false;
  bool is_camera_ = false;
  std::vector<std::optional<Terrain>> terrains_;  ///< A LiDAR's, for each keyframe.
};

}  // namespace mcreg::detail
