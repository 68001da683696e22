// Compiled once: as inline functions, these would cost every file that includes them seconds of Eigen's templates.
#include <mcreg/core/pose.h>

namespace mcreg::detail {

Eigen::Matrix3d rotationFromVector(const Eigen::Vector3d& vector) {
  const double angle = vector.norm();
  return angle > 0 ? Eigen::AngleAxisd(angle, vector / angle).toRotationMatrix() : Eigen::Matrix3d::Identity();
}

Eigen::Vector3d rotationVector(const Eigen::Matrix3d& rotation) {
  const Eigen::AngleAxisd turn(rotation);
  return turn.angle() * turn.axis();
}

Pose stepped(const Pose& pose, const Vector6d& step) {
  Pose next = pose;
  next.linear() = rotationFromVector(step.head<3>()) * pose.linear();
  next.translation() += step.tail<3>();
  return next;
}

Vector6d stepBetween(const Pose& from, const Pose& to) {
  Vector6d step;
  step << rotationVector(to.linear() * from.linear().transpose()), to.translation() - from.translation();
  return step;
}

Matrix6d pivotShift(const Eigen::Vector3d& offset) {
  Matrix6d shift = Matrix6d::Identity();
  shift.bottomLeftCorner<3, 3>() = -skew(offset);
  return shift;
}

Matrix6d axesChange(const Eigen::Matrix3d& rotation) {
  Matrix6d change = Matrix6d::Zero();
  change.topLeftCorner<3, 3>() = change.bottomRightCorner<3, 3>() = rotation;
  return change;
}

double displacement(const Vector6d& step, double radius) {
  return std::hypot(radius * step.head<3>().norm(), step.tail<3>().norm());
}

Pose planarPose(double x, double y, double yaw) {
  return Pose(Eigen::Translation3d(x, y, 0) * Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ()));
}

Pose planarPart(const Pose& pose) {
  return planarPose(pose.translation().x(), pose.translation().y(), yawOf(pose.linear()));
}

bool isRigid(const Eigen::Matrix4d& m) {
  const Eigen::Matrix3d r = m.topLeftCorner<3, 3>();
  return m.allFinite() && (r.transpose() * r - Eigen::Matrix3d::Identity()).norm() < 5e-3 && r.determinant() > 0 &&
         (m.row(3) - Eigen::RowVector4d(0, 0, 0, 1)).norm() < 1e-6;
}

Pose rigidPose(const Eigen::Matrix4d& m) {
  Eigen::Matrix3d r = m.topLeftCorner<3, 3>();
  for (int i = 0; i < 4; ++i) r = 0.5 * r * (3 * Eigen::Matrix3d::Identity() - r.transpose() * r);
  Pose pose = Pose::Identity();
  pose.linear() = r;
  pose.translation() = m.topRightCorner<3, 1>();
  return pose;
}

PlainPose plain(const Pose& pose) {
  PlainPose result{};
  Eigen::Map<Eigen::Matrix<float, 3, 3, Eigen::RowMajor>>(result.rotation) = pose.linear().cast<float>();
  Eigen::Map<Eigen::Vector3f>(result.translation) = pose.translation().cast<float>();
  return result;
}

}  // namespace mcreg::detail
