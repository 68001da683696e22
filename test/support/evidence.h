#pragma once

#include "engine/verdict/decision.h"
#include "support/aligning.h"

// Made-up evidence, for a scene of radius 1 and a voxel of 0.01.
namespace mcreg::test {

inline const detail::Context kUnitScene{Freedom(), 0.01, 1, 1};

/// A perfect fit, in which a fifth of every motion crosses a surface. Along x, that share is `along_x`.
inline detail::Evidence perfectFit(double along_x = 0.2) {
  detail::Evidence evidence;
  evidence.near_share = 1;
  evidence.near_points = 1000;
  evidence.overlap = 1;
  evidence.surface_agreement = 1;
  evidence.radius = 1;
  evidence.motion = Matrix6d::Identity();
  evidence.shape.support = 0.2 * Matrix6d::Identity();
  evidence.shape.support(3, 3) = along_x;
  return evidence;
}

inline Solution convergedAt(const Pose& pose) { return {{pose, true, 1000, {1.0}}, nullptr}; }

}  // namespace mcreg::test
