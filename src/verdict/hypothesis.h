#pragma once

#include <mcreg/methods/scan_pair.h>
#include "verdict/verdict.h"

namespace mcreg::detail {

/// How a pose stands out in a search of all poses.
struct Distinction {
  double inlier_ratio = 0;  ///< The share of the matched features that it satisfies.
  double runner_up = 0;     ///< The best score that was found elsewhere: what chance achieves in this scene.
};

/// One run of a method from one start, with the checks on its answer.
struct Hypothesis {
  Solution solution;
  Evidence evidence;
  Verdict verdict;
  bool by_shape_alone = false;               ///< The method's channels were overruled.
  std::optional<Distinction> distinction{};  ///< If there was such a search.
  std::vector<Pose> rivals{};                ///< Those that make it ambiguous, best first.

  const Pose& pose() const { return solution.summary.pose; }
};

/// Gathers the evidence for a solution, and judges it.
Hypothesis weigh(const ScanPair& pair, Solution solution);

/// The inlier ratio times the score over the runner-up's, less for violations: a bare corner fits in many rooms, but
/// few features say so, and it fits in other ways too. 0 if there was no search.
double prominence(const Hypothesis& hypothesis);

/// How far the pose is from `start`, beyond the reach of the checks, in radii of the scene.
double distanceFrom(const ScanPair& pair, const Pose& start, const Pose& pose);

/// The one rule of decision. Of the hypotheses to which the evidence does not clearly prefer another, the nearest to
/// `start` wins. If one of the others would pass too, it is ambiguous. And it must be better than chance would make the
/// best of all the poses that it was chosen from.
Hypothesis decide(const ScanPair& pair, const Pose& start, std::vector<Hypothesis> hypotheses);

/// Whether free space alone halves the odds of one, beside those of the other.
bool violatesFarMore(const Hypothesis& hypothesis, const Hypothesis& other);

}  // namespace mcreg::detail
