#pragma once

#include <mcreg/core/abi.h>

#include <vector>

namespace mcreg::slam {

/// Root mean square errors of a trajectory, as Sturm et al. (2012) define them.
struct TrajectoryError {
  double absolute = 0;              ///< Of the positions, after the rigid motion that fits them best.
  double relative_translation = 0;  ///< Of the motion from each pose to the next.
  double relative_rotation = 0;     ///< Of the same motions, in radians.
};

/// Compares poses one for one. Throws std::invalid_argument unless there are equally many, and at least one.
TrajectoryError trajectoryError(const std::vector<Eigen::Matrix4d>& estimate,
                                const std::vector<Eigen::Matrix4d>& reference);

}  // namespace mcreg::slam
