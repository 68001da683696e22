#pragma once

#include <mcreg/io/maps.h>

#include "slam/map_contents.h"

// Each parser takes a file's bytes, and throws FormatError.
namespace mcreg::io::detail {

/// The YAML file of ROS's map_server.
struct OccupancyHeader {
  std::string image;
  double resolution = 0;
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();  ///< x, y and yaw of the picture's lower left corner.
  bool negate = false;
  double occupied_threshold = 0.65;
  double free_threshold = 0.196;
  bool raw = false;  ///< A pixel is the occupancy in percent.
};
OccupancyHeader parseOccupancyHeader(std::string_view bytes);

/// With the picture that it names. The grid is turned by `yaw` about its origin. Throws FileError.
struct OccupancyFile {
  slam::DrivabilityMap grid;
  double yaw = 0;
};
OccupancyFile readOccupancyFile(const std::filesystem::path& yaml);

/// What a manifest says of a saved map, without the keyframes' points and the graph's numbers.
struct Manifest {
  mcreg::detail::MapContents map;
  std::string stem;                 ///< Of the two files in keyframes/.
  std::vector<std::size_t> counts;  ///< Of each keyframe's points.
  std::vector<std::string> channels;
  std::uint32_t points_crc = 0;
  std::uint32_t graph_crc = 0;
};
Manifest parseManifest(std::string_view bytes);
std::string formatManifest(const Manifest& manifest);

}  // namespace mcreg::io::detail
