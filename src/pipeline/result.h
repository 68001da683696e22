#pragma once

#include "verdict/hypothesis.h"

namespace mcreg::detail {

/// Puts a hypothesis into the user's frames, with its covariance, and fuses the prior if there is one.
Result makeResult(const ScanPair& pair, const Hypothesis& hypothesis);

/// The result of not being able to try: the guess, with a covariance that gives it no weight.
Result refusal(Status status, std::string message, const Eigen::Matrix4d& guess);

}  // namespace mcreg::detail
