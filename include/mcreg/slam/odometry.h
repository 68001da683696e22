#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/slam/frame.h>
#include <mcreg/slam/imu.h>

#include <memory>

namespace mcreg::slam {

/// Settings of odometry.
struct OdometryOptions {
  Options registration;  ///< The front end. Lengths of 0 follow the scans.
  int map_size = 6;      ///< Keyframes in the local map, whose life is in proportion; 0 aligns to the scan before.
  /// The IMU's pose in the sensor's frame. If it is not given, it is estimated once the sensor has turned enough.
  std::optional<Eigen::Matrix<double, 4, 4, Eigen::DontAlign>> imu_pose{};
};

/// A pose for each scan, from the scans before it. Time and memory for a scan do not grow.
class Odometry {
 public:
  /// Throws std::invalid_argument on a setting that makes no sense.
  explicit Odometry(const OdometryOptions& options = {});
  ~Odometry();
  Odometry(Odometry&&) noexcept;             ///< Movable.
  Odometry& operator=(Odometry&&) noexcept;  ///< Movable.

  /// Takes the next scan. The first usable one sets the channels. An empty one is bridged like any other
  /// that is not trusted.
  Estimate add(const Frame& frame);

  /// Takes a reading of the IMU. Give those up to the end of a sweep before its scan; any more may be given early.
  /// Throws std::invalid_argument unless it is finite.
  void addImu(const ImuSample& sample);
  /// What has been found out about the IMU.
  ImuReport imu() const;
  /// What was repaired or left out of the scans and their stamps: a sentence for each kind of fault. The list only
  /// grows.
  std::vector<std::string> notes() const;

  /// The keyframes of the local map in the world's frame, with their channels.
  ChannelCloud localMap() const;

  /// The last keyframe in its sensor's frame, deskewed and downsampled: what to add to a PointMap.
  const ChannelCloud& lastKeyframe() const;

  /// The edge of that cloud's voxels, which follows the scans' size; 0 before the first usable scan.
  double mapVoxel() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace mcreg::slam
