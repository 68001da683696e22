#pragma once

#include <mcreg/core/abi.h>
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

Eigen::Matrix3d rotationFromVector(const Eigen::Vector3d& vector);

Eigen::Vector3d rotationVector(const Eigen::Matrix3d& rotation);

/// R ← exp(ω) R and t ← t + v. A point p then moves by ω × Rp + v: the step turns about the source's origin.
Pose stepped(const Pose& pose, const Vector6d& step);

/// The step that takes `from` to `to`.
Vector6d stepBetween(const Pose& from, const Pose& to);

/// Rewrites a step about one pivot as the same motion about a pivot `offset` away from it.
Matrix6d pivotShift(const Eigen::Vector3d& offset);

/// Rewrites a step in rotated axes.
Matrix6d axesChange(const Eigen::Matrix3d& rotation);

/// How far a step moves points that lie `radius` from its pivot.
double displacement(const Vector6d& step, double radius);

inline double yawOf(const Eigen::Matrix3d& r) { return std::atan2(r(1, 0) - r(0, 1), r(0, 0) + r(1, 1)); }

/// An element of SE(2) as a pose in space.
Pose planarPose(double x, double y, double yaw);

Pose planarPart(const Pose& pose);

/// The tolerance admits a matrix that was printed with three decimals.
bool isRigid(const Eigen::Matrix4d& m);

/// Removes the rounding from a matrix that passes isRigid(), by Newton's iteration for the polar factor.
Pose rigidPose(const Eigen::Matrix4d& m);

/// The rigid motion that takes each of `from` nearest to its point of `to`, by least squares.
Pose fitPairs(const std::vector<Eigen::Vector3d>& from, const std::vector<Eigen::Vector3d>& to);

PlainPose plain(const Pose& pose);

}  // namespace detail
}  // namespace mcreg
