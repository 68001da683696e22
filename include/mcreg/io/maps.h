#pragma once

#include <mcreg/io/file.h>
#include <mcreg/slam/drivability.h>
#include <mcreg/slam/pose_graph.h>

namespace mcreg::io {

/// Reads VERTEX_SE2 and EDGE_SE2, or VERTEX_SE3:QUAT and EDGE_SE3:QUAT, and FIX. Throws FileError on anything else.
slam::PoseGraph readG2o(const std::filesystem::path& path);

/// The text of a g2o file.
std::string formatG2o(const slam::PoseGraph& graph);

/// `stem`.pgm and `stem`.yaml for ROS's map_server, in which overhangs are a light grey that it reads as free.
std::vector<Output> encodeDrivability(const std::filesystem::path& stem, const slam::DrivabilityMap& map);

}  // namespace mcreg::io
