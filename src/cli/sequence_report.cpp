#include "cli/sequence_report.h"

#include <mcreg/core/statistics.h>
#include <mcreg/slam/trajectory_error.h>

#include "cli/terminal.h"

namespace mcreg::cli {

TextRows errorsAgainst(const io::Trajectory& estimate, const io::Trajectory& reference) {
  constexpr double kLongestLag = 0.02;  // Seconds, as in the TUM benchmark.
  std::vector<std::pair<double, std::size_t>> by_time;
  for (std::size_t j = 0; j < reference.times.size(); ++j) by_time.emplace_back(reference.times[j], j);
  std::sort(by_time.begin(), by_time.end());
  std::vector<Eigen::Matrix4d> found, wanted;
  for (std::size_t i = 0; i < estimate.poses.size(); ++i) {
    const double time = estimate.times[i];
    auto near = std::lower_bound(by_time.begin(), by_time.end(), std::pair(time, std::size_t{0}));
    if (near != by_time.begin() && (near == by_time.end() || time - (near - 1)->first < near->first - time)) --near;
    if (by_time.empty() ? i >= reference.poses.size() : std::abs(near->first - time) > kLongestLag) continue;
    found.push_back(estimate.poses[i]);
    wanted.push_back(reference.poses[by_time.empty() ? i : near->second]);
  }
  if (found.size() < 2) return {{"Errors", "unknown: the reference has no poses at the scans' times"}};
  const slam::TrajectoryError error = slam::trajectoryError(found, wanted);
  return {{"Absolute error", significant(error.absolute, 3) + " in the files' unit (RMS over " +
                                 std::to_string(found.size()) + " poses, after a rigid fit)"},
          {"Relative error", significant(error.relative_translation, 3) + " and " +
                                 significant(error.relative_rotation / detail::kDegree, 3) +
                                 " degrees (RMS from scan to scan)"}};
}

void drawSequence(const SequenceRun& run, bool z_is_up, Report& report) {
  const auto position = [&](std::size_t scan) -> Eigen::Vector3d {
    return run.trajectory.poses[scan].topRightCorner<3, 1>();
  };
  const ChannelCloud map = thinned(run.map);
  const Points points = positionsOf(map);
  std::vector<double> heights;
  for (const Eigen::Vector3d& p : points) heights.push_back(p.z());
  const double low = detail::quantile(heights, 0.02), high = detail::quantile(heights, 0.98);
  Coloring by_z{"z", {}, "blue " + significant(low, 3) + " to red " + significant(high, 3)};
  for (const Eigen::Vector3d& p : points) by_z.colors.push_back(heat((p.z() - low) / (high - low)));
  std::vector<Coloring> colorings = channelColorings(map);
  colorings.push_back(by_z);
  report.frame(map, z_is_up);
  report.addCloud(points, colorings);

  Points path, edges, closures, keyframes, doubted;
  for (std::size_t i = 1; i < run.trajectory.poses.size(); ++i) path.insert(path.end(), {position(i - 1), position(i)});
  if (run.graph) {
    for (const auto& vertex : run.graph->vertices) keyframes.push_back(position(vertex.id));
    for (const auto& edge : run.graph->edges) {
      Points& lines = edge.robust ? closures : edges;
      lines.insert(lines.end(), {keyframes[edge.from], keyframes[edge.to]});
    }
  }
  TextRows reasons;
  for (const auto& [scan, reason] : run.doubted) {
    doubted.push_back(position(scan));
    reasons.push_back({std::to_string(scan), reason});
  }
  report.addLines("graph edges", edges, kGreen);
  report.addLines("loop closures", closures, kPurple);
  report.addLines("trajectory", path, kOrange);
  report.addMarkers("keyframes", keyframes, kBlue);
  report.addMarkers("doubted scans", doubted, kRed);
  if (!reasons.empty()) report.addTable("Doubted scans", reasons);
  report.addDrivability(run.drivability);
}

}  // namespace mcreg::cli
