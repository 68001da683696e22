#pragma once

#include <mcreg/optimizer/steps.h>
#include <mcreg/segmentation/ground_plane.h>
#include <mcreg/slam/frame.h>

namespace mcreg::detail {

/// A pose with its covariance, in the convention of Result.
struct UncertainPose {
  Pose pose = Pose::Identity();
  Matrix6d covariance = Matrix6d::Zero();
};

/// a b, for independent errors.
UncertainPose compose(const UncertainPose& a, const UncertainPose& b);
UncertainPose invert(const UncertainPose& a);

/// The EKF of thesis figure 6.1. Its state is the pose and the velocity in the sensor's frame, which is taken to be
/// constant but for a random walk, whose size is learned as the sensor moves.
class MotionFilter {
 public:
  /// `radius` is the scene's: at first, what carries a sensor is taken to change its speed by about half of what the
  /// sensor sees, each second.
  explicit MotionFilter(double radius);

  const Pose& pose() const { return pose_; }
  /// The mean over the last step.
  const Vector6d& velocity() const { return velocity_; }
  /// For the sweep that ends that step. Its middle is half a step later than that mean, and its first half a quarter.
  Vector6d presentVelocity() const { return velocity_ + 0.35 * (velocity_ - velocity_before_); }
  Matrix6d poseCovariance() const { return covariance_.topLeftCorner<6, 6>(); }
  /// Against gravity; unknown until an IMU has spoken.
  std::optional<Attitude> attitude() const;

  void start(const Pose& pose, const Vector6d& velocity);

  /// Moves on by `seconds`, in which the wheels may have measured the motion, and at whose end a gyroscope its rate.
  void predict(double seconds, const std::optional<Prior>& wheel_motion,
               const std::optional<Eigen::Vector3d>& angular_rate = std::nullopt);
  void observeAttitude(const Attitude& attitude, double sigma);
  void observePose(const UncertainPose& measured);

  /// Makes the present pose the certain origin of what follows.
  void rebase();

 private:
  using Matrix12d = Eigen::Matrix<double, 12, 12>;

  /// `innovation` measures `model` times the state's error, with the covariance `noise`.
  void update(const Eigen::Matrix<double, 6, 12>& model, const Vector6d& innovation, const Matrix6d& noise);
  /// Replaces the velocity's first `count` parts: a sensor of it is believed over what it was before.
  void measureVelocity(const Vector6d& measured, const Matrix6d& noise, int count);

  Pose pose_ = Pose::Identity();
  Vector6d velocity_ = Vector6d::Zero();
  Vector6d drift_;  ///< The velocity's variance gained each second.
  Vector6d least_drift_;
  double observations_ = 0;
  double seconds_ = 1;  ///< Of the last prediction, which set out from these:
  Pose pose_before_ = Pose::Identity();
  Vector6d velocity_before_ = Vector6d::Zero();
  std::optional<Eigen::Vector3d> rate_;
  Matrix12d covariance_ = Matrix12d::Zero();
  std::optional<Eigen::Vector3d> up_;  ///< In the world.
};

}  // namespace mcreg::detail
