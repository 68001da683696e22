#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/extent.h>
#include <mcreg/core/pose.h>

#include <optional>

namespace mcreg::detail {

/// All the points of a trusted scan: deskewed, coloured, and without what travels with the sensor.
struct WholeScan {
  ChannelCloud points;
  Eigen::Vector3d sensor;
  Extent extent;
  double voxel;  ///< That of tracking.
  double time;   ///< In seconds.
  Pose pose;     ///< By odometry.
};

/// What tracking one scan gives to a dense map.
struct WholeScans {
  std::optional<WholeScan> present;
  std::optional<WholeScan> first;  ///< The run's first scan again, if the present one has shown how it moved.
};

}  // namespace mcreg::detail
