#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/slam/frame.h>
#include <mcreg/slam/imu.h>

#include <functional>
#include <memory>

namespace mcreg::slam {

/// Settings of odometry.
struct OdometryOptions {
  Options registration;  ///< The front end. Lengths of 0 follow the scans.
  int map_size = 6;      ///< Keyframes in the local map, whose life is in proportion; 0 aligns to the scan before.
  /// The IMU's pose in the sensor's frame. If it is not given, it is estimated once the sensor has turned enough.
  std::optional<Eigen::Matrix<double, 4, 4, Eigen::DontAlign>> imu_pose{};
  /// The sensor's pose in the robot's base frame. With it, estimates, maps and graphs are those of the base, and the
  /// world is where the base was at the first scan. Frames stay in the sensor's terms.
  std::optional<Eigen::Matrix<double, 4, 4, Eigen::DontAlign>> mount{};
  double map_voxel = 0;  ///< The voxel of denseMap(), which needs it; it does not affect tracking.
  /// Where a dense map keeps the scans of a long run, in a file without a name. Empty for the temporary folder.
  std::string scratch_folder{};
  /// For Slam and Localizer on a robot: add() only tracks, and the work on the map runs behind it on another thread.
  /// Results then depend on timing. The functions that give maps and graphs wait for that work, and may be called from
  /// any thread.
  bool live = false;
};

/// Takes a map one part at a time. The parts have the same channels, and do not overlap.
using MapVisitor = std::function<void(const ChannelCloud&)>;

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

  /// The last keyframe in the frame whose poses add() gives, deskewed and downsampled: what to add to a PointMap.
  const ChannelCloud& lastKeyframe() const;

  /// The edge of that cloud's voxels, which follows the scans' size; 0 before the first usable scan.
  double mapVoxel() const;

  /// All trusted scans so far, deskewed, with a point for each `map_voxel`, and without what has moved. Throws
  /// std::logic_error if that option is 0, and std::runtime_error if the scans did not fit in the memory or on the
  /// disk.
  ChannelCloud denseMap() const;
  /// The same in parts, so that it need not fit in the memory.
  void denseMap(const MapVisitor& visit) const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace mcreg::slam
