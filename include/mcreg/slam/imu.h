#pragma once

#include <mcreg/core/pose.h>

#include <optional>
#include <string>
#include <vector>

namespace mcreg::slam {

/// One reading of an IMU, in its own axes. Other units than these are recognized.
struct ImuSample {
  double time = 0;                                         ///< In seconds, within 0.1 s of the scans' clock.
  Eigen::Vector3d angular_rate = Eigen::Vector3d::Zero();  ///< In radians a second.
  Eigen::Vector3d acceleration = Eigen::Vector3d::Zero();  ///< In m/s². At rest, it points up.
};

/// What odometry has found out about its IMU, in radians, metres and seconds. The numbers mean nothing while `scans` is
/// 0.
struct ImuReport {
  std::size_t scans = 0;  ///< How many it has guided.
  /// The IMU's pose in the sensor's frame. Its translation is in the scans' unit.
  alignas(detail::kMatrixAlignment) Eigen::Matrix4d pose = Eigen::Matrix4d::Identity();
  double time_offset = 0;                                        ///< Its clock less the scans'.
  Eigen::Vector3d gravity = Eigen::Vector3d::Zero();             ///< In the world's frame. It points down.
  Eigen::Vector3d gyroscope_bias = Eigen::Vector3d::Zero();      ///< In its own axes.
  Eigen::Vector3d accelerometer_bias = Eigen::Vector3d::Zero();  ///< In its own axes.
  double gyroscope_noise = 0;                                    ///< In rad/s/√Hz, vibration included.
  double accelerometer_noise = 0;                                ///< In m/s²/√Hz, likewise.
  std::vector<std::string> notes;  ///< What the user should know: its units, its gaps, or why it is not used.
};

}  // namespace mcreg::slam
