#pragma once

#include <mcreg/core/pose.h>

namespace mcreg::detail {

/// The information of a pose graph's edge, from a covariance like a Result's. g2o's error is the translation, then half
/// the rotation vector (in SE(2) the whole angle), in the measurement's axes.
Matrix6d g2oInformation(const Pose& measured, const Matrix6d& uncertainty, bool planar);

}  // namespace mcreg::detail
