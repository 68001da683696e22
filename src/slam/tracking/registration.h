#pragma once

#include <mcreg/methods/options.h>

#include "slam/tracking/motion_filter.h"

namespace mcreg::detail {

/// How well scans lie on the surfels.
struct FitLevel {
  double inliers = 1;      ///< The share of the points that do.
  double consistency = 1;  ///< Support over support and conflict, for the motion where that is least.
};

/// Where a scan is expected.
struct Prediction {
  UncertainPose expected;
  std::vector<Pose> alternatives;  ///< Where it would be if the sensor had done something else, such as stop.
  std::optional<FitLevel> usual;   ///< Of the scans before.
};

/// Where a map puts a scan.
struct Registration {
  UncertainPose measured;  ///< In the world. Along a direction that the scene leaves free, the covariance is vast.
  Status status = Status::Ok;
  std::string message;
  double novelty = 1;    ///< The share of the scan that the map lacks.
  bool refuted = false;  ///< It fits nowhere, so `measured` says nothing.
  std::optional<FitLevel> fit{};
  Matrix6d doubt = Matrix6d::Zero();  ///< The spread of the other poses that it may have, if it is not trusted.
};

}  // namespace mcreg::detail
