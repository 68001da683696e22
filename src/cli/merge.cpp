#include <mcreg/core/extent.h>
#include <mcreg/io/maps.h>
#include <mcreg/io/poses.h>
#include <mcreg/methods/merge.h>

#include <iostream>

#include "cli/cloud_pair.h"
#include "cli/commands.h"
#include "cli/report.h"
#include "cli/scan_table.h"
#include "cli/terminal.h"
#include "core/g2o_information.h"

namespace mcreg::cli {
namespace {

Usage mergeUsage() {
  return {"merge",
          {"SCAN..."},
          "Brings scans of one site or object together, in any order and pose. Writes poses_kitti.txt, map.pcd,\n"
          "graph.g2o and scans.csv. A scan that fits nowhere is named and left out of the map.\n"
          "Exit status: 0 all placed, 1 some left out, 2 bad usage or input.",
          Flags{kOutFlag, methodFlag(), kReportFlag} + registrationFlags(),
          {"mcreg merge scans/*.ply --out merged", "mcreg merge a.las b.las c.las --out site --report site.html"}};
}

/// A vertex is named by its scan's place in the list.
slam::PoseGraph graphOf(const MergeResult& merged) {
  slam::PoseGraph graph;
  std::vector<std::size_t> vertex(merged.scans.size());
  for (std::size_t k = 0; k < merged.scans.size(); ++k) {
    vertex[k] = graph.vertices.size();
    if (merged.scans[k].trusted) graph.vertices.push_back({static_cast<int>(k), merged.scans[k].pose, false});
  }
  for (const MergeResult::Edge& edge : merged.edges) {
    // What a mask locks has no variance, and would have infinite information.
    Matrix6d covariance = edge.covariance;
    covariance.diagonal().head<3>().array() += 1e-6 * covariance.diagonal().head<3>().maxCoeff() + 1e-18;
    covariance.diagonal().tail<3>().array() += 1e-12 * covariance.diagonal().tail<3>().maxCoeff() + 1e-12;
    graph.edges.push_back({vertex[edge.target], vertex[edge.source], edge.transform,
                           detail::g2oInformation(detail::Pose(edge.transform), covariance, /*planar=*/false), false});
  }
  return graph;
}

/// Hues a golden angle apart, so that neighbours in the list differ most.
Rgb scanColor(std::size_t index) {
  Rgb color;
  for (std::size_t c = 0; c < 3; ++c) {
    const double turn = 0.381966 * static_cast<double>(index) - static_cast<double>(c) / 3;
    color[c] = static_cast<std::uint8_t>(155 + 100 * std::cos(2 * detail::kPi * turn));
  }
  return color;
}

void drawMerge(const std::vector<CloudView>& scans, const MergeResult& merged, Report& report) {
  constexpr std::size_t kMostPoints = 600000;
  report.frame(merged.map, !looksAlongZ(merged.map));
  Points middles(scans.size()), placed, ends;
  for (std::size_t k = 0; k < scans.size(); ++k) {
    if (!merged.scans[k].trusted) continue;
    const detail::Pose pose(merged.scans[k].pose);
    const ChannelCloud cloud = thinned(scans[k], kMostPoints / std::max<std::size_t>(scans.size(), 4));
    std::vector<Coloring> colorings = channelColorings(cloud);
    colorings.insert(colorings.begin(), {"scan", {scanColor(k)}, "each scan in its own colour"});
    report.addCloud(positionsOf(cloud, pose.matrix()), colorings);
    placed.push_back(middles[k] = pose * detail::measureExtent(cloud).center);
  }
  for (const MergeResult::Edge& edge : merged.edges)
    ends.insert(ends.end(), {middles[edge.source], middles[edge.target]});
  report.addLines("graph edges", ends, kGreen);
  report.addMarkers("middles of the scans", placed, kOrange);
}

}  // namespace

ExitCode runMerge(const Words& words) {
  const Arguments arguments(mergeUsage(), words);
  const Options options = registrationOptions(arguments);
  const Words& paths = arguments.operands();
  std::vector<io::CloudFile> files;
  std::vector<CloudView> scans;
  files.reserve(paths.size());
  for (const std::string& path : paths) {
    scans.push_back(files
                        .emplace_back(io::sampleSurface(io::readColumns(path, coordinateColumns(arguments)),
                                                        options.voxel / 2, options.channels.names))
                        .view(options.channels.names));
    requireChannels(path, files.back(), options.channels.names);
    if (ignoresChannels(arguments)) scans.back().channels.clear();
    for (const std::string& note : files.back().notes) printMessage(std::string(path).append(": ").append(note));
  }
  const std::filesystem::path folder =
      arguments.folder("out", {"poses_kitti.txt", "map.pcd", "graph.g2o", "scans.csv"});
  const auto report_path = arguments.output("report");

  std::optional<Progress> progress;
  const MergeResult merged =
      merge(scans, options, [&](std::size_t done, std::size_t planned) { progress.emplace(planned).show(done); });
  progress.reset();

  io::Trajectory trajectory;
  std::vector<ScanRow> rows;
  TextRows left_out;
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const MergeResult::Placement& scan = merged.scans[k];
    trajectory.poses.push_back(scan.pose);
    rows.push_back({paths[k], scan.status, scan.trusted, scan.message});
    if (!scan.trusted) left_out.push_back({paths[k], scan.message});
  }
  if (merged.map.size() == 0)
    throw io::FileError(paths[0], merged.scans[0].message + "; no other scan is of use either");
  const std::string verdict =
      std::to_string(paths.size() - left_out.size()) + " of " + std::to_string(paths.size()) + " scans placed";
  TextRows facts = {
      {"Pairs", std::to_string(merged.registrations) + " aligned, " + std::to_string(merged.edges.size()) + " kept, " +
                    std::to_string(merged.contradicted) + " contradicted by others"},
      {"Map", std::to_string(merged.map.size()) + " points"}};
  std::vector<io::Output> outputs = {{folder / "poses_kitti.txt", io::formatKitti(trajectory)},
                                     io::encodeCloud(folder / "map.pcd", io::toCloudFile(merged.map)),
                                     {folder / "graph.g2o", io::formatG2o(graphOf(merged))},
                                     {folder / "scans.csv", formatScanTable(rows)}};
  if (report_path) {
    Report report("Merge", verdict + ".", left_out.empty(), arguments.commandLine());
    report.addTable("Result", facts);
    if (!left_out.empty()) report.addTable("Left out", left_out);
    drawMerge(scans, merged, report);
    outputs.push_back(report.encode(*report_path));
  }
  io::writeFiles(outputs);

  for (const Words& row : left_out) printMessage(row[0] + " is left out: " + row[1]);
  for (const io::Output& output : outputs) facts.push_back({"Wrote", output.path.string()});
  std::cout << highlighted(verdict, left_out.empty()) << ".\n\n";
  printRows(facts);
  return left_out.empty() ? kTrusted : kNotTrusted;
}

}  // namespace mcreg::cli
