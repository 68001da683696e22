#pragma once

#include <mcreg/channels/picture.h>
#include <mcreg/core/cloud_view.h>
#include <mcreg/core/result.h>
#include <mcreg/methods/options.h>

#include <optional>

/// Odometry, maps and pose graphs: the component `mcreg::slam`. The world is the first scan's frame.
namespace mcreg::slam {

/// One scan, and what other sensors say about it.
struct Frame {
  CloudView cloud;                    ///< In the sensor's frame. It need only outlive the call that takes it.
  double time = 0;                    ///< In seconds. If no stamp advances, scans count as a tenth of a second apart.
  std::optional<Column> point_times;  ///< Seconds after `time` for each point, to undo the motion during the sweep.
  std::optional<Prior> wheel_motion;  ///< The sensor's pose in its frame at the scan before, from wheel odometry.
  std::optional<Attitude> attitude;   ///< The sensor's tilt against gravity, from an IMU.
  double attitude_sigma = 0.01;       ///< Its standard deviation in radians.
  /// From a gyroscope: its mean about `time`, in radians a second and the sensor's axes.
  std::optional<Eigen::Vector3d> angular_rate{};
  /// When the scan arrived, in seconds on another clock, such as a recorder's. It helps to repair faulty stamps.
  std::optional<double> received{};
  /// They give the points their colour, as io::colorPoints() does, by the motion that is tracked. The first scan sets
  /// the channels, so it needs pictures, or colour channels that may be all NaN.
  std::vector<io::Picture> pictures{};
};

/// Where the sensor was for one scan.
struct Estimate {
  /// Sensor into world, at the frame's `time`.
  alignas(detail::kMatrixAlignment) Eigen::Matrix4d pose = Eigen::Matrix4d::Identity();
  /// As in Result, with the drift of odometry since the start.
  alignas(detail::kMatrixAlignment) Matrix6d covariance = Matrix6d::Zero();
  Status status = Status::Ok;  ///< Of the registration.
  std::string message;         ///< The status in words.
  bool trusted = true;         ///< If not, the step from the scan before may be wrong; the pose is the best guess.
  bool keyframe = false;       ///< The scan became part of the map.
  /// At the frame's `time`, in the sensor's own axes: the angular rate in radians a second, then the linear velocity.
  alignas(detail::kMatrixAlignment) Vector6d velocity = Vector6d::Zero();
  /// That of the pose if the one before it were exact, without the drift. It is what a filter of yours needs.
  alignas(detail::kMatrixAlignment) Matrix6d step_covariance = Matrix6d::Zero();
  /// The pose by odometry alone, in the first scan's frame. It drifts, but never jumps to meet a map.
  alignas(detail::kMatrixAlignment) Eigen::Matrix4d odometry_pose = Eigen::Matrix4d::Identity();
};

}  // namespace mcreg::slam
