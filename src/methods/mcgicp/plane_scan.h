#pragma once

#include "methods/scan.h"

namespace mcreg::detail {

/// If `points`, of which `scan` has been made, are a 2-D scan in any plane: lays them into the xy plane, turns the
/// scan's frame to match, and returns true.
bool layFlat(Downsampled& points, Scan& scan);

}  // namespace mcreg::detail
