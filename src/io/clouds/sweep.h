#pragma once

#include "io/clouds/formats.h"

namespace mcreg::io::detail {

/// Seconds from one scan to the next, where nothing says.
inline constexpr double kAssumedPeriod = 0.1;

/// Each point's time in seconds after the scan's `stamp`, or NaN for a stray value; empty if the file does not say.
/// Times from 0 to 1 are shares of `period`. If they count from neither the stamp nor the stamp's own zero, the stamp
/// is taken to be the sweep's start.
std::vector<float> sweepTimes(const Records& records, double stamp, double period);

}  // namespace mcreg::io::detail
