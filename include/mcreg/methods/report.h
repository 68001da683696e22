#pragma once

#include <mcreg/methods/pairing.h>
#include <mcreg/methods/verdict.h>

namespace mcreg::detail {

/// One run of a method from one start, with the checks on its answer.
struct Attempt {
  Solution solution;
  Evidence evidence;
  Verdict verdict;

  const Pose& pose() const { return solution.summary.pose; }
};

/// Puts an attempt into the user's frames, with its covariance, and fuses the prior if there is one.
Result report(const Pairing& pair, const Attempt& attempt);

/// The result of not being able to try: the guess, with a covariance that gives it no weight.
Result refusal(Status status, std::string message, const Eigen::Matrix4d& guess);

}  // namespace mcreg::detail
