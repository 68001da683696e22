#pragma once

#include <mcreg/slam/odometry.h>

#include <deque>

#include "pipeline/pipeline.h"
#include "slam/tracking/motion_filter.h"

namespace mcreg::detail {

/// A scan after its one preparation, in its sensor's frame.
struct Keyframe {
  std::shared_ptr<const Scan> scan;
  std::shared_ptr<const ChannelCloud> points;  ///< For maps: at half the voxel, with the raw channels.
};

/// How far a motion of the sensor moves its view of a scan: a turn counts by the distance of the scan's middle.
inline double viewChange(const Pose& motion, const Extent& extent) {
  return displacement(stepBetween(Pose::Identity(), motion), std::max(extent.center.norm(), extent.radius / 2));
}

/// The front end of odometry and SLAM: predicts, deskews, prepares, aligns, filters, and keeps the local map.
class Tracker {
 public:
  explicit Tracker(const slam::OdometryOptions& options);

  slam::Estimate add(const slam::Frame& frame);

  /// The scan of the last call to add(), which needs `frame` to be alive still. Its points are made on first use.
  const Keyframe& current();
  const CloudView& currentCloud() const { return cloud_; }
  const std::shared_ptr<const Scan>& currentScan() const { return current_.scan; }
  std::optional<Attitude> attitude() const { return filter_ ? filter_->attitude() : std::nullopt; }

  /// The last scan's pose, with the covariance of its registration alone.
  const UncertainPose& registered() const { return registered_; }
  /// With every length that was taken from the first scan filled in.
  const Options& options() const { return options_; }

  double mapVoxel() const { return options_.voxel / 2; }
  const ChannelCloud& lastKeyframe() const { return window_.empty() ? nothing_ : *window_.back().keyframe.points; }
  ChannelCloud merged(const Pose& from_world, double voxel) const;

 private:
  struct Placed {
    Keyframe keyframe;
    Pose pose;
  };

  void predict(const slam::Frame& frame);
  void prepare(const slam::Frame& frame);
  slam::Estimate begin(const slam::Frame& frame);
  slam::Estimate track(const slam::Frame& frame);
  Result alignTo(const Scan& target, const Pose& target_pose);
  bool mergesKeyframes() const { return map_size_ > 1 && algorithmOf(options_).traits().merges_maps; }
  bool wantsKeyframe(const Result& result) const;
  void addKeyframe();
  Scan buildMap() const;
  slam::Estimate estimate(Status status, const std::string& message) const;

  Options options_;
  std::size_t map_size_;
  std::vector<std::string> channels_;  ///< Of the first scan; those that registration uses are in `options_`.
  std::optional<MotionFilter> filter_;
  double time_ = 0;

  ChannelCloud deskewed_, nothing_;
  CloudView cloud_;
  Keyframe current_;
  UncertainPose registered_;

  std::deque<Placed> window_;
  std::shared_ptr<const Scan> map_;  ///< In the frame of the window's last keyframe.
  UncertainPose map_pose_;           ///< With all the drift since the start.
  std::optional<Placed> doubted_;    ///< The scan before this one, if it was usable but not trusted.
};

}  // namespace mcreg::detail
