#pragma once

#include "methods/scan_pair.h"
#include "verdict/verdict.h"

namespace mcreg::detail {

/// One run of a method from one start, with the checks on its answer.
struct Hypothesis {
  Solution solution;
  Evidence evidence;
  Verdict verdict;

  const Pose& pose() const { return solution.summary.pose; }
};

}  // namespace mcreg::detail
