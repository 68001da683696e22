#pragma once

#include <mcreg/io/cloud_file.h>

namespace mcreg::io::detail {

/// Each point's time in seconds after the scan's `stamp`, or NaN for a stray value; empty if the file does not say.
/// Times from 0 to 1 are shares of `period`. If they count from neither the stamp nor the stamp's own zero, the stamp
/// is taken to be the sweep's start.
std::vector<float> sweepTimes(const CloudFile& file, double stamp, double period);

}  // namespace mcreg::io::detail
