#pragma once

#include <mcreg/core/pose.h>

#include <array>

namespace mcreg::detail {

/// The R that maximizes tr(R s) for s = Σ p qᵀ, by Horn's quaternion. A locked axis has no part in it.
Eigen::Matrix3d bestRotation(const Eigen::Matrix3d& s, const std::array<bool, 3>& free);

}  // namespace mcreg::detail
