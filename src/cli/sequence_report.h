#pragma once

#include <mcreg/io/poses.h>
#include <mcreg/slam/imu.h>
#include <mcreg/slam/pose_graph.h>

#include "cli/report.h"
#include "cli/scan_table.h"

namespace mcreg::cli {

/// What `odometry` or `slam` made of a folder.
struct SequenceRun {
  io::Trajectory trajectory;
  std::vector<std::pair<std::size_t, std::string>> doubted;  ///< Scans that are not trusted, and why.
  std::vector<ScanRow> rows;
  std::size_t keyframes = 0;
  double seconds = 0;  ///< Reading files aside.
  ChannelCloud map;
  bool made_map = true;  ///< If not, it is a sample of the user's, for the report.
  std::optional<slam::PoseGraph> graph;
  slam::DrivabilityMap drivability;
  slam::ImuReport imu;
  std::vector<std::string> notes;  ///< The estimator's, and those on the IMU.

  std::ptrdiff_t closures() const {
    return graph ? std::count_if(graph->edges.begin(), graph->edges.end(), [](const auto& edge) { return edge.robust; })
                 : 0;
  }
};

/// The absolute and relative errors, as rows of facts. A reference with times is matched by them, and else by order.
TextRows errorsAgainst(const io::Trajectory& estimate, const io::Trajectory& reference);

/// The trajectory over the map, the graph's edges and closures, the doubted scans and the drivability map.
void drawSequence(const SequenceRun& run, bool z_is_up, Report& report);

}  // namespace mcreg::cli
