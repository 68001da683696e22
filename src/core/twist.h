#pragma once

#include <mcreg/core/pose.h>

namespace mcreg::detail {

/// Where the sensor gets to in `seconds` at a constant `velocity` (ω, v) in its own frame: the exponential of SE(3).
Pose motionOver(const Vector6d& velocity, double seconds);

/// The velocity that makes `motion` in one second: the logarithm of SE(3).
Vector6d twistOf(const Pose& motion);

}  // namespace mcreg::detail
