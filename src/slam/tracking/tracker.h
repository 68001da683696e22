#pragma once

#include <mcreg/slam/odometry.h>

#include "slam/tracking/beam_order.h"
#include "slam/tracking/clock.h"
#include "slam/tracking/color_memory.h"
#include "slam/tracking/first_sweep.h"
#include "slam/tracking/scan_maker.h"
#include "slam/tracking/self_filter.h"
#include "slam/tracking/tracked_scan.h"

namespace mcreg::detail {

/// The front end of odometry and SLAM: predicts, deskews, aligns, fuses, and keeps the local map.
/// All that it returns is in the coordinates of tracking, as ScanMaker explains.
class Tracker {
 public:
  explicit Tracker(const slam::OdometryOptions& options);

  slam::Estimate add(const slam::Frame& frame);
  /// Starts the local map again from the last scan, if that was placed: for a caller who knows that it is elsewhere.
  void forgetMap();
  ImuSupervisor& imu() { return imu_; }
  const ImuSupervisor& imu() const { return imu_; }
  const std::vector<std::string>& notes() const { return notes_.lines(); }

  /// The scan of the last call to add(). Unless it is kept, it needs that call's frame to be alive still.
  const std::shared_ptr<LazyScan>& view() const { return view_; }
  /// That scan with all its points. They are kept only if the options ask for a dense map.
  WholeScans takeWholeScans() { return std::exchange(whole_, {}); }
  /// That scan and its `estimate`, for those who place it in a map. Its view is the tracker's own.
  TrackedScan takeScan(const slam::Estimate& estimate);

  /// With the voxel and the channels filled in.
  const Options& options() const { return scans_.options(); }
  /// Of the recent scans.
  double radius() const { return scans_.radius(); }
  /// Null before the first usable scan.
  const KeyframeWindow* window() const { return map_ ? &map_->window() : nullptr; }

  const Eigen::Vector3d& origin() const { return scans_.origin(); }
  Pose userFrame() const { return scans_.userFrame(); }
  /// A pose, an estimate, a cloud or the IMU's report.
  template <typename T>
  T toUser(const T& value) const {
    return scans_.toUser(value);
  }

 private:
  slam::Estimate begin(const slam::Frame& frame);
  slam::Estimate track(slam::Frame& frame);
  NextScan nextScan(const slam::Frame& frame, const Interval& interval) const;
  Interval intervalTo(const slam::Frame& frame);
  void adaptScale(const CloudView& cloud);
  void predict(NextScan& next);
  void cleanKeyframes();
  const std::optional<Pose>& mount() const { return scans_.mount(); }
  bool isCloseUp(const LazyScan& view) const;
  bool isBlocked(const Observation& on_spare) const;
  void chooseFilter(NextScan& next);
  Observation locate(const NextScan& next);
  void fuse(const Observation& seen);
  void learnFrom(const slam::Frame& frame, const Observation& seen);
  std::optional<WholeScan> whole(const LazyScan& view, const Pose& pose) const;
  bool offerToMap(const Observation& seen);
  slam::Estimate present(const Interval& interval, Status status, const std::string& message);
  Filter& filter();
  std::optional<Attitude> attitudeAt(const Pose& pose) const;

  Notes notes_;
  Clock clock_;
  SelfFilter self_;
  ScanMaker scans_;
  MapKind kind_;
  BeamOrder beam_order_;
  ColorMemory colors_;
  bool keeps_whole_scans_;
  WholeScans whole_;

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
  bool blocked_ = false;           ///< That scan is of something close, and the sensor has not moved against it since.
  UncertainPose keyframe_;         ///< The last one, with all the drift since the start.

  std::shared_ptr<LazyScan> view_;
  std::shared_ptr<LazyScan> first_view_;  ///< Until takeScan() has given it with the second scan.
  bool fitted_poorly_ = false;
  bool found_carried_ = false;
  bool placed_ = false, restarted_ = false;
  Matrix6d step_covariance_ = Matrix6d::Zero(), extra_covariance_ = Matrix6d::Zero();
};

}  // namespace mcreg::detail
