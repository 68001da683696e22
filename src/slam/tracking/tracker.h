#pragma once

#include <mcreg/slam/odometry.h>

#include "slam/tracking/inertial/imu_supervisor.h"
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
  ImuSupervisor& imu() { return imu_; }
  const ImuSupervisor& imu() const { return imu_; }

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
  /// Its tilt against gravity; unknown unless an IMU has spoken.
  std::optional<Attitude> attitude() const { return attitudeAt(pose_); }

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
    Interval interval;
  };

  /// A scan, deskewed and aligned.
  struct Observation {
    std::shared_ptr<LazyScan> view;
    Pose middle;  ///< The motion from the stamp to the middle of the sweep, as it was deskewed.
    Estimate found;
    std::optional<Vector6d> velocity{};  ///< As the sweep itself shows it.

    /// What the scan alone says of the pose at the middle.
    UncertainPose measured() const;
  };

  slam::Estimate begin(const slam::Frame& frame);
  slam::Estimate track(const slam::Frame& frame);
  Interval intervalTo(const slam::Frame& frame) const;
  template <typename FilterType>
  bool deskewFirstSweep(const slam::Frame& frame, const Interval& interval, FilterType& filter);
  void adaptScale(const Extent& extent);
  std::shared_ptr<LazyScan> look(const slam::Frame& frame, const Sweep& sweep, const Pose& pose);
  template <typename FilterType>
  Observation observe(const slam::Frame& frame, const Interval& interval, LocalMap& map, const FilterType& predicted);
  Observation observeEither(const slam::Frame& frame, const Interval& interval, LocalMap& map);
  void fuse(const Observation& seen);
  bool offerToMap(const Observation& seen);
  slam::Estimate present(const Interval& interval, Status status, const std::string& message);
  Filter& filter();
  std::optional<Attitude> attitudeAt(const Pose& pose) const;

  Options given_, options_;
  MapKind kind_;
  std::vector<std::string> channels_;  ///< Of the first scan; those that registration uses are in `options_`.
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  double log_radius_ = 0, scans_ = 0;  ///< A running mean, and the number of scans in it.

  std::optional<MotionFilter> motion_;  ///< It follows every scan, so that it can take over from the IMU at any time.
  ImuSupervisor imu_;
  InertialFilter* inertial_ = nullptr;  ///< If the IMU guides the present scan.
  SweepTimes times_;                    ///< Of the last scan.
  Pose pose_ = Pose::Identity();        ///< At its stamp.
  std::vector<Pose> alternatives_;      ///< At the middle of the next sweep: after the same step again, and after none.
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
