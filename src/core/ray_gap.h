#pragma once

#include <Eigen/Core>
#include <vector>

namespace mcreg::detail {

/// How far apart a scan's rays are where they are sparsest, such as from one ring to the next. `places` are their
/// directions on a plane: pixels, or two angles. Squares of the edge that is returned leave next to none empty. It is
/// `widest` for rays that fill no area, as those of a 2-D laser.
float gapBetweenRays(const std::vector<Eigen::Vector2f>& places, float widest);

}  // namespace mcreg::detail
