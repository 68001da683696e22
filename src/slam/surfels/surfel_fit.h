#pragma once

#include <mcreg/optimizer/subspace.h>

#include "slam/surfels/surfel_map.h"

namespace mcreg::detail {

/// How well a scan lies on a SurfelMap at one pose.
struct SurfelFit {
  Pose pose = Pose::Identity();
  double overlap = 0;      ///< The share of the points that fall into a surfel.
  double inliers = 0;      ///< The share that lie on theirs.
  double count = 0;        ///< Their number.
  double gap = 0;          ///< Their root mean square distance from the surfaces.
  double consistency = 0;  ///< Support over support and conflict, for the motion where that is least.
  double violations = 0;   ///< As violationRatio(), if that was asked.
  Matrix6d motion = Matrix6d::Zero(), support = Matrix6d::Zero();  ///< As in Evidence.
};

/// The share of `points` that lie on the surfels of `level`.
double inlierRatio(const Table& points, const SurfelMap& map, const Pose& pose, std::size_t level);

SurfelFit measureFit(const Table& points, const SurfelMap& map, const Pose& pose, const Freedom& freedom);

}  // namespace mcreg::detail
