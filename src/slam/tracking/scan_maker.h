#pragma once

#include <mcreg/slam/frame.h>

#include "engine/lazy_scan.h"
#include "slam/tracking/sweep.h"

namespace mcreg::detail {

/// Makes the scans that are tracked from the user's frames: with the same channels, at a voxel that follows the scene,
/// and deskewed.
///
/// Scans whose coordinates lie far from their origin, as UTM's do, are moved to origin(). All of tracking is in those
/// terms, until toUser() takes it back.
class ScanMaker {
 public:
  explicit ScanMaker(const Options& options) : given_(options), options_(options) {}

  /// Takes the channels, the origin and the scale from a first scan.
  void start(const CloudView& cloud, const Extent& extent);
  /// Follows the scans' size by octaves, and only when they have had another size for a while. Returns true if this is
  /// the second scan, and shows that the first was a sliver whose voxel is of no use.
  bool adaptScale(const Extent& extent);

  std::shared_ptr<LazyScan> make(const slam::Frame& frame, const Sweep& sweep,
                                 const std::optional<Attitude>& attitude) const;

  /// With the voxel and the channels filled in.
  const Options& options() const { return options_; }
  /// Of the recent scans.
  double radius() const { return std::exp(log_radius_); }

  const Eigen::Vector3d& origin() const { return origin_; }
  Pose toUser(const Pose& pose) const { return Eigen::Translation3d(origin_) * pose * Eigen::Translation3d(-origin_); }
  slam::Estimate toUser(slam::Estimate estimate) const;
  ChannelCloud toUser(const ChannelCloud& cloud) const;

 private:
  Options given_;
  Options options_;
  std::vector<std::string> channels_;  ///< Of the first scan; those that registration uses are in `options_`.
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  double log_radius_ = 0;  ///< A running mean.
  double scans_ = 0;       ///< The number of scans in it.
};

}  // namespace mcreg::detail
