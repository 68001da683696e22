#pragma once

#include <mcreg/io/cloud_file.h>

namespace mcreg::io::detail {

/// Each point's time in seconds from the middle of the sweep, or NaN for a stray value; empty if the file does not say.
/// Times from 0 to 1 are shares of `period`.
std::vector<float> sweepTimes(const CloudFile& file, double period);

}  // namespace mcreg::io::detail
