#pragma once

#include <Eigen/Core>
#include <vector>

namespace mcreg::detail {

/// A colour for each point of a sample; NaN where there is none.
using ColorSample = std::vector<Eigen::Array3f>;

/// For each picture, the gains of red, green and blue that make it agree with the other pictures, and with the colours
/// that are `expected`, which may be none. On the whole the pictures stay as bright as they are.
std::vector<Eigen::Array3f> exposureGains(const std::vector<ColorSample>& pictures, const ColorSample& expected);

}  // namespace mcreg::detail
