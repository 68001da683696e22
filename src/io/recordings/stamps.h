#pragma once

#include <filesystem>
#include <optional>
#include <vector>

namespace mcreg::io::detail {

/// The ticks in a second with which `stamp` is a Unix time from 1990 to 2100.
std::optional<double> ticksOfDate(double stamp);

/// Converts stamps in milli-, micro- or nanoseconds. The unit shows in a date's size, or else in the steps between
/// scans.
std::vector<double> inSeconds(std::vector<double> stamps);

/// The times in seconds that end the files' names; none if those are mere numbers, as they are unless they are dates or
/// have fractions.
std::vector<double> stampsInNames(const std::vector<std::filesystem::path>& paths);

}  // namespace mcreg::io::detail
