#pragma once

#include "engine/lazy_scan.h"
#include "slam/tracking/sweep.h"

namespace mcreg::detail {

/// The velocity during a sweep, from how its early and its late points lie on the map. The scan was deskewed by `used`,
/// and lies at `pose`. If it may be `far_off`, coarse levels go first.
///
/// Without an IMU, the step from the scan before is the only other witness. But an error in the velocity bends the
/// scan, which moves its pose, and so that step: on its own, this loop can swing ever wider.
Vector6d fitSweep(LazyScan& scan, const IncrementalMap& map, const Pose& pose, const Sweep& used,
                  const UncertainVelocity& expected, bool far_off);

}  // namespace mcreg::detail
