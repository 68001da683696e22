#include "cli/sequence_report.h"

#include <mcreg/core/statistics.h>
#include <mcreg/slam/trajectory_error.h>

#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

/// The first and last of some scans in a row.
using Stretch = std::pair<std::size_t, std::size_t>;

std::vector<Stretch> doubtedStretches(const SequenceRun& run) {
  std::vector<Stretch> stretches;
  for (std::size_t i = 0; i < run.rows.size(); ++i) {
    if (run.rows[i].trusted) continue;
    if (stretches.empty() || stretches.back().second + 1 < i) stretches.emplace_back(i, i);
    stretches.back().second = i;
  }
  return stretches;
}

Eigen::Vector3d positionOf(const SequenceRun& run, std::size_t scan) {
  return run.trajectory.poses[scan].topRightCorner<3, 1>();
}

void drawMap(const SequenceRun& run, bool z_is_up, Report& report) {
  const ChannelCloud map = thinned(run.map);
  const Points points = positionsOf(map);
  std::vector<double> heights;
  for (const Eigen::Vector3d& p : points) heights.push_back(p.z());
  const double low = detail::quantile(heights, 0.02);
  const double high = detail::quantile(heights, 0.98);
  const std::string range =
      significant(low, 3) + " " + run.unit + " (blue) to " + significant(high, 3) + " " + run.unit + " (red)";
  Coloring by_z{z_is_up ? "height" : "depth", {}, (z_is_up ? "Height: " : "Depth along z: ") + range};
  for (const Eigen::Vector3d& p : points) by_z.colors.push_back(heat((p.z() - low) / (high - low)));
  std::vector<Coloring> colorings = channelColorings(map);
  colorings.push_back(by_z);
  report.frame(map, z_is_up);
  report.addCloud(points, colorings);
}

void drawPaths(const SequenceRun& run, Report& report) {
  Points edges;
  Points closures;
  Points keyframes;
  if (run.graph) {
    for (const auto& vertex : run.graph->vertices) {
      const std::size_t scan = vertex.id - run.first_id;  // That of an earlier run wraps around.
      keyframes.push_back(scan < run.rows.size() ? positionOf(run, scan)
                                                 : Eigen::Vector3d(vertex.pose.topRightCorner<3, 1>()));
    }
    for (const auto& edge : run.graph->edges) {
      Points& lines = edge.robust ? closures : edges;
      lines.insert(lines.end(), {keyframes[edge.from], keyframes[edge.to]});
    }
  }
  Points path;
  Points doubted;
  for (std::size_t i = 0; i < run.rows.size(); ++i) {
    if (i > 0) path.insert(path.end(), {positionOf(run, i - 1), positionOf(run, i)});
    if (!run.rows[i].trusted) doubted.push_back(positionOf(run, i));
  }
  report.addLines("graph edges", edges, kGreen);
  report.addLines("loop closures", closures, kPurple);
  report.addLines("trajectory", path, kOrange);
  report.addMarkers("keyframes", keyframes, kBlue);
  report.addMarkers("doubted scans", doubted, kRed);
}

void listDoubts(const SequenceRun& run, Report& report) {
  TextRows rows = {{"Scans, from 0", "Time from the start (s)", "First of them", "Why it is doubted"}};
  for (const auto& [first, last] : doubtedStretches(run)) {
    const auto since_start = [&](std::size_t scan) {
      return fixed(run.trajectory.times[scan] - run.trajectory.times[0], 1);
    };
    rows.push_back({std::to_string(first) + (last > first ? " to " + std::to_string(last) : ""),
                    since_start(first) + (last > first ? " to " + since_start(last) : ""), run.rows[first].name,
                    run.rows[first].message});
  }
  if (rows.size() > 1) report.addTable("Doubted scans", rows, true);
}

/// A chart without lines: over time if the stamps rise, and else over the scans.
Chart overTheRun(const SequenceRun& run) {
  const std::vector<double>& times = run.trajectory.times;
  const bool rises = std::adjacent_find(times.begin(), times.end(), std::greater_equal<>()) == times.end();
  Chart chart{"", rises ? "Time from the start (s)" : "Scan", "", {}};
  for (std::size_t i = 0; i < times.size(); ++i)
    chart.x.push_back(rises ? times[i] - times[0] : static_cast<double>(i));
  for (const auto& [first, last] : doubtedStretches(run)) chart.doubted.push_back({chart.x[first], chart.x[last]});
  return chart;
}

void drawCharts(const SequenceRun& run, Report& report) {
  Chart chart = overTheRun(run);
  const auto draw = [&](const std::string& title, const std::string& y_label, const Words& names, const auto& value) {
    chart.title = title;
    chart.y_label = y_label;
    chart.series.clear();
    for (int k = 0; k < static_cast<int>(names.size()); ++k) {
      std::vector<double>& values = chart.series.emplace_back(names[k], std::vector<double>()).second;
      for (std::size_t i = 0; i < run.rows.size(); ++i) values.push_back(value(i, k));
    }
    report.addChart(chart);
  };
  draw("Speed", "Speed (" + run.unit + "/s)", {"tracked"},
       [&](std::size_t i, int) { return run.traces[i].velocity.tail<3>().norm(); });
  draw("Rate of turn", "Rate of turn (degrees/s)", {"tracked"},
       [&](std::size_t i, int) { return run.traces[i].velocity.head<3>().norm() / detail::kDegree; });
  if (run.seconds() > 0)
    draw("Time spent on each scan", "Time (ms)", {"tracking"},
         [&](std::size_t i, int) { return 1000 * run.rows[i].seconds.value_or(0); });
  if (std::all_of(run.traces.begin(), run.traces.end(), [](const ScanTrace& t) { return t.gyroscope_bias.isZero(0); }))
    return;
  draw("IMU: the gyroscope's bias, as estimated", "Bias (rad/s)", {"x", "y", "z"},
       [&](std::size_t i, int k) { return run.traces[i].gyroscope_bias[k]; });
  draw("IMU: the accelerometer's bias, as estimated", "Bias (m/s²)", {"x", "y", "z"},
       [&](std::size_t i, int k) { return run.traces[i].accelerometer_bias[k]; });
}

}  // namespace

std::string verdictOf(const SequenceRun& run) {
  return std::to_string(run.trusted()) + " of " + std::to_string(run.rows.size()) + " scans trusted";
}

TextRows factsOf(const SequenceRun& run) {
  const std::string edges = run.graph ? ", joined by " + std::to_string(run.graph->edges.size()) + " edges, " +
                                            std::to_string(run.closures()) + " of them closures"
                                      : "";
  double way = 0;
  for (std::size_t i = 1; i < run.rows.size(); ++i) way += (positionOf(run, i) - positionOf(run, i - 1)).norm();
  TextRows facts = {{"Keyframes", std::to_string(run.keyframes) + edges},
                    {"Path", significant(way, 4) + " " + run.unit + " long"}};
  const double rate = static_cast<double>(run.rows.size()) / run.seconds();
  if (std::isfinite(rate)) facts.push_back({"Speed", fixed(rate, 1) + " scans a second, excluding file reading"});
  return facts;
}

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
          {"Relative error", significant(error.relative_translation, 3) + " in the files' unit and " +
                                 significant(error.relative_rotation / detail::kDegree, 3) +
                                 " degrees (RMS from scan to scan)"}};
}

void drawSequence(const SequenceRun& run, bool z_is_up, Report& report) {
  drawMap(run, z_is_up, report);
  drawPaths(run, report);
  listDoubts(run, report);
  drawCharts(run, report);
  report.addDrivability(run.drivability, run.unit);
}

}  // namespace mcreg::cli
