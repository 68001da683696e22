#include "slam/tracking/filter.h"

#include <mcreg/core/solve.h>

namespace mcreg::detail {
namespace {

/// All products of the filter go through here, so that Eigen compiles only one.
Eigen::MatrixXd product(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) { return a * b; }

/// a b aᵀ, for a symmetric b.
Eigen::MatrixXd sandwich(const Eigen::MatrixXd& a, const Eigen::MatrixXd& b) {
  const Eigen::MatrixXd result = product(a, product(a, b).transpose());
  return (result + result.transpose()) / 2;
}

}  // namespace

UncertainPose compose(const UncertainPose& a, const UncertainPose& b) {
  const Matrix6d carried = pivotShift(a.pose.linear() * b.pose.translation());
  const Matrix6d turned = axesChange(a.pose.linear());
  return {a.pose * b.pose, carried * a.covariance * carried.transpose() + turned * b.covariance * turned.transpose()};
}

UncertainPose invert(const UncertainPose& a) {
  const Matrix6d change = axesChange(a.pose.linear().transpose()) * pivotShift(-a.pose.translation());
  return {a.pose.inverse(), change * a.covariance * change.transpose()};
}

Eigen::MatrixXd Filter::poseModel() const { return Eigen::MatrixXd::Identity(6, covariance_.cols()); }
Eigen::MatrixXd Filter::mapModel() const { return Eigen::MatrixXd::Identity(covariance_.rows(), 6); }

Matrix6d Filter::poseCovariance() const { return sandwich(poseModel(), covariance_); }

double Filter::surprise(const UncertainPose& measured) const {
  const Vector6d innovation = stepBetween(pose(), measured.pose);
  return innovation.dot(solveSymmetric(poseCovariance() + measured.covariance, innovation));
}

void Filter::propagate(const Eigen::MatrixXd& transition) { covariance_ = sandwich(transition, covariance_); }

void Filter::update(const Eigen::MatrixXd& model, const Vector6d& innovation, const Matrix6d& noise) {
  const Eigen::MatrixXd cross = product(covariance_, model.transpose());
  const Matrix6d spread = Matrix6d(product(model, cross)) + noise;
  const Eigen::MatrixXd gain = product(cross, solveSymmetric(spread, Matrix6d(Matrix6d::Identity())));
  // Joseph's form stays positive.
  propagate(Eigen::MatrixXd::Identity(cross.rows(), cross.rows()) - product(gain, model));
  covariance_ += sandwich(gain, noise);
  correct(product(gain, innovation));
}

void Filter::updatePose(const UncertainPose& measured, double expected_surprise) {
  const double widening = std::sqrt(std::max(1.0, surprise(measured) / expected_surprise));
  covariance_.topRows(moving_) *= widening;
  covariance_.leftCols(moving_) *= widening;
  update(poseModel(), stepBetween(pose(), measured.pose), measured.covariance);
}

void Filter::rebase() {
  propagate(Eigen::MatrixXd::Identity(covariance_.rows(), covariance_.cols()) - product(mapModel(), poseModel()));
}

}  // namespace mcreg::detail
