// By the documentation and the source of nav2_map_server.
#include <map>
#include <numeric>

#include "io/maps/parsers.h"
#include "io/recordings/parsers.h"

namespace mcreg::io {
namespace detail {
namespace {

/// A scalar without its quotes, or without the comment after it.
std::string yamlScalar(std::string_view text) {
  text = trimmed(text);
  if (text.empty() || (text[0] != '"' && text[0] != '\''))
    return std::string(
        trimmed(startsWith(text, "#") ? "" : text.substr(0, std::min(text.find(" #"), text.find("\t#")))));
  std::string value;
  for (std::size_t i = 1; i < text.size(); ++i) {
    const bool escapes = i + 1 < text.size() && (text[0] == '"' ? text[i] == '\\' : text.substr(i, 2) == "''");
    if (!escapes && text[i] == text[0]) return value;
    value += text[escapes ? ++i : i];
  }
  throw FormatError("a quote is not closed");
}

/// The file is one mapping. The items of a list, on one line or on several, end up separated by commas.
std::map<std::string, std::string> yamlMapping(const std::string& text) {
  std::map<std::string, std::string> values;
  std::string* last = nullptr;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.size(), text.find_first_of("\r\n", start));
    const std::string_view line = trimmed(std::string_view(text).substr(start, end - start));
    start = end + 1;
    if (line.empty() || line[0] == '#' || line[0] == '%' || line == "---" || line == "...") continue;
    if (const std::size_t colon = line.find(':'); colon < line.find('#')) {
      last = &(values[yamlScalar(line.substr(0, colon))] = yamlScalar(line.substr(colon + 1)));
    } else if (last != nullptr) {
      *last += startsWith(line, "- ") ? "," + yamlScalar(line.substr(2)) : yamlScalar(line);
    }
  }
  return values;
}

std::vector<double> yamlNumbers(const std::string& key, const std::string& value, std::size_t count) {
  std::vector<double> numbers;
  for (std::size_t start = 0; (start = value.find_first_not_of("[], \t", start)) != std::string::npos;) {
    const std::size_t end = std::min(value.size(), value.find_first_of("[], \t", start));
    numbers.push_back(parseNumber(value.substr(start, end - start)).value_or(NAN));
    start = end;
  }
  if (numbers.size() != count ||
      !std::all_of(numbers.begin(), numbers.end(), [](double v) { return std::abs(v) < 1e12; }))
    throw FormatError(key + " must be " + (count == 1 ? "a number" : "a list of three numbers") + ", not \"" + value +
                      '"');
  return numbers;
}

}  // namespace

OccupancyHeader parseOccupancyHeader(std::string_view bytes) {
  std::map<std::string, std::string> values = yamlMapping(decodeText(bytes));
  for (const char* key : {"image", "resolution", "origin"}) {
    if (values[key].empty()) throw FormatError(std::string("it is not a map of map_server: it has no ") + key);
  }
  const auto number = [&](const char* key, double otherwise) {
    return values.count(key) > 0 ? yamlNumbers(key, values[key], 1)[0] : otherwise;
  };
  OccupancyHeader header;
  header.image = values["image"];
  header.resolution = number("resolution", 0);
  if (header.resolution < 1e-9) throw FormatError("its resolution must be above 0");
  header.origin = Eigen::Vector3d(yamlNumbers("origin", values["origin"], 3).data());
  const std::string negate = lowerCase(values["negate"]);
  header.negate = negate == "true" || (!negate.empty() && negate != "false" && number("negate", 0) != 0);
  header.occupied_threshold = number("occupied_thresh", header.occupied_threshold);
  header.free_threshold = number("free_thresh", header.free_threshold);
  header.raw = lowerCase(values["mode"]) == "raw";
  return header;
}

OccupancyFile readOccupancyFile(const std::filesystem::path& yaml) {
  const OccupancyHeader header = parseFile(yaml, parseOccupancyHeader);
  const Image image = readImage(yaml.parent_path() / header.image);
  OccupancyFile file{{}, header.origin.z()};
  slam::DrivabilityMap& grid = file.grid;
  grid.resolution = header.resolution;
  grid.origin = header.origin.head<2>();
  grid.width = image.width;
  grid.height = image.height;
  for (std::size_t row = grid.height; row-- > 0;) {  // The picture's first row is the map's last.
    for (std::size_t column = 0; column < grid.width; ++column) {
      const std::uint16_t* sample = &image.samples[(row * grid.width + column) * image.channels];
      const double shade =
          std::accumulate(sample, sample + image.channels, 0.0) / image.channels / (image.bits == 8 ? 255 : 65535);
      const double occupancy = header.raw ? 2.55 * shade : header.negate ? shade : 1 - shade;
      const bool is_blocked = occupancy > header.occupied_threshold && occupancy < 1.001;
      grid.cells.push_back(is_blocked                          ? slam::Drivability::Blocked
                           : occupancy < header.free_threshold ? slam::Drivability::Free
                                                               : slam::Drivability::Unknown);
    }
  }
  return file;
}

}  // namespace detail

/// A laser sees only the face of a thick wall, so a cell counts if it borders on one that is not blocked.
ChannelCloud readOccupancy(const std::filesystem::path& yaml) {
  const detail::OccupancyFile file = detail::readOccupancyFile(yaml);
  const slam::DrivabilityMap& grid = file.grid;
  const auto is_blocked = [&](std::size_t x, std::size_t y) {
    return x >= grid.width || y >= grid.height || grid.cells[y * grid.width + x] == slam::Drivability::Blocked;
  };
  std::vector<Eigen::Vector2d> walls;
  for (std::size_t y = 0; y < grid.height; ++y) {
    for (std::size_t x = 0; x < grid.width; ++x) {
      const bool is_inside =
          is_blocked(x - 1, y) && is_blocked(x + 1, y) && is_blocked(x, y - 1) && is_blocked(x, y + 1);
      if (is_blocked(x, y) && !is_inside)
        walls.emplace_back(static_cast<double>(x) + 0.5, static_cast<double>(y) + 0.5);
    }
  }
  if (walls.size() < mcreg::detail::kLeastPoints) throw FileError(yaml, "its map has next to no occupied cells");
  const mcreg::detail::Pose pose = mcreg::detail::planarPose(grid.origin.x(), grid.origin.y(), file.yaw);
  ChannelCloud cloud(walls.size(), {}, pose.translation());
  for (std::size_t i = 0; i < walls.size(); ++i)
    cloud.setPosition(i, pose * (grid.resolution * Eigen::Vector3d(walls[i].x(), walls[i].y(), 0)));
  return cloud;
}

}  // namespace mcreg::io
