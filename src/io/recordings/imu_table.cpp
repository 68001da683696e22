// An IMU's samples as a table in text.
#include <mcreg/core/statistics.h>

#include <algorithm>
#include <array>

#include "io/recordings/parsers.h"
#include "io/recordings/stamps.h"

namespace mcreg::io::detail {
namespace {

constexpr std::size_t kNoColumn = std::string::npos;

/// Where the values stand in a row.
struct ImuColumns {
  std::size_t time = 0;
  std::size_t nanoseconds = kNoColumn;  ///< If the time is split, as in ROS's header.
  std::array<std::size_t, 6> values{1, 2, 3, 4, 5, 6};
  double rate_unit = 1;
  std::size_t count = 7;
};

/// A column's name in lower case, as its letters alone, and the unit in brackets after it.
struct ColumnName {
  std::string letters;
  std::string unit;

  bool has(std::string_view part) const { return letters.find(part) != std::string::npos; }
};

std::vector<ColumnName> namesOf(const RowReader& row) {
  std::vector<ColumnName> names;
  for (std::size_t cell = 0; cell < row.size(); ++cell) {
    const std::string text = lowerCase(row.cells()[cell]);
    const std::size_t bracket = std::min(text.find_first_of("[("), text.size());
    ColumnName name{text.substr(0, bracket), text.substr(bracket)};
    const auto is_other = [](char c) { return c < 'a' || c > 'z'; };
    name.letters.erase(std::remove_if(name.letters.begin(), name.letters.end(), is_other), name.letters.end());
    if (bracket == 0 && !text.empty() && !names.empty()) {  // A unit as a word of its own.
      names.back().unit = name.unit;
    } else if (cell > 0 || text.empty() || text.find_first_not_of("#%/") != std::string::npos) {
      names.push_back(name);
    }
  }
  return names;
}

/// 0 to 2 for an angular rate, 3 to 5 for an acceleration. "wx", "gyro_x", "xacc" and "w_RS_S_x" all count.
std::optional<std::size_t> valueNamed(const ColumnName& name) {
  if (name.letters.size() < 2 || name.has("cov") || name.has("bias") || name.has("angularacc")) return std::nullopt;
  const auto is_axis = [](char c) { return c >= 'x' && c <= 'z'; };
  const bool axis_last = is_axis(name.letters.back());
  const char axis = axis_last ? name.letters.back() : name.letters.front();
  if (!is_axis(axis)) return std::nullopt;
  const std::string rest = name.letters.substr(axis_last ? 0 : 1, name.letters.size() - 1);
  if (name.has("acc") || rest == "a" || rest == "f" || rest == "arss") return 3 + axis - 'x';
  const bool turns = name.has("gyr") || name.has("omega") || name.has("rate") || (name.has("ang") && name.has("vel"));
  if (turns || rest == "w" || rest == "g" || rest == "wrss") return axis - 'x';
  return std::nullopt;
}

/// Nothing unless the row names all six values.
std::optional<ImuColumns> columnsNamed(const RowReader& row) {
  const std::vector<ColumnName> names = namesOf(row);
  ImuColumns columns;
  columns.values.fill(kNoColumn);
  columns.count = names.size();
  int best_time = 0;
  for (std::size_t k = 0; k < names.size(); ++k) {
    const ColumnName& name = names[k];
    if (const std::optional<std::size_t> value = valueNamed(name)) {
      if (columns.values[*value] == kNoColumn) columns.values[*value] = k;
      const bool in_degrees = name.unit.find("deg") != std::string::npos ||
                              name.unit.find("dps") != std::string::npos || name.unit.find("°") != std::string::npos;
      if (*value < 3 && in_degrees) columns.rate_unit = mcreg::detail::kDegree;
    } else if ((name.has("nanosec") || name.has("nsec")) && best_time > 0 && names[columns.time].has("sec")) {
      columns.nanoseconds = k;
    } else {
      // A message's own stamp is better than the time at which it was recorded.
      const bool is_time = name.has("time") || name.has("sec") || name.letters == "t" || name.letters == "ts";
      const int rank = name.has("header") && name.has("stamp") ? 2 : is_time || name.has("stamp") ? 1 : 0;
      if (rank > best_time) columns.time = k;
      best_time = std::max(best_time, rank);
    }
  }
  const auto is_a_value = [&](std::size_t column) {
    return std::count(columns.values.begin(), columns.values.end(), column) > 0;
  };
  if (is_a_value(kNoColumn) || is_a_value(columns.time)) return std::nullopt;
  return columns;
}

/// Skips titles and headers, up to the first row of numbers.
ImuColumns findColumns(RowReader& row) {
  std::optional<ImuColumns> named;
  while (row.next()) {
    const std::size_t time = named ? named->time : 0;
    if (row.isComment() || !row.isNumber(time)) {
      if (const std::optional<ImuColumns> columns = columnsNamed(row)) {
        named = columns;
      } else if (named && !row.isComment() && row.isNumber(named->values[0])) {
        return *named;  // A row whose time is broken.
      }
    } else if (named || row.size() == ImuColumns().count) {
      return named.value_or(ImuColumns());
    } else {
      try {
        row.fail(
            "it needs a time, three angular rates and three accelerations, or a header that names them, such as "
            "t,wx,wy,wz,ax,ay,az");
      } catch (const FormatError& error) {
        throw NotAnImuTable(error.what());
      }
    }
  }
  throw NotAnImuTable("it has no samples");
}

}  // namespace

std::vector<slam::ImuSample> parseImu(std::string_view bytes) {
  const std::string text = decodeText(bytes);
  RowReader row(text);
  const ImuColumns columns = findColumns(row);
  std::vector<slam::ImuSample> samples;
  do {
    if (row.size() > columns.count)
      row.fail("it has " + std::to_string(row.size()) + " values, and there are " + std::to_string(columns.count) +
               " columns");
    slam::ImuSample& sample = samples.emplace_back();
    sample.time = row.finiteNumber(columns.time);
    if (columns.nanoseconds != kNoColumn) sample.time += 1e-9 * row.finiteNumber(columns.nanoseconds);
    for (int k = 0; k < 3; ++k) {
      sample.angular_rate[k] = columns.rate_unit * row.finiteNumber(columns.values[k]);
      sample.acceleration[k] = row.finiteNumber(columns.values[3 + k]);
    }
    if (std::max(sample.angular_rate.norm(), sample.acceleration.norm()) > 1e9) row.fail("no IMU measures so much");
  } while (row.nextUncommented());
  orderInSeconds(samples);
  return samples;
}

void orderInSeconds(std::vector<slam::ImuSample>& samples) {
  std::stable_sort(samples.begin(), samples.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
  std::vector<double> steps;
  for (std::size_t i = 1; i < samples.size(); ++i) {
    if (samples[i].time > samples[i - 1].time) steps.push_back(samples[i].time - samples[i - 1].time);
  }
  // An IMU gives between 4 and 4,000 samples a second, and only one unit of time makes that so.
  double ticks = 1;
  for (const double step = mcreg::detail::median(steps); step / ticks > 0.25 && ticks < 1e9;) ticks *= 1000;
  if (!samples.empty()) ticks = ticksOfDate(samples[samples.size() / 2].time).value_or(ticks);
  for (slam::ImuSample& sample : samples) sample.time /= ticks;
}

}  // namespace mcreg::io::detail
