#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/io/poses.h>
#include <mcreg/slam/drivability.h>
#include <mcreg/slam/imu.h>
#include <mcreg/slam/pose_graph.h>

#include <algorithm>

#include "cli/scan_table.h"

namespace mcreg::cli {

/// What a report draws of one scan.
struct ScanTrace {
  Vector6d velocity;  ///< As in slam::Estimate.
  Eigen::Vector3d gyroscope_bias;
  Eigen::Vector3d accelerometer_bias;
};

/// What `odometry` or `slam` made of its scans.
struct SequenceRun {
  io::Trajectory trajectory;
  std::vector<ScanRow> rows;
  std::vector<ScanTrace> traces;
  std::size_t keyframes = 0;
  std::string unit = "m";  ///< Of lengths.
  ChannelCloud map;        ///< Of the keyframes, or a sample of the user's.
  std::optional<slam::PoseGraph> graph;
  std::size_t first_id = 0;  ///< The id in it that the first scan would have.
  slam::DrivabilityMap drivability;
  slam::ImuReport imu;
  std::vector<std::string> notes;  ///< Those on pictures, the estimator's, and those on the IMU.

  std::size_t trusted() const {
    return std::count_if(rows.begin(), rows.end(), [](const ScanRow& row) { return row.trusted; });
  }
  std::ptrdiff_t closures() const {
    return graph ? std::count_if(graph->edges.begin(), graph->edges.end(), [](const auto& edge) { return edge.robust; })
                 : 0;
  }
  /// Excluding file reading.
  double seconds() const {
    double sum = 0;
    for (const ScanRow& row : rows) sum += row.seconds.value_or(0);
    return sum;
  }
};

}  // namespace mcreg::cli
