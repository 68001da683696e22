#include "slam/tracking/motion_filter.h"

#include <mcreg/core/solve.h>

#include <utility>

namespace mcreg::detail {
namespace {

constexpr double kGyroBias = 0.02;        // Radians a second: a MEMS gyroscope that nobody has calibrated.
constexpr double kExpectedSurprise = 12;  // χ² of six degrees of freedom, at 94%. Wheels stall and hands jerk.
constexpr double kSteadyTime = 2;         // Seconds for which a robot may be expected to go on as it did.

}  // namespace

MotionFilter::MotionFilter(double radius) : Filter(kSize, kSize), radius_(radius) {
  drift_ << Eigen::Vector3d::Constant(1), Eigen::Vector3d::Constant(radius * radius / 4);
  covariance_.diagonal().tail<6>() = 4 * drift_;
  least_drift_ = drift_ / 1000;
}

/// Its middle is half a step later than the mean over the step, and its first half a quarter.
UncertainVelocity MotionFilter::velocity() const {
  const Vector6d extrapolated = velocity_ + 0.35 * (velocity_ - velocity_before_);
  return {sweep_velocity_.value_or(fading_ * extrapolated), std::min(seconds_, 2 * kSteadyTime) * drift_ / 10};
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

/// The velocity holds for a while, and then decays exponentially. Returns the integral of that factor over the
/// interval.
double MotionFilter::fade(const Interval& interval) {
  const double steady = std::max(kSteadyTime, 4 * interval.period);
  const auto factor = [&](double time) { return std::exp(-std::max(0.0, time - steady) / kSteadyTime); };
  const auto integral = [&](double time) { return std::min(time, steady) + kSteadyTime * (1 - factor(time)); };
  const double before = unobserved_;
  unobserved_ = interval.wheel_motion ? 0 : before + interval.seconds;
  fading_ = factor(unobserved_);
  return unobserved_ > steady ? integral(unobserved_) - integral(before) : interval.seconds;
}

void MotionFilter::predict(const Interval& interval) {
  // After a minute nothing is known any more, and larger variances would only spoil the arithmetic.
  const double seconds = seconds_ = std::min(interval.seconds, 60.0);
  const double moving = fade(interval);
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
  const Pose step = motionOver(velocity_, std::min(moving, seconds));
  Eigen::MatrixXd transition = Eigen::MatrixXd::Identity(kSize, kSize);
  transition.topLeftCorner<6, 6>() = pivotShift(pose_.linear() * step.translation());
  transition.topRightCorner<6, 6>() = seconds * axesChange(pose_.linear());
  propagate(transition);
  // The sensor may as well have gone on at its speed, in any direction.
  covariance_.diagonal().segment<3>(3).array() +=
      square(std::max(0.0, seconds - moving) * velocity_.tail<3>().norm()) / 3;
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

/// Far below the covariance along a direction that the scene leaves free, and far above that along any other.
Matrix6d MotionFilter::firmLimit() const { return isotropic(0.1, 0.1 * radius_); }

/// A direction that the scene leaves free is never known exactly, and leans a little into the others. A surprise in
/// those could then be explained by a huge step along it, and that step would become a velocity which nothing corrects.
/// So the prediction is widened by k times the surprise. If σ is its uncertainty along the free direction, the step is
/// then at most σ / 2k, whatever the lean. Returns the measurement without what it claims along the free directions.
UncertainPose MotionFilter::admitFirmPart(const UncertainPose& measured) {
  constexpr double kWidening = 100;  // This is k, which has no unit. Values from 30 to 1,000 do about as well.
  const Matrix6d scale = firmLimit();
  const Vector6d firm = scale * solveSymmetric(scale + measured.covariance, stepBetween(pose_, measured.pose));
  Eigen::Matrix<double, kSize, 1> error;
  error << firm, axesChange(pose_before_.linear().transpose()) * firm / seconds_;
  covariance_ += square(kWidening) * error * error.transpose();
  return {stepped(pose_, firm), measured.covariance};
}

void MotionFilter::observePose(const UncertainPose& measured) {
  const bool is_firm = measured.covariance.diagonal().cwiseQuotient(firmLimit().diagonal()).maxCoeff() < 1;
  const bool was_firm = std::exchange(last_was_firm_, is_firm) && unobserved_ <= seconds_;
  const Pose predicted = pose_;
  const Vector6d expected = velocity_;
  updatePose(is_firm ? measured : admitFirmPart(measured), kExpectedSurprise);
  unobserved_ = 0;
  fading_ = 1;
  // If the pose before was partly a prediction, the filter puts some of the correction down to earlier steps.
  const Vector6d earlier =
      axesChange(pose_before_.linear().transpose()) * stepBetween(predicted, pose_) / seconds_ - (velocity_ - expected);
  velocity_ = twistOf(pose_before_.inverse() * pose_) / seconds_;
  if (!was_firm) velocity_ -= earlier;
  // The changes of the velocity show how roughly the sensor is carried.
  const double share = std::max(0.05, 1 / (++observations_ + 1));
  const Vector6d seen = (velocity_ - velocity_before_).cwiseAbs2() / seconds_;
  if (observations_ > 1) drift_ = (drift_ + share * (seen - drift_)).cwiseMax(least_drift_);
}

}  // namespace mcreg::detail
