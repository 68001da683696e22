#pragma once

#include <mcreg/slam/odometry.h>

#include "channels/coloring.h"
#include "engine/lazy_scan.h"
#include "slam/tracking/sweep.h"

namespace mcreg::detail {

/// Makes the scans that are tracked from the user's frames: with the same channels, at a voxel that follows the scene,
/// deskewed, and coloured.
///
/// Scans whose coordinates lie far from their origin, as UTM's do, are moved to origin(). All of tracking is in those
/// terms and in the sensor's axes, until toUser() takes it back, and on to the robot's base frame if there is one.
class ScanMaker {
 public:
  explicit ScanMaker(const slam::OdometryOptions& options);

  /// Takes the channels, the origin and the scale from a first scan.
  void start(const CloudView& cloud, const Extent& extent);
  /// Follows the scans' size by octaves, and only when they have had another size for a while. Returns true if this is
  /// the second scan, and shows that the first was a sliver whose voxel is of no use.
  bool adaptScale(const Extent& extent);

  std::shared_ptr<LazyScan> make(const slam::Frame& frame, const Sweep& sweep, const std::optional<Attitude>& attitude,
                                 const ExpectedColors& expected = {}) const;

  /// With the voxel and the channels filled in.
  const Options& options() const { return options_; }
  /// Of the recent scans.
  double radius() const { return std::exp(log_radius_); }

  const Eigen::Vector3d& origin() const { return origin_; }
  const std::optional<Pose>& mount() const { return mount_; }
  /// Takes the coordinates of tracking into the user's.
  Pose userFrame() const { return mount_.value_or(Pose::Identity()) * Eigen::Translation3d(origin_); }
  Pose toUser(const Pose& pose) const { return userFrame() * pose * userFrame().inverse(); }
  slam::ImuReport toUser(slam::ImuReport report) const;
  slam::Estimate toUser(slam::Estimate estimate) const;
  ChannelCloud toUser(const ChannelCloud& cloud) const { return movedCloud(cloud, userFrame()); }

 private:
  Options given_;
  Options options_;
  std::optional<Pose> mount_;
  std::vector<std::string> channels_;  ///< Of the first scan; those that registration uses are in `options_`.
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  double log_radius_ = 0;  ///< A running mean.
  double scans_ = 0;       ///< The number of scans in it.
};

}  // namespace mcreg::detail
