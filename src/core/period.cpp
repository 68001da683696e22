#include "core/period.h"

#include <mcreg/core/statistics.h>

#include <numeric>

namespace mcreg::detail {
namespace {

/// A bunch is one long interval and the short ones after it. Each of its scans gets an equal share of their sum.
std::vector<double> withoutBunches(std::vector<double> intervals, double expected) {
  for (double& interval : intervals) interval = std::isfinite(interval) ? std::max(interval, 0.0) : 0;
  std::vector<double> sorted = intervals;
  const double shortest = std::max(expected, quantile(sorted, 0.7)) / 3;
  for (auto first = intervals.begin(); first != intervals.end();) {
    const auto end = std::find_if(first + 1, intervals.end(), [&](double interval) { return interval >= shortest; });
    std::fill(first, end, std::accumulate(first, end, 0.0) / static_cast<double>(end - first));
    first = end;
  }
  return intervals;
}

/// Whether most values are within `tolerance` of their median, as a share of it.
bool areAlike(std::vector<double> values, double tolerance) {
  const double usual = median(values);
  for (double& value : values) value = std::abs(value - usual);
  return quantile(values, 0.7) <= tolerance * usual;
}

}  // namespace

Period periodOf(const std::vector<double>& intervals, double expected) {
  constexpr std::ptrdiff_t kSpan = 6;  // Intervals. Jitter cancels in their sum, and a changing rate does not.
  std::vector<double> even = withoutBunches(intervals, expected);
  std::vector<double> spans;
  for (auto first = even.begin(); even.end() - first >= kSpan; ++first)
    spans.push_back(std::accumulate(first, first + kSpan, 0.0));
  const bool steady = spans.size() > 2 && (areAlike(even, 0.15) || areAlike(spans, 0.08));
  return {median(even), steady};
}

}  // namespace mcreg::detail
