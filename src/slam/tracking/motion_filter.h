#pragma once

#include <mcreg/segmentation/ground_plane.h>
#include <mcreg/slam/frame.h>

#include "slam/tracking/filter.h"

namespace mcreg::detail {

/// The time from one scan to the next, and what other sensors say about it.
struct Interval {
  double seconds = 0;                             ///< From the middle of one sweep to that of the next.
  SweepTimes times{};                             ///< Of the later scan.
  std::optional<Prior> wheel_motion{};            ///< As in slam::Frame.
  std::optional<Eigen::Vector3d> angular_rate{};  ///< As in slam::Frame.
  double period = 0;                              ///< The usual interval.
};

/// The filter without an IMU. Its state is the pose and the velocity in the sensor's frame, which is taken to be
/// constant but for a random walk, whose size is learned as the sensor moves. If nothing measures it for some
/// seconds, it fades.
class MotionFilter final : public Filter {
 public:
  /// `radius` is the scene's: at first, what carries a sensor is taken to change its speed by about half of what the
  /// sensor sees, each second.
  explicit MotionFilter(double radius);

  Pose pose() const override { return pose_; }
  /// During the last sweep.
  UncertainVelocity velocity() const;
  /// The standard deviation of the linear velocity.
  double speedSigma() const { return std::sqrt(covariance_.diagonal().tail<3>().maxCoeff() + seconds_ * drift_[3]); }
  /// Seconds since a scan or the wheels last measured the motion.
  double unobserved() const { return unobserved_; }
  /// The vertical in the world; unknown until an attitude was given.
  const std::optional<Eigen::Vector3d>& up() const { return up_; }

  /// The motion during the scan that ends an interval.
  Sweep sweep(const Interval& interval) const;

  Pose poseAtStamp(const Interval& interval) const;
  /// What that pose may be off by because the velocity changes within the sweep.
  Matrix6d sweepCovariance(const SweepTimes& times) const;

  void predict(const Interval& interval);
  void observeAttitude(const Attitude& attitude, double sigma);
  void observePose(const UncertainPose& measured);

  /// Takes the velocity that the last sweep itself has shown.
  void observeVelocity(const Vector6d& velocity);
  void moveTo(const Pose& pose, const Vector6d& velocity);
  /// At the `first` scan: takes over the velocity that a copy has found at the second.
  void startAgain(const MotionFilter& later, const Interval& first);

 private:
  static constexpr int kSize = 12;

  double fade(const Interval& interval);
  Matrix6d firmLimit() const;
  UncertainPose admitFirmPart(const UncertainPose& measured);
  void correct(const Eigen::VectorXd& error) override;
  /// Replaces the velocity's first `count` parts: a sensor of it is believed over what it was before.
  void measureVelocity(const Vector6d& measured, const Matrix6d& noise, int count);

  double radius_;
  Pose pose_ = Pose::Identity();
  Vector6d velocity_ = Vector6d::Zero();  ///< The mean over the last step.
  Vector6d drift_;                        ///< The velocity's variance gained each second.
  Vector6d least_drift_;
  double observations_ = 0;
  bool last_was_firm_ = true;  ///< The last scan that was placed held every direction.
  double unobserved_ = 0;      ///< Seconds since the velocity was last measured.
  double fading_ = 1;          ///< The share of that velocity that is still expected.
  double seconds_ = 1;         ///< Of the last prediction, which set out from these:
  Pose pose_before_ = Pose::Identity();
  Vector6d velocity_before_ = Vector6d::Zero();
  std::optional<Vector6d> sweep_velocity_;
  std::optional<Eigen::Vector3d> rate_;
  std::optional<Eigen::Vector3d> up_;
};

}  // namespace mcreg::detail
