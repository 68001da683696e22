#pragma once

#include "engine/estimate.h"

namespace mcreg::detail {

/// Rewrites a step from `pose` in the user's frames as one in the problem's own, and the reverse.
Matrix6d stepsFromUser(const Context& context, const Pose& pose);
Matrix6d stepsToUser(const Context& context, const Pose& pose);

/// Puts a decision into the user's frames, with its covariance. Fuses `options.prior` if there is one.
Estimate report(const Problem& problem, const Decision& decision, const Options& options, bool pulled = false);

}  // namespace mcreg::detail
