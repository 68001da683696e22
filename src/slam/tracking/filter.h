#pragma once

#include <mcreg/optimizer/steps.h>

#include "slam/tracking/sweep.h"

namespace mcreg::detail {

/// A pose with its covariance, in the convention of Result.
struct UncertainPose {
  Pose pose = Pose::Identity();
  Matrix6d covariance = Matrix6d::Zero();
};

/// a b, for independent errors.
UncertainPose compose(const UncertainPose& a, const UncertainPose& b);
UncertainPose invert(const UncertainPose& a);

/// The error-state Kalman filter of odometry, thesis figure 6.1. This part takes in the scans. What moves the state on
/// between them is a derived class: MotionFilter, or InertialFilter with an IMU.
///
/// The state is that at the middle of a sweep. Its error begins with a step of a pose.
class Filter {
 public:
  virtual ~Filter() = default;

  /// The sensor's.
  virtual Pose pose() const = 0;
  Matrix6d poseCovariance() const;

  /// χ² of a measured pose, given the prediction.
  double surprise(const UncertainPose& measured) const;

  /// Makes the present pose the certain origin of what follows.
  void rebase();

 protected:
  /// `size` is that of the error. Its first `moving` parts describe the motion, and the rest the sensors.
  Filter(int size, int moving) : covariance_(Eigen::MatrixXd::Zero(size, size)), moving_(moving) {}

  /// Takes an error of the state to the step of pose() that it causes.
  virtual Eigen::MatrixXd poseModel() const;
  /// Takes a step of pose() to the error of the state if it is the map that is off by that step.
  virtual Eigen::MatrixXd mapModel() const;
  /// Adds an error to the state.
  virtual void correct(const Eigen::VectorXd& error) = 0;

  /// P ← F P Fᵀ
  void propagate(const Eigen::MatrixXd& transition);
  /// `innovation` measures `model` times the state's error, with the covariance `noise`.
  void update(const Eigen::MatrixXd& model, const Vector6d& innovation, const Matrix6d& noise);
  /// A pose whose χ² is over `expected_surprise` shows that the prediction was too sure, and so widens it first.
  void updatePose(const UncertainPose& measured, double expected_surprise);

  Eigen::MatrixXd covariance_;

 private:
  int moving_;
};

}  // namespace mcreg::detail
