#pragma once

#include <mcreg/covariance/surface.h>

namespace mcreg::detail {

/// About `count` points with their covariances, each drawn by the leverage nᵀ (mean n nᵀ)⁻¹ n of its normal. So each
/// direction gets its share, and a floor does not set the robust scale for the box that stands on it.
Surface balancedSample(const Surface& surface, std::size_t count);

}  // namespace mcreg::detail
