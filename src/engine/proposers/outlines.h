#pragma once

#include <functional>
#include <optional>

namespace mcreg::detail {

/// Two faces of a box leave a slide along their edge free, but for their ends: slid either way, one cloud reaches into
/// space that the other saw to be empty. Given the share of points that violate free space after a slide by some
/// length, returns the shortest slide that keeps clear of both ends; nothing if an end is not seen, or none is near.
std::optional<double> slideBetweenOutlines(const std::function<double(double)>& violations, double voxel);

}  // namespace mcreg::detail
