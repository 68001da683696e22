#pragma once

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
/// constant but for a random walk.
class MotionFilter {
 public:
  /// `radius` is the scene's: what carries a sensor changes its speed by about half of what the sensor sees, each
  /// second.
  explicit MotionFilter(double radius);

  const Pose& pose() const { return pose_; }
  const Vector6d& velocity() const { return velocity_; }
  Matrix6d poseCovariance() const { return covariance_.topLeftCorner<6, 6>(); }
  /// Against gravity; unknown until an IMU has spoken.
  std::optional<Attitude> attitude() const;

  /// Moves on by `seconds`, in which the wheels may have measured the motion.
  void predict(double seconds, const std::optional<Prior>& wheel_motion);
  void observeAttitude(const Attitude& attitude, double sigma);
  void observePose(const UncertainPose& measured);

  /// Makes the present pose the certain origin of what follows.
  void rebase();

 private:
  using Matrix12d = Eigen::Matrix<double, 12, 12>;

  /// `innovation` measures `model` times the state's error, with the covariance `noise`.
  void update(const Eigen::Matrix<double, 6, 12>& model, const Vector6d& innovation, const Matrix6d& noise);

  Pose pose_ = Pose::Identity();
  Vector6d velocity_ = Vector6d::Zero();
  Vector6d drift_;  ///< The velocity's variance gained each second.
  Matrix12d covariance_ = Matrix12d::Zero();
  std::optional<Eigen::Vector3d> up_;  ///< In the world.
};

}  // namespace mcreg::detail
