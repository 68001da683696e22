#pragma once

#include <mcreg/core/pose.h>

#include <array>
#include <vector>

namespace mcreg {

/// Which parts of the pose may differ from the guess, in the target's axes.
struct DegreesOfFreedom {
  std::array<bool, 3> rotation = {true, true, true};     ///< About x, y and z.
  std::array<bool, 3> translation = {true, true, true};  ///< Along x, y and z.

  /// x, y and yaw.
  static DegreesOfFreedom planar() { return {{false, false, true}, {true, true, false}}; }
  /// No rotation.
  static DegreesOfFreedom translationOnly() { return {{false, false, false}, {true, true, true}}; }
  /// Rotation about the z axis through the source frame's origin.
  static DegreesOfFreedom yawOnly() { return {{false, false, true}, {false, false, false}}; }
};

}  // namespace mcreg
