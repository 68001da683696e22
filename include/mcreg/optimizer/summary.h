#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/core/shared_layout.h>

#include <vector>

namespace mcreg {

/// When minimize() stops.
struct StopCriteria {
  int max_iterations = 50;  ///< Rounds of matching.
  int inner_steps = 1;      ///< Steps on the same matches.
  double radius = 1;        ///< Of the source. It turns an angle into a length.
  double translation =
      1e-6;  ///< An iteration that shifts less than this length, and turns less than `rotation`, is the last.
  double rotation = 1e-6;    ///< In radians.
  double relative_cost = 0;  ///< An iteration that changes the cost by less than this share is the last too.
};

/// What minimize() found.
struct Summary {
  Eigen::Isometry3d pose = Eigen::Isometry3d::Identity();  ///< The last one.
  bool converged = false;                                  ///< The pose stopped changing before the iteration cap.
  std::size_t matches = 0;                                 ///< In the last iteration.
  std::vector<double> costs;                               ///< The cost for each match, at the start of each iteration.
};

namespace detail {

/// A pose needs at least three points.
inline constexpr std::size_t kLeastMatches = 3;

}  // namespace detail
}  // namespace mcreg
