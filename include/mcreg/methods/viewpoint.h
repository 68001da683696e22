#pragma once

#include <mcreg/methods/scan.h>

namespace mcreg::detail {

/// The rays of a prepared scan. Many files do not say where the sensor was, and their origin is anywhere, so the place
/// that `cloud` gives is put to the test. If it fails, a sensor that looked all around is sought among the points.
/// Empty if no place passes, or if the cloud says that it has none.
Rays findRays(const Scan& scan, const CloudView& cloud);

}  // namespace mcreg::detail
