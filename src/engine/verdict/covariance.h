#pragma once

#include "engine/verdict/hypothesis.h"

namespace mcreg::detail {

// Covariances are those of a step from the hypothesis's pose, in the scans' own coordinates.

/// Between two clouds, along the directions `firm`.
Matrix6d cloudCovariance(const ScanPair& pair, const Hypothesis& hypothesis, const Steps& firm);

/// On a map of that voxel, along the directions `firm`.
Matrix6d mapCovariance(const Evidence& evidence, const Steps& firm, double voxel);

/// The squared Mahalanobis distance from the hypothesis's pose to where the shapes alone would put it, by their own
/// covariance.
double surpriseOfShapes(const ScanPair& pair, const Hypothesis& hypothesis);

}  // namespace mcreg::detail
