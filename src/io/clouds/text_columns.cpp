#include "io/clouds/text_columns.h"

#include <mcreg/core/statistics.h>

namespace mcreg::io::detail {
namespace {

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

/// What LiDARs and surveyors call columns that are no coordinates of ours.
bool isKnownColumn(const std::string& name) {
  constexpr std::string_view kKnown[] = {"range", "distance", "azimuth",  "angle",  "bearing",   "theta",
                                         "phi",   "lat",      "latitude", "lon",    "longitude", "id",
                                         "index", "time",     "ring",     "quality"};
  const std::string meaning = meaningOf(name);
  return isUsedMeaning(meaning) || std::find(std::begin(kKnown), std::end(kKnown), meaning) != std::end(kKnown);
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

}  // namespace

int countCoordinates(const std::vector<std::string>& names) {
  int found = 0;
  for (const char* axis : {"x", "y", "z"}) {
    const auto is_axis = [&](const std::string& name) { return meaningOf(name) == axis; };
    if (std::any_of(names.begin(), names.end(), is_axis)) ++found;
  }
  return found;
}

Title titleOf(const RowReader& row) {
  Title title{namesIn(row)};
  title.is_prose = row.line().find_first_of(",;|\t_\"") == std::string_view::npos &&
                   std::none_of(title.names.begin(), title.names.end(), isKnownColumn);
  return title;
}

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t kMostListed = 24;
  std::string list;
  for (std::size_t k = 0; k < std::min(names.size(), kMostListed); ++k) list += (k > 0 ? ", " : "") + quote(names[k]);
  return names.size() > kMostListed ? list + " and more" : list;
}

void chooseCoordinates(const std::vector<std::string>& chosen, std::vector<std::string>& names) {
  if (chosen.size() < 2 || chosen.size() > 3) throw FormatError("the coordinates are two or three columns");
  const std::vector<std::string> given = names;
  for (std::string& name : names) name = countCoordinates({name}) > 0 ? "other_" + name : name;
  for (std::size_t axis = 0; axis < chosen.size(); ++axis) {
    std::size_t column = 0;
    while (column < given.size() && lowerCase(given[column]) != lowerCase(chosen[axis]) &&
           std::to_string(column + 1) != chosen[axis])
      ++column;
    if (column == given.size())
      throw FormatError("it has no column " + quote(chosen[axis]) + ", only " + listed(given));
    if (countCoordinates({names[column]}) > 0)
      throw FormatError("the column " + quote(chosen[axis]) + " is chosen twice");
    names[column] = std::string(1, "xyz"[axis]);
  }
}

void requireCoordinates(const std::vector<std::string>& names) {
  const auto has = [&](const char* axis) {
    return std::any_of(names.begin(), names.end(), [&](const std::string& name) { return meaningOf(name) == axis; });
  };
  if (has("x") && has("y") && (has("z") || std::all_of(names.begin(), names.end(), isKnownColumn))) return;
  throw FormatError("it has no coordinates under names that are known: its columns are " + listed(names) +
                    "; choose with --columns X,Y,Z");
}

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
  name(0, {"x", "y"});
  if (unnamed(2, 1)) name(2, {"z"});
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
  if (cloud.fields.size() != 3) cloud.notes.push_back(note);
}

}  // namespace mcreg::io::detail
