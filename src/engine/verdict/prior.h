#pragma once

#include <mcreg/core/pose.h>

#include <optional>
#include <vector>

namespace mcreg::detail {

/// What is known about a pose before the scan is looked at. It sets where proposers search, and how much a distant pose
/// must prove.
struct PosePrior {
  Pose pose = Pose::Identity();
  std::optional<Matrix6d> covariance{};  ///< None for a mere guess.
  std::vector<Pose> alternatives{};      ///< Where the sensor would be had it done something else, such as stop.
  double largest_turn = kPi;             ///< Radians from the pose or an alternative, beyond which nothing is believed.
  /// Below 1 if the scan may not be near the pose at all, as for a loop closure. Every fit must then be that much
  /// better.
  double belief = 1;
  /// Directions that the scene leaves free stay at `pose`. A caller that fuses by the covariance has no need of it.
  bool holds_weak_directions = false;
  /// It is a filter's prediction, and is minimized together with the cost of a map: the update of an iterated filter.
  bool pulls = false;
};

}  // namespace mcreg::detail
