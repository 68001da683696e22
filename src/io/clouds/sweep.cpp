#include "io/clouds/sweep.h"

#include <mcreg/core/columns.h>
#include <mcreg/core/statistics.h>

namespace mcreg::io {
namespace detail {
namespace {

using mcreg::detail::valueAt;

struct Sweep {
  Column times;  ///< In seconds from the middle.
  double seconds;
  double middle;  ///< On the points' own clock.
};

/// The first and last of the valid points' times, without strays: those farther from the bulk than it is long.
std::pair<double, double> rangeOfTimes(const CloudView& points, const Column& column) {
  std::vector<double> times;
  for (std::size_t i = 0; i < points.size; ++i) {
    const double time = valueAt(column, i);
    if (std::isfinite(time) && mcreg::detail::isValid(mcreg::detail::positionAt(points, i))) times.push_back(time);
  }
  const double early = mcreg::detail::quantile(times, 0.05), late = mcreg::detail::quantile(times, 0.95);
  std::pair range(early, late);
  for (const double time : times) {
    if (time >= 2 * early - late && time <= 2 * late - early)
      range = {std::min(range.first, time), std::max(range.second, time)};
  }
  return range;
}

std::optional<Sweep> findSweep(const Records& records, std::optional<double> period) {
  const Field* field = findField(records.layout, "time");
  if (field == nullptr) return std::nullopt;
  const Column column = columnOf(records, *field);
  const auto range = rangeOfTimes(viewOf(records), column);
  const double span = range.second - range.first;
  const auto inUnit = [&](double unit) {
    Sweep sweep{column, span * unit, (range.first + range.second) / 2 * unit};
    sweep.times.scale *= unit;
    sweep.times.offset = -sweep.middle;
    return sweep;
  };
  if (period && range.first >= 0 && range.second <= 1 && span > 0.9) return inUnit(*period);
  // A sweep takes from a few milliseconds to under a second, which tells seconds from milli-, micro- and nanoseconds.
  for (const double unit : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (span * unit >= 0.002 && span * unit <= 0.9) return inUnit(unit);
  }
  return std::nullopt;
}

double middleAfter(double stamp, const Sweep& sweep, double period) {
  if (std::abs(sweep.middle) <= sweep.seconds) return sweep.middle;
  const double after = std::abs(sweep.middle) < std::abs(sweep.middle - stamp) ? sweep.middle : sweep.middle - stamp;
  return std::abs(after) <= std::max(period, sweep.seconds) ? after : sweep.seconds / 2;
}

}  // namespace

std::vector<float> sweepTimes(const Records& records, double stamp, double period) {
  const std::optional<Sweep> sweep = findSweep(records, period);
  std::vector<float> times(sweep ? records.size : 0);
  for (std::size_t i = 0; sweep && i < times.size(); ++i) {
    const double time = valueAt(sweep->times, i);
    times[i] = std::abs(time) <= sweep->seconds ? static_cast<float>(time + middleAfter(stamp, *sweep, period))
                                                : mcreg::detail::kNaN;
  }
  return times;
}

}  // namespace detail

std::optional<Column> CloudFile::pointTimes() const {
  const std::optional<detail::Sweep> sweep = detail::findSweep(*this, std::nullopt);
  return sweep ? std::optional(sweep->times) : std::nullopt;
}

}  // namespace mcreg::io
