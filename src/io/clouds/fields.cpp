// What the fields of a file mean, under the names that drivers and editors give them.
#include <mcreg/channels/color.h>
#include <mcreg/core/statistics.h>

#include "io/clouds/splats.h"

namespace mcreg::io {
namespace detail {
namespace {

struct Alias {
  std::string_view name, meaning;
};

// Where a file has two fields with one meaning, the earlier in this list wins, after the meaning's own name.
constexpr Alias kAliases[] = {{"easting", "x"},
                              {"east", "x"},
                              {"northing", "y"},
                              {"north", "y"},
                              {"elevation", "z"},
                              {"altitude", "z"},
                              {"height", "z"},
                              {"rgba", "rgb"},
                              {"argb", "rgb"},
                              {"color", "rgb"},
                              {"colour", "rgb"},
                              {"r", "red"},
                              {"g", "green"},
                              {"b", "blue"},
                              {"rf", "red"},
                              {"gf", "green"},
                              {"bf", "blue"},
                              {"intensities", "intensity"},
                              {"reflectivity", "intensity"},
                              {"reflectance", "intensity"},
                              {"remission", "intensity"},
                              {"signal", "intensity"},
                              {"amplitude", "intensity"},
                              {"i", "intensity"},
                              {"gray", "intensity"},
                              {"grey", "intensity"},
                              {"t", "time"},
                              {"timestamp", "time"},
                              {"time_stamp", "time"},
                              {"timestamps", "time"},
                              {"offset_time", "time"},
                              {"time_offset", "time"},
                              {"nx", "normal_x"},
                              {"ny", "normal_y"},
                              {"nz", "normal_z"}};

/// The part of a vector that a name such as "Points:0", "normal[2]", "position.x" or "x_m" stands for, or nothing.
std::string partOfVector(std::string name) {
  constexpr std::string_view kPositions[] = {"points", "point",       "points_m_xyz", "xyz",    "position", "positions",
                                             "pos",    "coordinates", "coord",        "coords", "field"};
  if (!name.empty() && name.back() == ']') name.pop_back();
  if (name.size() < 3) return {};
  for (const std::string_view unit : {"_m", "_mm", "_coord", "coord"}) {
    if (name[0] >= 'x' && name[0] <= 'z' && name.substr(1) == unit) return {name[0]};
  }
  const std::size_t place = std::string_view("012xyz").find(name.back());
  if (place == std::string_view::npos ||
      std::string_view(":_.[ ").find(name[name.size() - 2]) == std::string_view::npos)
    return {};
  const std::string whole = name.substr(0, name.size() - 2);
  std::string axis(1, "xyz"[place % 3]);
  if (std::find(std::begin(kPositions), std::end(kPositions), whole) != std::end(kPositions)) return axis;
  if (whole == "normal" || whole == "normals") return "normal_" + axis;
  return whole == "rgb" || whole == "colors" || whole == "rgba" ? mcreg::detail::kColorNames[place % 3] : "";
}

/// "scalar_Intensity", "//X" and "X (m)" are "intensity", "x" and "x".
std::string bareName(std::string_view name) {
  const std::size_t start = std::min(name.size(), name.find_first_not_of("/#% "));
  if (std::string part = partOfVector(lowerCase(trimmed(name.substr(start)))); !part.empty()) return part;
  std::string bare = lowerCase(trimmed(name.substr(start, name.find_first_of("([", start) - start)));
  for (const std::string_view prefix : {"scalar_", "diffuse_", "color_", "colour_"}) {
    if (startsWith(bare, prefix)) bare.erase(0, prefix.size());
  }
  return bare;
}

/// 1, 255 or 65535: the least that holds the values. Many programs put 8-bit colour into wider fields.
double colorRange(const std::vector<Channel>& color, std::size_t size) {
  if (color[0].column.type == ScalarType::UInt8) return 255;
  double largest = 0;
  for (const Channel& channel : color) {
    for (const std::uint32_t i : mcreg::detail::evenSample(size, 65536)) {
      const double value = valueAt(channel.column, i);
      if (value > largest && std::isfinite(value)) largest = value;
    }
  }
  return largest < 2 ? 1 : largest <= 256 ? 255 : 65535;
}

std::vector<Channel> colorOf(const Records& records) {
  const auto& names = mcreg::detail::kColorNames;
  std::vector<Channel> color;
  const Field* rgb = findField(records.layout, "rgb");
  for (std::size_t k = 0; k < 3; ++k) {
    if (rgb != nullptr && rgb->count >= 3) {
      color.push_back({names[k], columnOf(records, *rgb, k)});
    } else if (rgb != nullptr && sizeOf(rgb->type) >= 4) {  // 0xAARRGGBB, least byte first
      color.push_back({names[k], columnOf(records, {"", ScalarType::UInt8, 4, rgb->offset}, 2 - k)});
    } else if (const Field* field = findField(records.layout, names[k])) {
      color.push_back({names[k], columnOf(records, *field)});
    }
  }
  if (color.size() < 3) return splatColor(records);
  const double range = colorRange(color, records.size);
  for (Channel& channel : color) channel.column.scale = 1 / range;
  return color;
}

bool varies(const Column& column, std::size_t size) {
  double first = NAN;
  for (std::size_t i = 0; i < size; ++i) {
    const double value = valueAt(column, i);
    if (std::isnan(first)) first = value;
    if (value < first || value > first) return true;
  }
  return false;
}

/// In a lean mode, a driver may fill `intensity` with one value beside a valid `reflectivity`.
std::optional<Column> intensityOf(const Records& records) {
  const Field* named = findField(records.layout, "intensity");
  if (named == nullptr) return std::nullopt;
  const Column column = measurementsOf(records, *named);
  std::optional<bool> is_constant;
  for (const Field& field : records.layout.fields) {
    if (&field == named || field.count == 0 || meaningOf(field.name) != "intensity") continue;
    if (!is_constant) is_constant = !varies(column, records.size);
    const Column other = measurementsOf(records, field);
    if (*is_constant && varies(other, records.size)) return other;
  }
  return column;
}

}  // namespace

/// No sensor measures under 1e-20, but the bits of every integer below 500 million read as such a float.
Column measurementsOf(const Records& records, const Field& field) {
  Column column = columnOf(records, field);
  if (field.type < ScalarType::Float32) return column;
  bool any = false;
  for (std::size_t i = 0; i < records.size; ++i) {
    const double value = valueAt(column, i);
    if (!(value >= 0 && value < 1e-20)) return column;
    any = any || value > 0;
  }
  if (any) column.type = field.type == ScalarType::Float32 ? ScalarType::UInt32 : ScalarType::UInt64;
  return column;
}

std::string meaningOf(std::string_view name) {
  std::string bare = bareName(name);
  const auto* alias =
      std::find_if(std::begin(kAliases), std::end(kAliases), [&](const Alias& a) { return a.name == bare; });
  return alias == std::end(kAliases) ? bare : std::string(alias->meaning);
}

bool isUsedMeaning(std::string_view meaning) {
  constexpr std::string_view kUsed[] = {"x", "y", "z", "red", "green", "blue", "rgb", "intensity"};
  return std::find(std::begin(kUsed), std::end(kUsed), meaning) != std::end(kUsed);
}

std::string headerName(const CloudFile& cloud, const Field& field) {
  std::string name = meaningOf(field.name);
  if (name.size() == 1 && isUsedMeaning(name) && &field == findField(cloud, name)) return name;
  name = field.name.empty() ? "_" : field.name;
  for (char& c : name) c = static_cast<unsigned char>(c) <= ' ' || c == '"' || c == '\'' ? '_' : c;
  return name;
}

const Field* findField(const CloudFile& cloud, std::string_view meaning) {
  const auto named = [&](std::string_view name) -> const Field* {
    const auto found = std::find_if(cloud.fields.begin(), cloud.fields.end(),
                                    [&](const Field& f) { return f.count > 0 && bareName(f.name) == name; });
    return found == cloud.fields.end() ? nullptr : &*found;
  };
  const Field* field = named(meaning);
  for (const Alias& alias : kAliases) {
    if (field == nullptr && alias.meaning == meaning) field = named(alias.name);
  }
  return field;
}

void normalizePackedColor(CloudFile& cloud) {
  const Field* field = findField(cloud, "rgb");
  if (field == nullptr || field->count != 1 || field->type < ScalarType::Float32) return;
  const Column column = columnOf(cloud, *field);
  // As bits, a colour is a float under 1e-37, or with an alpha of 255 a negative one: never a whole number above 0.
  bool numbers = true;
  for (std::size_t i = 0; numbers && i < cloud.size(); ++i) {
    const double value = valueAt(column, i);
    numbers = value >= 0 && value <= 0xFFFFFFFFU && value == std::floor(value);
  }
  if (!numbers && field->type == ScalarType::Float32) return;
  std::vector<ScalarType> types;
  for (const Field& other : cloud.fields)
    types.push_back(&other != field ? other.type : numbers ? ScalarType::UInt32 : ScalarType::Float32);
  cloud = retyped(cloud, types);
}

CloudView viewOf(const Records& records, const std::vector<std::string>& extra) {
  const CloudFile& layout = records.layout;
  CloudView view;
  for (int k = 0; k < 3; ++k) {
    const Field* field = findField(layout, std::string(1, "xyz"[k]));
    if (field == nullptr) return {};
    view.position[k] = columnOf(records, *field);
  }
  view.size = records.size;
  view.sensor = layout.sensor.value_or(layout.viewpoint.translation());
  view.channels = colorOf(records);
  if (const std::optional<Column> intensity = intensityOf(records)) view.channels.push_back({"intensity", *intensity});
  for (const std::string& name : extra) {
    const Field* field = findField(layout, bareName(name));
    if (field != nullptr && mcreg::detail::findChannel(view, name) == nullptr)
      view.channels.push_back({name, columnOf(records, *field)});
  }
  return view;
}

}  // namespace detail

CloudView CloudFile::view(const std::vector<std::string>& extra) const { return detail::viewOf(*this, extra); }

}  // namespace mcreg::io
