#pragma once

#include <algorithm>

namespace mcreg::detail {

/// Log-odds of occupancy given a return, p = 0.7, and given a ray that passes, p = 0.4.
inline constexpr float kHit = 0.85F, kMiss = -0.4F;

/// Bayes's update, bounded so that a cell can still change when the world does.
inline float updated(float log_odds, float evidence) { return std::clamp(log_odds + evidence, -2.0F, 3.5F); }

}  // namespace mcreg::detail
