#pragma once

#include <mcreg/core/pose.h>

namespace mcreg::detail {

/// Point `index` of a sequence that fills the cube [-1, 1]⁶ evenly however early it is cut off: multiples of the
/// powers of 1 / φ₆, where φ₆⁷ = φ₆ + 1.
inline Vector6d scatter(int index) {
  constexpr double kPhi = 1.1127756842787055;
  Vector6d point;
  for (int k = 0; k < 6; ++k) point[k] = 2 * std::fmod(0.5 + (index + 1) * std::pow(kPhi, -(k + 1)), 1.0) - 1;
  return point;
}

}  // namespace mcreg::detail
