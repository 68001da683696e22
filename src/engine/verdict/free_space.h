#pragma once

#include "engine/verdict/cloud_evidence.h"
#include "engine/verdict/regional_count.h"

namespace mcreg::detail {

/// The points of one cloud that stand where the other's sensor saw straight through. Both are sums over the whole
/// cloud.
struct Violations {
  RegionalCount count;
  Matrix6d conflict = Matrix6d::Zero();  ///< As in Information, for steps of the pose that moves those points.
};

/// Looks at up to `sample_size` points of `surface`, which `pose` takes to `other`, the surface that the rays end on.
/// Their sensor may have been `sensor_motion` from its place.
Violations findViolations(const Surface& surface, const Pose& pose, const Surface& other, const Rays& rays,
                          double sensor_motion, std::size_t sample_size);

/// The violations of both clouds, over all their points.
double violationShare(const Scan& source, const Scan& target, const Pose& pose);

}  // namespace mcreg::detail
