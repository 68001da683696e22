// Clouds as text: .xyz, .txt, .csv and .pts, with or without a header row.
#include <mcreg/core/statistics.h>

#include "io/clouds/formats.h"

namespace mcreg::io::detail {
namespace {

constexpr std::size_t kMostTitleRows = 100;

/// The row's cells as names, without a comment mark in front or a unit, such as "(m)", as a word of its own.
std::vector<std::string> namesIn(const RowReader& row) {
  std::vector<std::string> names;
  for (std::size_t cell = 0; cell < row.size(); ++cell) {
    std::string_view name = row.cells()[cell];
    if (!name.empty() && meaningOf(name).empty()) continue;
    if (cell == 0) name.remove_prefix(std::min(name.size(), name.find_first_not_of("/#% ")));
    names.push_back(name.empty() ? "column_" + std::to_string(cell + 1) : std::string(name));
  }
  return names;
}

int countCoordinates(const std::vector<std::string>& names) {
  int found = 0;
  for (const char* axis : {"x", "y", "z"}) {
    const auto is_axis = [&](const std::string& name) { return meaningOf(name) == axis; };
    if (std::any_of(names.begin(), names.end(), is_axis)) ++found;
  }
  return found;
}

/// Under a header, a point may have labels and gaps; without one, it is numbers throughout.
bool startsData(const RowReader& row, bool has_header) {
  std::size_t numbers = 0;
  for (std::size_t cell = 0; cell < row.size(); ++cell) numbers += row.isNumber(cell) ? 1 : 0;
  return !row.isComment() && numbers >= 3 && (has_header || numbers == row.size());
}

template <typename Test>
bool threeColumnsPass(const CloudFile& cloud, std::size_t first, const Test& test) {
  if (first + 3 > cloud.fields.size()) return false;
  const std::vector<std::uint32_t> sample = mcreg::detail::evenSample(cloud.size(), 512);
  return std::all_of(sample.begin(), sample.end(), [&](std::uint32_t i) {
    Eigen::Array3d v;
    for (int k = 0; k < 3; ++k) v[k] = valueAt(columnOf(cloud, cloud.fields[first + k]), i);
    return v.isNaN().any() || test(v);
  });
}

/// Without a header: x y z, then normals wherever three columns make unit vectors, then colour, then intensity.
void nameColumns(CloudFile& cloud) {
  const auto name = [&](std::size_t first, std::initializer_list<const char*> names) {
    for (const char* each : names) cloud.fields[first++].name = each;
  };
  const auto unnamed = [&](std::size_t first, std::size_t count) {
    return first + count <= cloud.fields.size() &&
           std::all_of(&cloud.fields[first], &cloud.fields[first] + count,
                       [](const Field& f) { return startsWith(f.name, "column_"); });
  };
  const auto nameThree = [&](std::initializer_list<const char*> names, const auto& test) {
    // PTS puts intensity before colour; an alpha after it is constant.
    const bool alpha = cloud.fields.size() == 7 &&
                       threeColumnsPass(cloud, 4, [](const Eigen::Array3d& v) { return v[2] == 255 || v[2] == 1; });
    for (const std::size_t first : {cloud.fields.size() == 7 && !alpha ? 4 : 3, 3, 4, 6, 7}) {
      if (unnamed(first, 3) && threeColumnsPass(cloud, first, test)) return name(first, names);
    }
  };
  name(0, {"x", "y", "z"});
  nameThree({"normal_x", "normal_y", "normal_z"},
            [](const Eigen::Array3d& v) { return std::abs(v.matrix().norm() - 1) < 0.02; });
  nameThree({"red", "green", "blue"}, [](const Eigen::Array3d& v) {
    return (v >= 0).all() && ((v <= 1).all() || ((v == v.floor()).all() && (v < 65536).all()));
  });
  if (cloud.fields.size() == 6)
    nameThree({"red", "green", "blue"}, [](const Eigen::Array3d& v) { return (v >= 0).all() && (v <= 255).all(); });
  for (std::size_t column = 3; column < cloud.fields.size(); ++column) {
    if (!unnamed(column, 1)) continue;
    name(column, {"intensity"});
    break;
  }
  std::string note = "there is no header row, so the columns were read as";
  for (const Field& field : cloud.fields) note += ' ' + field.name;
  if (cloud.fields.size() > 3) cloud.notes.push_back(note);
}

void readPoints(RowReader& row, std::optional<std::size_t> promised, CloudFile& cloud) {
  std::vector<bool> is_label;
  for (std::size_t cell = 0; cell < cloud.fields.size(); ++cell) {
    is_label.push_back(cell < row.size() && !row.cells()[cell].empty() && !row.isNumber(cell) &&
                       !isUsedMeaning(meaningOf(cloud.fields[cell].name)));
  }
  do {
    if (row.isComment()) continue;
    if (promised && row.size() == 1) {  // PTS: the count of a further scan.
      *promised += row.count(0, kMostPoints);
      continue;
    }
    if (row.cells().size() < is_label.size() || row.size() > is_label.size()) {
      row.fail("it has " + std::to_string(row.size()) + " values, but the rows before it have " +
               std::to_string(is_label.size()) + ": is the file truncated?");
    }
    const std::size_t start = cloud.data.size();
    cloud.data.resize(start + cloud.record_size);
    for (std::size_t cell = 0; cell < is_label.size(); ++cell) {
      const double value = is_label[cell] || row.cells()[cell].empty() ? NAN : row.number(cell);
      std::memcpy(&cloud.data[start + 8 * cell], &value, 8);
    }
  } while (row.next());
  if (promised) requireBytes(*promised, cloud.record_size, cloud.data.size());
}

}  // namespace

CloudFile parseTextCloud(std::string_view text) {
  RowReader row(text);
  std::vector<std::string> header;
  std::optional<std::size_t> promised;
  for (std::size_t titles = 0;; titles += row.isComment() ? 0 : 1) {
    if (!row.next() || titles > kMostTitleRows)
      throw FormatError("it is not a point cloud: no row of it holds three numbers");
    if (startsData(row, !header.empty())) break;
    const std::vector<std::string> names = namesIn(row);
    if (countCoordinates(names) >= 2) header = names;
    promised = row.size() == 1 && row.isNumber(0) ? std::optional(row.count(0, kMostPoints)) : std::nullopt;
  }
  if (countCoordinates(header) == 2) throw FormatError("it has no coordinates: its header must name x, y and z");
  if (!header.empty() && (header.size() < row.size() || header.size() > row.cells().size())) {
    row.fail("it has " + std::to_string(row.size()) + " values, but the header names " + std::to_string(header.size()));
  }

  CloudFile cloud;
  cloud.format = "text";
  for (std::size_t cell = 0; cell < (header.empty() ? row.size() : header.size()); ++cell) {
    addField(cloud, header.empty() ? "column_" + std::to_string(cell + 1) : header[cell], ScalarType::Float64);
  }
  readPoints(row, promised, cloud);
  if (header.empty()) nameColumns(cloud);
  return withNarrowCoordinates(std::move(cloud));
}

}  // namespace mcreg::io::detail
