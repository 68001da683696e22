#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/io/file.h>
#include <mcreg/slam/drivability.h>
#include <mcreg/slam/pose_graph.h>
#include <mcreg/slam/saved_map.h>

namespace mcreg::io {

/// Reads VERTEX_SE2 and EDGE_SE2, or VERTEX_SE3:QUAT and EDGE_SE3:QUAT, and FIX. Throws FileError on anything else.
slam::PoseGraph readG2o(const std::filesystem::path& path);

/// The text of a g2o file.
std::string formatG2o(const slam::PoseGraph& graph);

/// `stem`.pgm and `stem`.yaml for ROS's map_server, in which overhangs are a light grey that it reads as free.
std::vector<Output> encodeDrivability(const std::filesystem::path& stem, const slam::DrivabilityMap& map);

/// The walls of an occupancy map, from the YAML file of ROS's map_server, as a 2-D cloud for slam::Localizer. Throws
/// FileError.
ChannelCloud readOccupancy(const std::filesystem::path& yaml);

/// Writes manifest.json and keyframes/ into a folder, which is made if need be. Whenever the process ends, the folder
/// holds either the map that it had or the whole new one. Throws FileError.
void saveMap(const std::filesystem::path& folder, const slam::SavedMap& map);

/// Reads what saveMap() or `mcreg slam` wrote. Throws FileError if it is missing, broken, or of a newer format.
slam::SavedMap loadMap(const std::filesystem::path& folder);

}  // namespace mcreg::io
