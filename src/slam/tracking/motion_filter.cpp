#include "slam/tracking/motion_filter.h"

#include <Eigen/Cholesky>

#include "slam/tracking/deskew.h"

namespace mcreg::detail {
namespace {

constexpr double kGyroBias = 0.02;        // Radians a second: a MEMS gyroscope that nobody has calibrated.
constexpr double kExpectedSurprise = 12;  // χ² of six degrees of freedom, at 94%.

}  // namespace

UncertainPose compose(const UncertainPose& a, const UncertainPose& b) {
  const Matrix6d carried = pivotShift(a.pose.linear() * b.pose.translation()), turned = axesChange(a.pose.linear());
  return {a.pose * b.pose, carried * a.covariance * carried.transpose() + turned * b.covariance * turned.transpose()};
}

UncertainPose invert(const UncertainPose& a) {
  const Matrix6d change = axesChange(a.pose.linear().transpose()) * pivotShift(-a.pose.translation());
  return {a.pose.inverse(), change * a.covariance * change.transpose()};
}

MotionFilter::MotionFilter(double radius) {
  drift_ << Eigen::Vector3d::Constant(1), Eigen::Vector3d::Constant(radius * radius / 4);
  covariance_.bottomRightCorner<6, 6>() = (4 * drift_).asDiagonal();
  least_drift_ = drift_ / 1000;
}

std::optional<Attitude> MotionFilter::attitude() const {
  return up_ ? std::optional(attitudeOf(pose_.linear().transpose() * *up_)) : std::nullopt;
}

void MotionFilter::update(const Eigen::Matrix<double, 6, 12>& model, const Vector6d& innovation,
                          const Matrix6d& noise) {
  const Eigen::Matrix<double, 6, 12> seen = model.lazyProduct(covariance_);
  const Eigen::Matrix<double, 12, 6> gain =
      Matrix6d(seen.lazyProduct(model.transpose()) + noise).ldlt().solve(seen).transpose();
  const Eigen::Matrix<double, 12, 1> correction = gain * innovation;
  pose_ = rigidPose(stepped(pose_, correction.head<6>()).matrix());
  velocity_ += correction.tail<6>();
  const Matrix12d kept = Matrix12d::Identity() - gain.lazyProduct(model);  // Joseph's form stays positive.
  covariance_ = kept * covariance_ * kept.transpose() + (gain * noise).lazyProduct(gain.transpose());
}

void MotionFilter::start(const Pose& pose, const Vector6d& velocity) {
  pose_ = pose;
  velocity_ = velocity_before_ = velocity;
}

void MotionFilter::measureVelocity(const Vector6d& measured, const Matrix6d& noise, int count) {
  covariance_.diagonal().segment(6, count) +=
      1e4 * noise.diagonal().head(count) + (measured - velocity_).cwiseAbs2().head(count) * 1e4;
  Eigen::Matrix<double, 6, 12> model = Eigen::Matrix<double, 6, 12>::Zero();
  model.middleCols(6, count).topRows(count).setIdentity();
  update(model, measured - velocity_, noise);
}

void MotionFilter::predict(double seconds, const std::optional<Prior>& wheel_motion,
                           const std::optional<Eigen::Vector3d>& angular_rate) {
  seconds_ = seconds;
  pose_before_ = pose_;
  velocity_before_ = velocity_;
  covariance_.diagonal().tail<6>() += seconds * drift_;
  if (wheel_motion)
    measureVelocity(twistOf(rigidPose(wheel_motion->pose)) / seconds, wheel_motion->covariance / square(seconds), 6);
  if (angular_rate) {
    const Eigen::Vector3d earlier = rate_.value_or(*angular_rate);
    Vector6d measured = velocity_;
    measured.head<3>() = (earlier + *angular_rate) / 2;
    // Its bias, and what two samples miss of the rate between them.
    measureVelocity(measured, (square(kGyroBias) + (*angular_rate - earlier).squaredNorm() / 16) * Matrix6d::Identity(),
                    3);
  }
  rate_ = angular_rate;
  const Pose step = motionOver(velocity_, seconds);
  Matrix12d transition = Matrix12d::Identity();
  transition.topRows<6>() << pivotShift(pose_.linear() * step.translation()), seconds * axesChange(pose_.linear());
  covariance_ = transition * covariance_ * transition.transpose();
  pose_ = pose_ * step;
}

void MotionFilter::observeAttitude(const Attitude& attitude, double sigma) {
  const Eigen::Vector3d seen_up = pose_.linear() * levelling(attitude).row(2).transpose();
  if (!up_) {
    up_ = seen_up;
    return;
  }
  // The turn that takes the vertical as seen onto the true one measures the error's part across the vertical.
  Eigen::Matrix<double, 6, 12> model = Eigen::Matrix<double, 6, 12>::Zero();
  model.topLeftCorner<3, 3>() = Eigen::Matrix3d::Identity() - *up_ * up_->transpose();
  Vector6d innovation = Vector6d::Zero();
  innovation.head<3>() = seen_up.cross(*up_);
  update(model, innovation, sigma * sigma * Matrix6d::Identity());
}

void MotionFilter::observePose(const UncertainPose& measured) {
  const Vector6d innovation = stepBetween(pose_, measured.pose);
  // Wheels stall and hands jerk. A pose that the prediction rules out shows that the prediction was too sure.
  const double surprise = innovation.dot(Matrix6d(poseCovariance() + measured.covariance).ldlt().solve(innovation));
  covariance_ *= std::max(1.0, surprise / kExpectedSurprise);
  update(Eigen::Matrix<double, 6, 12>::Identity(), innovation, measured.covariance);
  velocity_ = twistOf(pose_before_.inverse() * pose_) / seconds_;
  // The changes of the velocity show how roughly the sensor is carried.
  const double share = std::max(0.05, 1 / (++observations_ + 1));
  const Vector6d seen = (velocity_ - velocity_before_).cwiseAbs2() / seconds_;
  if (observations_ > 1) drift_ = (drift_ + share * (seen - drift_)).cwiseMax(least_drift_);
}

void MotionFilter::rebase() {
  covariance_.topRows<6>().setZero();
  covariance_.leftCols<6>().setZero();
}

}  // namespace mcreg::detail
