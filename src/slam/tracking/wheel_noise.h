#pragma once

#include <mcreg/methods/options.h>

namespace mcreg::detail {

/// Wheels are good to a tenth of the way and of the turn, slip when they turn, and know nothing of bumps.
inline Prior withWheelNoise(const Pose& motion) {
  const double way = motion.translation().norm();
  const double turn = rotationVector(motion.linear()).norm();
  Vector6d sigma;
  sigma << Eigen::Vector3d::Constant(0.01 + 0.1 * turn + 0.05 * way),
      Eigen::Vector3d::Constant(0.02 + 0.08 * way + 0.05 * turn);
  return {motion.matrix(), sigma.cwiseAbs2().asDiagonal()};
}

}  // namespace mcreg::detail
