#pragma once

#include <mcreg/slam/odometry.h>

#include "slam/tracking/inertial/imu_calibration.h"

namespace mcreg::detail {

/// Decides for each scan whether the IMU guides it. It sets the IMU up, bridges its gaps, and sets it aside if it
/// predicts the scans worse than the motion model does.
class ImuSupervisor {
 public:
  explicit ImuSupervisor(const slam::OdometryOptions& options);
  // The filter refers to the stream.
  ImuSupervisor(const ImuSupervisor&) = delete;
  ImuSupervisor& operator=(const ImuSupervisor&) = delete;

  void add(const slam::ImuSample& sample) { stream_.add(sample); }

  /// A metre in the scans' unit, and the point of their frame that tracking takes for the origin.
  void setFrame(double metre, const Eigen::Vector3d& origin);

  /// The filter at the scan `last`, if it can guide the scan `next`; else null. `motion` is at `last` too.
  InertialFilter* filterFor(const SweepTimes& last, const SweepTimes& next, const MotionFilter& motion);

  /// Makes the filter start again from the motion model's state, because its time no longer is that of the last scan.
  void interrupt() { guiding_ = false; }

  /// Whether the scan should be tried without the IMU too: the IMU has yet to prove itself, has done badly of late, or
  /// was at the end of its range.
  bool isInDoubt() const { return proven_ < kProbation || doubt_ > 0 || strained_; }

  /// Takes note of a trusted pose at the middle of a sweep, and of what the two filters had predicted.
  void compare(const UncertainPose& measured, const Pose& by_imu, const Pose& by_motion);
  /// The scan fitted better without the IMU. Unless it did so `clearly`, that may be chance, and the filter goes on.
  void overrule(bool clearly);
  /// Ends each scan. `pose` is that at the middle of its sweep, if it is trusted.
  void finish(const SweepTimes& times, const std::optional<Pose>& pose);

  /// The filter, if it guided the last scan and knows the vertical to a few degrees; else null.
  const InertialFilter* levelled() const;

  slam::ImuReport report() const;

 private:
  enum class State { Ready, Uncalibrated, SetAside };
  static constexpr int kProbation = 5;  // Scans.

  void calibrate();
  void addDoubt(double amount);

  ImuStream stream_;
  ImuCalibration calibration_;
  std::optional<Pose> stated_pose_;
  Eigen::Vector3d origin_ = Eigen::Vector3d::Zero();
  ImuSetup setup_;
  State state_;
  std::optional<InertialFilter> filter_;
  bool guiding_ = false;  ///< The filter has followed the last scan.
  /// The running sum of how much worse it has predicted than the motion model, as in a CUSUM test.
  double doubt_ = 0;
  int age_ = 0;            ///< Scans that the filter has been compared on.
  int proven_ = 0;         ///< Scans that it has not predicted worse.
  bool strained_ = false;  ///< Its samples for this scan have gaps, or are at the end of its range.
  double last_stamp_ = -HUGE_VAL;
  int wait_ = 0;  ///< Scans until the next attempt at calibration.

  // For the report.
  std::size_t scans_ = 0;
  std::size_t guided_ = 0;
  std::size_t uncovered_ = 0;
  std::size_t times_set_aside_ = 0;
  bool contradicts_ = false;
  bool pose_is_estimated_ = false;
  slam::ImuReport found_;
};

}  // namespace mcreg::detail
