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

/// Calls `visit(i, time)` for each point. The column's type is looked at once.
template <typename Visitor>
void forEachTime(const Column& column, std::size_t size, const Visitor& visit) {
  mcreg::detail::withScalarType(column.type, [&](auto zero) {
    for (std::size_t i = 0; i < size; ++i) {
      const auto stored = static_cast<double>(load<decltype(zero)>(mcreg::detail::address(column, i)));
      visit(i, stored * column.scale + column.offset);
    }
  });
}

/// The first and last of the valid points' times, without strays: those farther from the bulk than it is long.
std::pair<double, double> rangeOfTimes(const CloudView& points, const Column& column) {
  const auto is_valid = [&](std::size_t i) { return mcreg::detail::isValid(mcreg::detail::positionAt(points, i)); };
  std::vector<double> times;
  for (const std::size_t count : {std::size_t{2048}, points.size}) {
    if (times.size() >= 256) break;
    times.clear();
    for (const std::uint32_t i : mcreg::detail::evenSample(points.size, count)) {
      if (const double time = valueAt(column, i); std::isfinite(time) && is_valid(i)) times.push_back(time);
    }
  }
  const double early = mcreg::detail::quantile(times, 0.05);
  const double late = mcreg::detail::quantile(times, 0.95);
  std::pair range(early, late);
  forEachTime(column, points.size, [&](std::size_t i, double time) {
    if (time < range.first && time >= 2 * early - late && is_valid(i)) range.first = time;
    if (time > range.second && time <= 2 * late - early && is_valid(i)) range.second = time;
  });
  return range;
}

std::optional<Sweep> findSweep(const Records& records, std::optional<double> period) {
  const Field* field = findField(records.layout, "time");
  if (field == nullptr) return std::nullopt;
  const Column column = measurementsOf(records, *field);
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
  if (!sweep) return {};
  const double middle = middleAfter(stamp, *sweep, period);
  std::vector<float> times(records.size);
  forEachTime(sweep->times, records.size, [&](std::size_t i, double time) {
    times[i] = std::abs(time) <= sweep->seconds ? static_cast<float>(time + middle) : mcreg::detail::kNaN;
  });
  return times;
}

}  // namespace detail

std::optional<Column> CloudFile::pointTimes() const {
  const std::optional<detail::Sweep> sweep = detail::findSweep(*this, std::nullopt);
  return sweep ? std::optional(sweep->times) : std::nullopt;
}

}  // namespace mcreg::io
