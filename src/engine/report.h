#pragma once

#include "engine/estimate.h"

namespace mcreg::detail {

/// Rewrites a step from `pose` in the user's frames as one in the problem's own, and the reverse.
Matrix6d stepsFromUser(const Context& context, const Pose& pose);
Matrix6d stepsToUser(const Context& context, const Pose& pose);

/// Puts a decision into the user's frames, with its covariance. Fuses `options.prior` if there is one.
Estimate report(const Problem& problem, const Decision& decision, const Options& options, bool pulled = false);

/// Unit vectors that span what `projector` projects onto. Pure motions along the axes are easier to read than
/// eigenvectors, so they are as near to those as they can be.
std::vector<Vector6d> directionsNearAxes(Matrix6d projector);

}  // namespace mcreg::detail
