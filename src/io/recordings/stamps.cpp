#include "io/recordings/stamps.h"

#include <mcreg/core/statistics.h>

#include <set>

#include "io/text/text.h"

namespace mcreg::io::detail {

std::optional<double> ticksOfDate(double stamp) {
  for (const double ticks : {1.0, 1e3, 1e6, 1e9}) {
    if (stamp / ticks > 6.3e8 && stamp / ticks < 4.1e9) return ticks;
  }
  return std::nullopt;
}

std::vector<double> inSeconds(std::vector<double> stamps) {
  if (stamps.empty()) return stamps;
  std::vector<double> steps;
  for (std::size_t i = 1; i < stamps.size(); ++i) steps.push_back(std::abs(stamps[i] - stamps[i - 1]));
  // No scans are hours apart. But a step of 100 may be a surveyor's seconds, so milliseconds need a date.
  const double step = mcreg::detail::median(steps), by_step = step > 5e6 ? 1e9 : step > 1e4 ? 1e6 : 1;
  const std::optional<double> date = ticksOfDate(stamps[stamps.size() / 2]);
  const double ticks = std::max(date.value_or(1), by_step);
  for (double& stamp : stamps) stamp /= ticks;
  return stamps;
}

std::vector<double> stampsInNames(const std::vector<std::filesystem::path>& paths) {
  std::vector<double> stamps;
  std::set<std::string> prefixes;
  bool dates = true, fractions = false;
  for (const std::filesystem::path& path : paths) {
    const std::string stem = path.stem().string();
    const std::size_t first = stem.find_last_not_of("0123456789.") + 1;
    const std::optional<double> number = parseNumber(std::string_view(stem).substr(first));
    if (!number) return {};
    const double stamp = *number;
    stamps.push_back(stamp);
    prefixes.insert(stem.substr(0, first));
    dates = dates && ticksOfDate(stamp);
    fractions = fractions || (first == 0 && stem.find('.') != std::string::npos);
  }
  const bool distinct = std::set(stamps.begin(), stamps.end()).size() == stamps.size();
  return prefixes.size() == 1 && distinct && (dates || fractions) ? inSeconds(stamps) : std::vector<double>();
}

}  // namespace mcreg::io::detail
