#pragma once

#include <vector>

namespace mcreg::detail {

/// How often a sensor gives a scan.
struct Period {
  double seconds = 0;   ///< 0 if the stamps do not advance.
  bool steady = false;  ///< Nearly all scans keep it. Keyframes, which were chosen by distance, do not.
};

/// From the intervals between successive stamps. Stamps that come in bunches, a few strays and a few gaps do not change
/// it. `expected` is the period as far as it was known before.
Period periodOf(const std::vector<double>& intervals, double expected);

}  // namespace mcreg::detail
