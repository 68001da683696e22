#include "slam/tracking/motion_filter.h"

#include <Eigen/Cholesky>

#include "slam/tracking/deskew.h"

namespace mcreg::detail {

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

void MotionFilter::predict(double seconds, const std::optional<Prior>& wheel_motion) {
  covariance_.diagonal().tail<6>() += seconds * drift_;
  if (wheel_motion) {
    Eigen::Matrix<double, 6, 12> model;
    model << Matrix6d::Zero(), seconds * Matrix6d::Identity();
    // The chord of a turn points halfway through it; the velocity points along its start.
    const Pose motion = rigidPose(wheel_motion->pose);
    const Eigen::Vector3d turn = rotationVector(motion.linear()), chord = motion.translation();
    Vector6d measured;
    measured << turn, chord - turn.cross(chord) / 2 + turn.cross(turn.cross(chord)) / 12;
    update(model, measured - seconds * velocity_, wheel_motion->covariance);
  }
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
  update(Eigen::Matrix<double, 6, 12>::Identity(), stepBetween(pose_, measured.pose), measured.covariance);
}

void MotionFilter::rebase() {
  covariance_.topRows<6>().setZero();
  covariance_.leftCols<6>().setZero();
}

}  // namespace mcreg::detail
