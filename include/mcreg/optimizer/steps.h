#pragma once

#include <mcreg/core/pose.h>

namespace mcreg::detail {

/// Up to six steps, as columns.
using Steps = Eigen::Matrix<double, 6, Eigen::Dynamic, 0, 6, 6>;
using SmallMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, 6, 6>;

}  // namespace mcreg::detail
