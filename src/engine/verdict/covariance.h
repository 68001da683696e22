#pragma once

#include "engine/verdict/hypothesis.h"

namespace mcreg::detail {

// Covariances are those of a step from the hypothesis's pose, in the scans' own coordinates.

/// Between two clouds, along the directions `firm`.
Matrix6d cloudCovariance(const ScanPair& pair, const Hypothesis& hypothesis, const Steps& firm);

/// On a map, from the Hessian of its cost, along the directions `firm`.
Matrix6d mapCovariance(const Matrix6d& information, const Evidence& evidence, const Steps& firm);

/// The squared Mahalanobis distance from the hypothesis's pose to where the shapes alone would put it, by their own
/// covariance.
double surpriseOfShapes(const ScanPair& pair, const Hypothesis& hypothesis);

}  // namespace mcreg::detail
