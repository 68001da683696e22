#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/extent.h>
#include <mcreg/methods/options.h>
#include <mcreg/slam/pose_graph.h>
#include <mcreg/slam/saved_map.h>

#include <memory>
#include <optional>

namespace mcreg::detail {

using LooseMatrix4d = Eigen::Matrix<double, 4, 4, Eigen::DontAlign>;

/// In the coordinates in which it was tracked.
struct SavedKeyframe {
  std::shared_ptr<const ChannelCloud> points;
  Eigen::Vector3d sensor = Eigen::Vector3d::Zero();
  Extent extent;  ///< Of the whole scan.
  double voxel = 0;
  std::optional<Attitude> attitude;
  LooseMatrix4d frame = Eigen::Matrix4d::Identity();  ///< Takes its frame in the graph into its sensor's.
  double distance_travelled = 0;
};

struct MapContents {
  Method method = Method::MCGICP;
  std::size_t scans = 0;  ///< Of all the runs in it.
  slam::PoseGraph graph;
  std::vector<SavedKeyframe> keyframes;               ///< One for each vertex.
  std::vector<double> drifts;                         ///< How far each edge may be off.
  LooseMatrix4d world = Eigen::Matrix4d::Identity();  ///< The first keyframe's sensor in the map's frame.
  bool has_mount = false;                             ///< The map's frame is a robot's base at that keyframe.
  std::optional<Eigen::Vector3d> up;                  ///< In that sensor's frame, if an IMU has shown it.

  /// A keyframe's sensor in the map's frame.
  Pose pose(std::size_t i) const {
    return Pose(Eigen::Matrix4d(world * keyframes[0].frame * graph.vertices[i].pose)) *
           Pose(keyframes[i].frame).inverse();
  }
};

}  // namespace mcreg::detail
