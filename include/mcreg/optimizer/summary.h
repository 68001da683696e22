#pragma once

#include <mcreg/core/pose.h>

#include <vector>

namespace mcreg::detail {

struct StopCriteria {
  int max_iterations = 0;
  int inner_steps = 1;       ///< Steps on the same matches.
  double radius = 1;         ///< Of the source: turns an angle into a length.
  double translation = 0;    ///< An iteration that shifts less than this ...
  double rotation = 0;       ///< ... and turns less than this is the last.
  double relative_cost = 0;  ///< So is one that changes the cost by less than this share.
};

struct Summary {
  Pose pose = Pose::Identity();
  bool converged = false;
  std::size_t matches = 0;
  std::vector<double> costs;  ///< For each match, at the start of each iteration.
};

/// Fewer matches than degrees of freedom fix nothing.
inline constexpr std::size_t kLeastMatches = 3;

}  // namespace mcreg::detail
