#pragma once

#include "verdict/hypothesis.h"

namespace mcreg::detail {

/// The covariance of a step from the hypothesis's pose, in the scans' own coordinates.
Matrix6d poseCovariance(const ScanPair& pair, const Hypothesis& hypothesis);

/// The squared Mahalanobis distance from the hypothesis's pose to where the shapes alone would put it, by their own
/// covariance.
double surpriseOfShapes(const ScanPair& pair, const Hypothesis& hypothesis);

}  // namespace mcreg::detail
