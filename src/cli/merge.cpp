#include <mcreg/io/maps.h>
#include <mcreg/io/poses.h>
#include <mcreg/methods/merge.h>

#include <iostream>

#include "cli/cloud_pair.h"
#include "cli/commands.h"
#include "cli/merge_inputs.h"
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
          "graph.g2o, scans.csv, links.csv and cycles.csv. A scan that fits nowhere is named and left out of the map.\n"
          "The scans of one E57 file start from their poses.\n"
          "Exit status: 0 all placed, 1 some left out, 2 bad usage or input.",
          Flags{kOutFlag,
                methodFlag(),
                kReportFlag,
                kTopicFlag,
                {"write-scans", nullptr, "also write each placed scan, whole and in its own format, into scans/"}} +
              registrationFlags(),
          {"mcreg merge scans/*.ply --out merged", "mcreg merge a.las b.las c.las --out site --report site.html"}};
}

/// A vertex is named by its scan's place in the list.
slam::PoseGraph graphOf(const MergeResult& merged, const MergeInputs& inputs) {
  slam::PoseGraph graph;
  std::vector<std::size_t> vertex(merged.scans.size());
  for (std::size_t k = 0; k < merged.scans.size(); ++k) {
    vertex[k] = graph.vertices.size();
    if (merged.scans[k].trusted)
      graph.vertices.push_back({static_cast<int>(k), merged.scans[k].pose * inputs.start(k).matrix(), false});
  }
  for (const MergeResult::Edge& edge : merged.edges) {
    // Between the scans' own frames, the pose turns about the source's own origin, and in the target's own axes.
    const detail::Pose &source = inputs.start(edge.source), &target = inputs.start(edge.target), found(edge.transform);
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

MergeResult mergeAll(MergeInputs& inputs, const Options& options) {
  std::optional<Progress> progress;
  const auto show = [&](std::size_t done, std::size_t planned) { progress.emplace(planned).show(done); };
  if (!inputs.areAllKept())
    return mergeOneByOne(
        inputs.size(), [&](std::size_t k) { return inputs.read(k); }, options, show);
  std::vector<CloudView> scans;
  for (std::size_t k = 0; k < inputs.size(); ++k) scans.push_back(inputs.read(k).cloud);
  return merge(scans, options, show);
}

void drawInputs(MergeInputs& inputs, const MergeResult& merged, Report& report) {
  std::vector<ChannelCloud> samples;
  for (std::size_t k = 0; k < inputs.size(); ++k) samples.push_back(mergeSample(inputs.read(k).cloud, inputs.size()));
  drawMerge({samples.begin(), samples.end()}, merged, report);
}

/// One at a time, so that only one is in the memory.
void writeCopies(const MergeInputs& inputs, const MergeResult& merged, const std::filesystem::path& folder) {
  const Words names = inputs.namesOfCopies();
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    if (!merged.scans[k].trusted) continue;
    const io::CloudFile scan = aligned(inputs.whole(k), merged.scans[k].pose);
    std::vector<io::Output> output;
    output.push_back(io::detail::encodeAsRead(folder / names[k], scan));
    io::writeFiles(output);
    for (const std::string& note : io::detail::notesOnOutput(output[0], scan, true))
      printMessage(output[0].path.string() + ": " + note);
  }
}

}  // namespace

ExitCode runMerge(const Words& words) {
  const Arguments arguments(mergeUsage(), words);
  Options options = registrationOptions(arguments);
  MergeInputs inputs(arguments, options);
  if (options.reach == Reach::Automatic && arguments.operands().size() == 1 && inputs.havePoses())
    options.reach = Reach::Near;
  Words paths;
  for (std::size_t k = 0; k < inputs.size(); ++k) paths.push_back(inputs.name(k));
  const std::filesystem::path folder =
      arguments.folder("out", {"poses_kitti.txt", "map.pcd", "graph.g2o", "scans.csv", "links.csv", "cycles.csv"});
  if (arguments.has("write-scans")) arguments.folder("out", inputs.namesOfCopies(), "scans");
  const auto report_path = arguments.output("report");
  const MergeResult merged = mergeAll(inputs, options);

  io::Trajectory trajectory;
  std::vector<ScanRow> rows;
  TextRows left_out;
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const MergeResult::Placement& scan = merged.scans[k];
    trajectory.poses.emplace_back(scan.pose * inputs.start(k).matrix());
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
  for (const Words& row : networkFacts(merged, paths)) facts.push_back(row);
  const TextRows links = linkTable(merged, paths);
  const TextRows cycles = cycleTable(merged, paths);
  const io::CloudFile map = io::toCloudFile(merged.map);
  std::vector<io::Output> outputs = {{folder / "poses_kitti.txt", io::formatKitti(trajectory)},
                                     io::encodeCloud(folder / "map.pcd", map),
                                     {folder / "graph.g2o", io::formatG2o(graphOf(merged, inputs))},
                                     {folder / "scans.csv", formatScanTable(rows)},
                                     {folder / "links.csv", formatCsv(links)},
                                     {folder / "cycles.csv", formatCsv(cycles)}};
  if (report_path) {
    Report report("Merge", verdict + ".", left_out.empty(), arguments.commandLine());
    report.addTable("Result", facts);
    if (!left_out.empty()) report.addTable("Left out", left_out);
    report.addTable("Links", links, true);
    if (!merged.cycles.empty()) report.addTable("Cycles", cycles, true);
    drawInputs(inputs, merged, report);
    outputs.push_back(report.encode(*report_path));
  }
  io::writeFiles(outputs);
  if (arguments.has("write-scans")) writeCopies(inputs, merged, folder / "scans");

  for (const std::string& note : io::detail::notesOnOutput(outputs[1], map, false))
    printMessage(outputs[1].path.string() + ": " + note);
  for (const Words& row : left_out) printMessage(row[0] + " is left out: " + row[1]);
  for (const io::Output& output : outputs) facts.push_back({"Wrote", output.path.string()});
  if (arguments.has("write-scans")) facts.push_back({"Wrote", (folder / "scans/").string()});
  std::cout << highlighted(verdict, left_out.empty()) << ".\n\n";
  printRows(facts);
  return left_out.empty() ? kTrusted : kNotTrusted;
}

}  // namespace mcreg::cli
