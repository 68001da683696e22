#pragma once

#include "engine/lazy_scan.h"
#include "slam/maps/terrain.h"

namespace mcreg::detail {

/// Whether a scan is laid out as a camera's is: all in front, along z.
bool isCameraView(const CloudView& scan);

/// The terrain in each of a depth camera's views; none if they show no floor. A `cell` of 0 is 5 cm.
///
/// One such view is too narrow to tell the floor from a table, and many show no floor at all. So one level floor is
/// found for the whole run. If the world's vertical `up` is not known, the camera must be upright, and look down by at
/// most 60°.
std::vector<Terrain> surveyFloor(const std::vector<Keyframe>& views, const std::optional<Eigen::Vector3d>& up,
                                 const GroundOptions& options, double cell);

}  // namespace mcreg::detail
