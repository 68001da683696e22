#include "slam/tracking/motion_filter.h"

namespace mcreg::detail {
namespace {

constexpr double kGyroBias = 0.02;        // Radians a second: a MEMS gyroscope that nobody has calibrated.
constexpr double kExpectedSurprise = 12;  // χ² of six degrees of freedom, at 94%. Wheels stall and hands jerk.

}  // namespace

MotionFilter::MotionFilter(double radius) : Filter(kSize, kSize) {
  drift_ << Eigen::Vector3d::Constant(1), Eigen::Vector3d::Constant(radius * radius / 4);
  covariance_.diagonal().tail<6>() = 4 * drift_;
  least_drift_ = drift_ / 1000;
}

/// Its middle is half a step later than the mean over the step, and its first half a quarter.
UncertainVelocity MotionFilter::velocity() const {
  const Vector6d extrapolated = velocity_ + 0.35 * (velocity_ - velocity_before_);
  return {sweep_velocity_.value_or(extrapolated), seconds_ * drift_ / 10};
}

Sweep MotionFilter::sweep(const Interval& interval) const {
  Vector6d during = velocity().velocity;
  // A gyroscope knows the rate during the sweep better than the poses before it do.
  if (interval.angular_rate && !sweep_velocity_) during.head<3>() = *interval.angular_rate;
  return Sweep::atVelocity(interval.times, during);
}

void MotionFilter::observeVelocity(const Vector6d& velocity) { sweep_velocity_ = velocity; }

/// The pose of a sweep is its mean. At a steady acceleration, the start is that far from it which this velocity gives.
Pose MotionFilter::poseAtStamp(const Interval& interval) const {
  const Vector6d during = sweep(interval).velocity;
  return pose_ * motionOver(sweep_velocity_ ? (2 * during + velocity_) / 3 : during, interval.times.middle).inverse();
}

/// An acceleration a puts the middle of a sweep of the length T at a T² / 24 from its mean. A part of that is the same
/// in the next sweep.
Matrix6d MotionFilter::sweepCovariance(const SweepTimes& times) const {
  const double bend = square(times.last - times.first) / 38;
  const Matrix6d to_world = axesChange(pose_.linear());
  return to_world * (square(bend) / seconds_ * drift_).asDiagonal() * to_world.transpose();
}

void MotionFilter::correct(const Eigen::VectorXd& error) {
  pose_ = rigidPose(stepped(pose_, error.head<6>()).matrix());
  velocity_ += error.tail<6>();
}

void MotionFilter::moveTo(const Pose& pose, const Vector6d& velocity) {
  pose_ = pose;
  velocity_ = velocity_before_ = velocity;
}

void MotionFilter::startAgain(const MotionFilter& later, const Interval& first) {
  velocity_ = velocity_before_ = later.velocity_;
  pose_ = sweep(first).middle;
}

void MotionFilter::measureVelocity(const Vector6d& measured, const Matrix6d& noise, int count) {
  covariance_.diagonal().segment(6, count) +=
      1e4 * noise.diagonal().head(count) + (measured - velocity_).cwiseAbs2().head(count) * 1e4;
  Eigen::MatrixXd model = Eigen::MatrixXd::Zero(6, kSize);
  model.block(0, 6, count, count).setIdentity();
  update(model, measured - velocity_, noise);
}

void MotionFilter::predict(const Interval& interval) {
  const double seconds = seconds_ = interval.seconds;
  pose_before_ = pose_;
  velocity_before_ = velocity_;
  sweep_velocity_.reset();
  covariance_.diagonal().tail<6>() += seconds * drift_;
  if (const std::optional<Prior>& wheels = interval.wheel_motion)
    measureVelocity(twistOf(rigidPose(wheels->pose)) / seconds, wheels->covariance / square(seconds), 6);
  if (const std::optional<Eigen::Vector3d>& rate = interval.angular_rate) {
    const Eigen::Vector3d earlier = rate_.value_or(*rate);
    Vector6d measured = velocity_;
    measured.head<3>() = (earlier + *rate) / 2;
    // Its bias, and what two samples miss of the rate between them.
    measureVelocity(measured, (square(kGyroBias) + (*rate - earlier).squaredNorm() / 16) * Matrix6d::Identity(), 3);
  }
  rate_ = interval.angular_rate;
  const Pose step = motionOver(velocity_, seconds);
  Eigen::MatrixXd transition = Eigen::MatrixXd::Identity(kSize, kSize);
  transition.topLeftCorner<6, 6>() = pivotShift(pose_.linear() * step.translation());
  transition.topRightCorner<6, 6>() = seconds * axesChange(pose_.linear());
  propagate(transition);
  pose_ = pose_ * step;
}

void MotionFilter::observeAttitude(const Attitude& attitude, double sigma) {
  const Eigen::Vector3d seen_up = pose_.linear() * levelling(attitude).row(2).transpose();
  if (!up_) {
    up_ = seen_up;
    return;
  }
  // The turn that takes the vertical as seen onto the true one measures the error's part across the vertical.
  Eigen::MatrixXd model = Eigen::MatrixXd::Zero(6, kSize);
  model.topLeftCorner<3, 3>() = Eigen::Matrix3d::Identity() - *up_ * up_->transpose();
  Vector6d innovation = Vector6d::Zero();
  innovation.head<3>() = seen_up.cross(*up_);
  update(model, innovation, sigma * sigma * Matrix6d::Identity());
}

void MotionFilter::observePose(const UncertainPose& measured) {
  updatePose(measured, kExpectedSurprise);
  velocity_ = twistOf(pose_before_.inverse() * pose_) / seconds_;
  // The changes of the velocity show how roughly the sensor is carried.
  const double share = std::max(0.05, 1 / (++observations_ + 1));
  const Vector6d seen = (velocity_ - velocity_before_).cwiseAbs2() / seconds_;
  if (observations_ > 1) drift_ = (drift_ + share * (seen - drift_)).cwiseMax(least_drift_);
}

}  // namespace mcreg::detail
