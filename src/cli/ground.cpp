#include <mcreg/core/parallel.h>
#include <mcreg/core/statistics.h>
#include <mcreg/io/cloud_file.h>

#include <iostream>

#include "cli/commands.h"
#include "cli/report.h"
#include "cli/settings.h"
#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

// In the order of GroundLabel.
constexpr Rgb kLabelColors[] = {kBlue, kRed, kGreen, kGrey};
constexpr const char* kLabelNames[] = {"ground", "obstacle", "overhang", "invalid"};

Usage groundUsage() {
  return {"ground",
          {"SCAN"},
          "Labels each point of a LiDAR scan whose z axis points roughly up.\nExit status: 0 done, 1 no ground was "
          "found, 2 bad usage or input.",
          Flags{{"labels", "FILE", "write a line for each point: 0 ground, 1 obstacle, 2 overhang, 3 invalid"},
                {"output", "FILE", "write the scan coloured by label, as .pcd or .ply"},
                kReportFlag,
                kColumnsFlag,
                kJsonFlag,
                {"attitude", "ROLL,PITCH", "the sensor's tilt in degrees; default: from the ground"}} +
              groundFlags() + Flags{kThreadsFlag},
          {"mcreg ground scan.bin --labels labels.txt",
           "mcreg ground scan.pcd --vehicle-height 1.2 --output coloured.pcd --report ground.html"}};
}

io::CloudFile coloredByLabel(CloudView scan, const Ground& ground) {
  std::vector<Rgb> colors;
  colors.reserve(ground.labels.size());
  for (const GroundLabel label : ground.labels) colors.push_back(kLabelColors[static_cast<int>(label)]);
  scan.channels = {{"label", Column::of(reinterpret_cast<const std::uint8_t*>(ground.labels.data()))}};
  for (int k = 0; k < 3; ++k)
    scan.channels.push_back({std::array{"red", "green", "blue"}[k], Column::of(&colors[0][k], sizeof(Rgb), 1 / 255.0)});
  return io::toCloudFile(scan);
}

void draw(const CloudView& scan, const Ground& ground, Report& report) {
  const Points all = positionsOf(scan);
  Points points;
  Coloring coloring{"label", {}, "Label: ground (blue), obstacle (red) or overhang (green)"};
  for (const std::uint32_t i : detail::evenSample(scan.size, 200000)) {
    if (ground.labels[i] == GroundLabel::Invalid) continue;
    points.push_back(all[i]);
    coloring.colors.push_back(kLabelColors[static_cast<int>(ground.labels[i])]);
  }
  report.frame(scan, true);
  report.addCloud(points, {coloring});
}

}  // namespace

ExitCode runGround(const Words& words) {
  const Arguments arguments(groundUsage(), words);
  const auto labels_path = arguments.output("labels"), cloud_path = arguments.output("output"),
             report_path = arguments.output("report");
  const GroundSegmentation segmentation(groundOptions(arguments));
  const std::optional<Attitude> tilt = attitude(arguments, "attitude");
  const int threads = arguments.integer("threads", 0, 1024, 0);
  const io::CloudFile file = io::readColumns(arguments.operand(0), coordinateColumns(arguments));
  const CloudView scan = file.view();
  Ground ground;
  detail::withThreads(threads, [&] { ground = segmentation.segment(scan, tilt); });

  const double roll = ground.attitude.roll / detail::kDegree, pitch = ground.attitude.pitch / detail::kDegree;
  const std::string verdict = ground.found ? "Ground found" : "No ground found";
  const std::string reason = ground.found
                                 ? ": the sensor is " + fixed(ground.sensor_height, 2) + " m above it, with roll " +
                                       fixed(roll, 1) + " and pitch " + fixed(pitch, 1) + " degrees."
                                 : ": every valid point is an obstacle. If z is not roughly up, give --attitude.";
  Json json = {{"found", ground.found},
               {"sensor_height", ground.sensor_height},
               {"roll_degrees", roll},
               {"pitch_degrees", pitch}};
  TextRows counts;
  for (int label = 0; label < 4; ++label) {
    const auto count = std::count(ground.labels.begin(), ground.labels.end(), static_cast<GroundLabel>(label));
    json[kLabelNames[label]] = count;
    counts.push_back({std::to_string(label), kLabelNames[label], std::to_string(count) + " points"});
  }

  std::vector<io::Output> outputs;
  if (labels_path) {
    std::string& lines = outputs.emplace_back(io::Output{*labels_path, {}}).contents;
    for (const GroundLabel label : ground.labels)
      lines.append({static_cast<char>('0' + static_cast<int>(label)), '\n'});
  }
  if (cloud_path) outputs.push_back(io::encodeCloud(*cloud_path, coloredByLabel(scan, ground)));
  if (report_path) {
    Report report("Ground in " + arguments.operand(0), verdict + reason, ground.found, arguments.commandLine());
    report.addTable("Labels", counts);
    draw(scan, ground, report);
    outputs.push_back(report.encode(*report_path));
  }
  io::writeFiles(outputs);

  std::cout << (arguments.has("json") ? dump(json) : highlighted(verdict, ground.found) + reason + '\n') << '\n';
  if (!arguments.has("json")) printRows(counts);
  return ground.found ? kTrusted : kNotTrusted;
}

}  // namespace mcreg::cli
