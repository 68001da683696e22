#pragma once

#include <mcreg/core/rows.h>

#include <Eigen/Geometry>
#include <cmath>

namespace mcreg {

/// A small motion: rotation about x, y, z in radians, then translation along x, y, z.
using Vector6d = Eigen::Matrix<double, 6, 1>;
/// A covariance or information matrix over a Vector6d.
using Matrix6d = Eigen::Matrix<double, 6, 6>;

namespace detail {

using Pose = Eigen::Isometry3d;

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kDegree = kPi / 180;

/// skew(a) b = a × b.
template <typename Scalar>
Eigen::Matrix<Scalar, 3, 3> skew(const Eigen::Matrix<Scalar, 3, 1>& a) {
  Eigen::Matrix<Scalar, 3, 3> m;
  m << 0, -a.z(), a.y(), a.z(), 0, -a.x(), -a.y(), a.x(), 0;
  return m;
}

inline Eigen::Matrix3d rotationFromVector(const Eigen::Vector3d& vector) {
  const double angle = vector.norm();
  return angle > 0 ? Eigen::AngleAxisd(angle, vector / angle).toRotationMatrix() : Eigen::Matrix3d::Identity();
}

inline Eigen::Vector3d rotationVector(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

/// R ← exp(ω) R and t ← t + v. A point p then moves by ω × Rp + v: the step turns about the source's origin.
inline Pose stepped(const Pose& pose, const Vector6d& step) {
  Pose next = pose;
  next.linear() = rotationFromVector(step.head<3>()) * pose.linear();
  next.translation() += step.tail<3>();
  return next;
}

/// The step that takes `from` to `to`.
inline Vector6d stepBetween(const Pose& from, const Pose& to) {
  Vector6d step;
  step << rotationVector(to.linear() * from.linear().transpose()), to.translation() - from.translation();
  return step;
}

/// Rewrites a step about one pivot as the same motion about a pivot `offset` away from it.
inline Matrix6d pivotShift(const Eigen::Vector3d& offset) {
  Matrix6d shift = Matrix6d::Identity();
  shift.bottomLeftCorner<3, 3>() = -skew(offset);
  return shift;
}

/// Rewrites a step in rotated axes.
inline Matrix6d axesChange(const Eigen::Matrix3d& rotation) {
  Matrix6d change = Matrix6d::Zero();
  change.topLeftCorner<3, 3>() = change.bottomRightCorner<3, 3>() = rotation;
  return change;
}

/// How far a step moves points that lie `radius` from its pivot.
inline double displacement(const Vector6d& step, double radius) {
  return std::hypot(radius * step.head<3>().norm(), step.tail<3>().norm());
}

inline double yawOf(const Eigen::Matrix3d& r) { return std::atan2(r(1, 0) - r(0, 1), r(0, 0) + r(1, 1)); }

/// An element of SE(2) as a pose in space.
inline Pose planarPose(double x, double y, double yaw) {
  return Pose(Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ()));
}

inline Pose planarPart(const Pose& pose) {
  return planarPose(pose.translation().x(), pose.translation().y(), yawOf(pose.linear()));
}

/// The tolerance admits a matrix that was printed with three decimals.
inline bool isRigid(const Eigen::Matrix4d& m) {
  const Eigen::Matrix3d r = m.topLeftCorner<3, 3>();
  return m.allFinite() && (r.transpose() * r - Eigen::Matrix3d::Identity()).norm() < 5e-3 && r.determinant() > 0 &&
         (m.row(3) - Eigen::RowVector4d(0, 0, 0, 1)).norm() < 1e-6;
}

/// Removes the rounding from a matrix that passes isRigid(), by Newton's iteration for the polar factor.
inline Pose rigidPose(const Eigen::Matrix4d& m) {
  Eigen::Matrix3d r = m.topLeftCorner<3, 3>();
  for (int i = 0; i < 4; ++i) r = 0.5 * r * (3 * Eigen::Matrix3d::Identity() - r.transpose() * r);
  Pose pose = Pose::Identity();
  pose.linear() = r;
  pose.translation() = m.topRightCorner<3, 1>();
  return pose;
}

inline PlainPose plain(const Pose& pose) {
  PlainPose result{};
  Eigen::Map<Eigen::Matrix<float, 3, 3, Eigen::RowMajor>>(result.rotation) = pose.linear().cast<float>();
  Eigen::Map<Eigen::Vector3f>(result.translation) = pose.translation().cast<float>();
  return result;
}

}  // namespace detail
}  // namespace mcreg
