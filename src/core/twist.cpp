#include "core/twist.h"

namespace mcreg::detail {

Pose motionOver(const Vector6d& velocity, double seconds) {
  const Eigen::Vector3d turn = seconds * velocity.head<3>();
  const Eigen::Vector3d shift = seconds * velocity.tail<3>();
  const double angle = turn.norm();
  const double a = angle < 1e-4 ? 0.5 : (1 - std::cos(angle)) / (angle * angle);
  const double b = angle < 1e-4 ? 1.0 / 6 : (angle - std::sin(angle)) / (angle * angle * angle);
  return Eigen::Translation3d(shift + a * turn.cross(shift) + b * turn.cross(turn.cross(shift))) *
         Pose(rotationFromVector(turn));
}

Vector6d twistOf(const Pose& motion) {
  const Eigen::Vector3d turn = rotationVector(motion.linear());
  const Eigen::Vector3d chord = motion.translation();
  const double half = turn.norm() / 2;
  const double c = half < 1e-4 ? 1.0 / 12 : (1 - half / std::tan(half)) / (4 * half * half);
  // The chord of a turn points halfway through it; the velocity points along its start.
  return (Vector6d() << turn, chord - turn.cross(chord) / 2 + c * turn.cross(turn.cross(chord))).finished();
}

}  // namespace mcreg::detail
