#pragma once

#include <functional>

#include "slam/surfels/surfel_map.h"
#include "slam/tracking/registration.h"

namespace mcreg::detail {

/// What the surfels cannot tell. Each costs more than they do, and is asked only in doubt.
struct Advisers {
  std::function<double(const Pose&)> violations;  ///< As violationRatio().
  std::function<Registration(const Pose& guess, int search_budget)> method;
  bool has_channels = false;  ///< Then the method can hold what the shapes leave free.
};

/// Where a scan lies on the map. If it fits worse than usual near the prediction, the search widens.
Registration locate(const PointPyramid& scan, const SurfelMap& map, const Prediction& prediction,
                    const Options& options, const Advisers& advisers);

}  // namespace mcreg::detail
