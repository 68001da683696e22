#include <mcreg/io/maps.h>
#include <mcreg/io/poses.h>
#include <mcreg/methods/merge.h>

#include <iostream>

#include "cli/cloud_pair.h"
#include "cli/commands.h"
#include "cli/merge_report.h"
#include "cli/scan_table.h"
#include "cli/terminal.h"
#include "core/g2o_information.h"

namespace mcreg::cli {
namespace {

Usage mergeUsage() {
  return {"merge",
          {"SCAN..."},
          "Brings scans of one site or object together, in any order and pose. Writes poses_kitti.txt, map.pcd,\n"
          "graph.g2o and scans.csv. A scan that fits nowhere is named and left out of the map. The scans of one\n"
          "E57 file start from their poses.\n"
          "Exit status: 0 all placed, 1 some left out, 2 bad usage or input.",
          Flags{kOutFlag, methodFlag(), kReportFlag, kTopicFlag} + registrationFlags(),
          {"mcreg merge scans/*.ply --out merged", "mcreg merge a.las b.las c.las --out site --report site.html"}};
}

/// A vertex is named by its scan's place in the list.
slam::PoseGraph graphOf(const MergeResult& merged, const std::vector<detail::Pose>& starts) {
  slam::PoseGraph graph;
  std::vector<std::size_t> vertex(merged.scans.size());
  for (std::size_t k = 0; k < merged.scans.size(); ++k) {
    vertex[k] = graph.vertices.size();
    if (merged.scans[k].trusted)
      graph.vertices.push_back({static_cast<int>(k), merged.scans[k].pose * starts[k].matrix(), false});
  }
  for (const MergeResult::Edge& edge : merged.edges) {
    // Between the scans' own frames, the pose turns about the source's own origin, and in the target's own axes.
    const detail::Pose &source = starts[edge.source], &target = starts[edge.target], found(edge.transform);
    const detail::Pose between = target.inverse() * found * source;
    const Matrix6d change =
        detail::axesChange(target.linear().transpose()) * detail::pivotShift(found.linear() * source.translation());
    Matrix6d covariance = change * edge.covariance * change.transpose();
    // What a mask locks has no variance, and would have infinite information.
    covariance.diagonal().head<3>().array() += 1e-6 * covariance.diagonal().head<3>().maxCoeff() + 1e-18;
    covariance.diagonal().tail<3>().array() += 1e-12 * covariance.diagonal().tail<3>().maxCoeff() + 1e-12;
    graph.edges.push_back({vertex[edge.target], vertex[edge.source], between.matrix(),
                           detail::g2oInformation(between, covariance, /*planar=*/false), false});
  }
  return graph;
}

/// The scans that the operands hold. Those of a file with poses are put in the frame of its first.
struct Inputs {
  Inputs(const Arguments& arguments, const Words& channels) {
    for (const std::string& path : arguments.operands()) {
      const std::optional<io::Recording> recording =
          io::detail::openRecording(path, io::detail::onlyScans(topicOf(arguments)));
      if (!recording)
        add(path, io::detail::readCompact(path, coordinateColumns(arguments), channels), detail::Pose::Identity());
      if (recording) addAll(path, *recording);
    }
  }

  void addAll(const std::string& path, const io::Recording& recording) {
    for (const std::string& note : recording.notes) printMessage(std::string(path).append(": ").append(note));
    if (recording.size == 1) return add(path, {recording.read(0)}, detail::Pose::Identity());
    detail::Pose into_first = detail::Pose::Identity();
    for (std::size_t i = 0; i < recording.size; ++i) {
      io::CloudFile scan = recording.read(i);
      if (i == 0) into_first = scan.viewpoint.inverse();
      const detail::Pose start = into_first * scan.viewpoint;
      add(path + "[" + std::to_string(i) + "]", {io::transformed(std::move(scan), into_first.matrix())}, start);
    }
  }

  void add(const std::string& name, io::detail::CompactCloud file, const detail::Pose& start) {
    names.push_back(name);
    files.push_back(std::move(file));
    starts.push_back(start);
  }

  bool havePoses() const {
    return std::any_of(starts.begin(), starts.end(),
                       [](const detail::Pose& start) { return !start.matrix().isIdentity(1e-9); });
  }

  Words names;
  std::vector<io::detail::CompactCloud> files;
  std::vector<detail::Pose> starts;  ///< From each scan's own frame to where its points now are.
};

}  // namespace

ExitCode runMerge(const Words& words) {
  const Arguments arguments(mergeUsage(), words);
  Options options = registrationOptions(arguments);
  Inputs inputs(arguments, options.channels.names);
  if (options.reach == Reach::Automatic && arguments.operands().size() == 1 && inputs.havePoses())
    options.reach = Reach::Near;
  const Words& paths = inputs.names;
  std::vector<CloudView> scans;
  for (io::detail::CompactCloud& input : inputs.files) {
    io::CloudFile& file = input.file;
    const std::string& path = paths[scans.size()];
    file = io::sampleSurface(std::move(file), options.voxel / 2, options.channels.names);
    scans.push_back(input.view(options.channels.names));
    requireChannels(path, file, options.channels.names);
    if (ignoresChannels(arguments)) scans.back().channels.clear();
    for (const std::string& note : file.notes) printMessage(std::string(path).append(": ").append(note));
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
    trajectory.poses.emplace_back(scan.pose * inputs.starts[k].matrix());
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
                                     {folder / "graph.g2o", io::formatG2o(graphOf(merged, inputs.starts))},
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
