#pragma once

#include "methods/scan.h"

namespace mcreg::detail {

/// The rays of a prepared scan. Many files do not say where the sensor was, and their origin is anywhere, so the
/// `stated` place, in the user's coordinates, is put to the test. If it fails, a sensor that looked all around is
/// sought among its points. Empty if no place passes.
Rays findRays(const Scan& scan, const Eigen::Vector3d& stated);

}  // namespace mcreg::detail
