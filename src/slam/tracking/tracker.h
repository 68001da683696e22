#pragma once

#include <mcreg/slam/odometry.h>

#include "slam/tracking/local_map.h"

namespace mcreg::detail {

/// The front end of odometry and SLAM: predicts, deskews, aligns, fuses, and keeps the local map.
///
/// Scans whose coordinates lie far from their origin, as UTM's do, are moved to origin() first. All that it returns is
/// in those terms, until toUser() takes it back.
class Tracker {
 public:
  explicit Tracker(const slam::OdometryOptions& options);

  slam::Estimate add(const slam::Frame& frame);

  /// The scan of the last call to add(). Unless it is kept, it needs that call's frame to be alive still.
  const std::shared_ptr<LazyScan>& view() const { return view_; }
  /// Whether its pose is more than a prediction.
  bool placed() const { return placed_; }
  /// Whether the map was lost, and has started again from the scan before this one.
  bool restarted() const { return restarted_; }
  /// What an untrusted step adds to the filter's covariance. All later poses share that error.
  const Matrix6d& extraCovariance() const { return extra_covariance_; }
  /// The covariance of its pose, given that of the last keyframe before it.
  const Matrix6d& stepCovariance() const { return step_covariance_; }
  std::optional<Attitude> attitude() const { return filter_ ? filter_->attitude() : std::nullopt; }

  /// With the voxel and the channels filled in.
  const Options& options() const { return options_; }
  const MapKind& mapKind() const { return kind_; }
  /// Of the recent scans.
  double radius() const { return std::exp(log_radius_); }
  /// The running mean of the recent scans' scores on the cells; 0 if there is none.
  double usualScore() const { return usual_score_; }
  /// Null before the first usable scan.
  const KeyframeWindow* window() const { return map_ ? &map_->window() : nullptr; }

  const Eigen::Vector3d& origin() const { return origin_; }
  Pose toUser(const Pose& pose) const { return Eigen::Translation3d(origin_) * pose * Eigen::Translation3d(-origin_); }
  slam::Estimate toUser(slam::Estimate estimate) const;
  ChannelCloud toUser(const ChannelCloud& cloud) const;

 private:
  /// The first scan as it came, until the second tells how it moved.
  struct FirstSweep {
    ChannelCloud cloud;
    Eigen::Vector3d sensor;
    std::vector<float> times;
    std::optional<Eigen::Vector3d> angular_rate;
  };

  slam::Estimate begin(const slam::Frame& frame);
  slam::Estimate track(const slam::Frame& frame);
  void deskewFirstSweep(const slam::Frame& frame, double seconds);
  void adaptScale(const Extent& extent);
  std::shared_ptr<LazyScan> look(const slam::Frame& frame, const Vector6d& velocity);
  Estimate observe(const slam::Frame& frame, LocalMap& map, const PosePrior& at_middle);
  slam::Estimate present(Status status, const std::string& message);

  Options given_, options_;
  MapKind kind_;
  std::vector<std::string> channels_;  ///< Of the first scan; those that registration uses are in `options_`.
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  double log_radius_ = 0, scans_ = 0;  ///< A running mean, and the number of scans in it.

  std::optional<MotionFilter> filter_;  ///< Its pose is that at the middle of the sweep.
  Pose lead_ = Pose::Identity();        ///< The motion from the stamp to the middle of the sweep.
  double time_ = 0, middle_ = 0;        ///< The last stamp, and the seconds from there to the middle.
  Pose last_step_ = Pose::Identity();
  double usual_score_ = 0;
  std::optional<FirstSweep> first_sweep_;

  std::optional<LocalMap> map_;
  std::optional<LocalMap> spare_;  ///< Of the scan before this one, if that fitted nowhere.
  UncertainPose keyframe_;         ///< The last one, with all the drift since the start.

  std::shared_ptr<LazyScan> view_;
  bool placed_ = false, restarted_ = false;
  Matrix6d step_covariance_ = Matrix6d::Zero(), extra_covariance_ = Matrix6d::Zero();
};

}  // namespace mcreg::detail
