#pragma once

#include "methods/scan_pair.h"
#include "verdict/verdict.h"

namespace mcreg::detail {

/// One run of a method from one start, with the checks on its answer.
struct Hypothesis {
  Solution solution;
  Evidence evidence;
  Verdict verdict;
  bool by_shape_alone = false;  ///< The method's channels were overruled.

  const Pose& pose() const { return solution.summary.pose; }
};

/// Gathers the evidence for a solution, and judges it.
Hypothesis weigh(const ScanPair& pair, Solution solution);

/// The one rule of decision. Of the hypotheses to which the evidence does not clearly prefer another, the nearest to
/// `start` wins. If one of the others would pass too, it is ambiguous.
Hypothesis decide(const ScanPair& pair, const Pose& start, std::vector<Hypothesis> hypotheses);

}  // namespace mcreg::detail
