#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/pose.h>
#include <mcreg/slam/drivability.h>

namespace mcreg::detail {

/// A 2-D scan in the horizontal plane.
struct LaserScan {
  const ChannelCloud* points;
  Eigen::Vector3d sensor;
  Pose pose;  ///< Into the world.
};

/// An occupancy grid: a return speaks for its cell, and the beam against those on its way. Throws std::length_error for
/// more than 2³⁰ cells.
slam::DrivabilityMap mapOccupancy(const std::vector<LaserScan>& scans, double resolution);

}  // namespace mcreg::detail
