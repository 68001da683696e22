#pragma once

#include <mcreg/slam/odometry.h>

#include "slam/tracking/first_sweep.h"
#include "slam/tracking/scan_maker.h"

namespace mcreg::detail {

/// The front end of odometry and SLAM: predicts, deskews, aligns, fuses, and keeps the local map.
/// All that it returns is measured from origin(), as ScanMaker explains.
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
  const Options& options() const { return scans_.options(); }
  const MapKind& mapKind() const { return kind_; }
  /// Of the recent scans.
  double radius() const { return scans_.radius(); }
  /// The running mean of the recent scans' scores on the cells; 0 if there is none.
  double usualScore() const { return usual_score_; }
  /// Null before the first usable scan.
  const KeyframeWindow* window() const { return map_ ? &map_->window() : nullptr; }

  const Eigen::Vector3d& origin() const { return scans_.origin(); }
  /// A pose, an estimate or a cloud.
  template <typename T>
  T toUser(const T& value) const {
    return scans_.toUser(value);
  }

 private:
  slam::Estimate begin(const slam::Frame& frame);
  slam::Estimate track(const slam::Frame& frame);
  Interval intervalTo(const slam::Frame& frame) const;
  void rescaleFirstScan();
  void chooseFilter(NextScan& next);
  Observation locate(const NextScan& next);
  void fuse(const Observation& seen);
  bool offerToMap(const Observation& seen);
  slam::Estimate present(const Interval& interval, Status status, const std::string& message);
  Filter& filter();
  std::optional<Attitude> attitudeAt(const Pose& pose) const;

  ScanMaker scans_;
  MapKind kind_;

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
