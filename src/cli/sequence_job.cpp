#include "cli/sequence_job.h"

#include <mcreg/io/cloud_file.h>
#include <mcreg/io/maps.h>

#include <chrono>
#include <csignal>
#include <iostream>

#include "cli/imu_summary.h"
#include "cli/settings.h"
#include "cli/terminal.h"
#include "cli/wheels.h"

namespace mcreg::cli {
namespace {

namespace fs = std::filesystem;

volatile std::sig_atomic_t interrupted = 0;

/// The first Ctrl-C ends the run in good order; a second one kills it.
void catchInterrupts() {
  for (const int number : {SIGINT, SIGTERM}) {
    static_cast<void>(std::signal(number, [](int caught) {
      interrupted = 1;
      static_cast<void>(std::signal(caught, SIG_DFL));
    }));
  }
}

io::SequenceOptions sequenceOptions(const Arguments& arguments, const Options& registration) {
  io::SequenceOptions options{std::nullopt, arguments.length("max-depth", 0), registration.channels.names};
  options.columns = coordinateColumns(arguments);
  options.topics.scans = topicOf(arguments);
  if (std::error_code ignored; arguments.has("wheels") && !fs::exists(arguments.text("wheels"), ignored))
    options.topics.wheels = arguments.text("wheels");
  if (!arguments.has("intrinsics")) return options;
  if (std::error_code ignored; fs::exists(arguments.text("intrinsics"), ignored)) {
    options.camera_file = arguments.text("intrinsics");
    return options;
  }
  const std::vector<double> v = arguments.numbers("intrinsics", 4, 5);
  options.camera = {v[0], v[1], v[2], v[3], v.size() == 5 ? v[4] : io::Camera().depth_units};
  options.depth_units_assumed = v.size() < 5;
  if (v[0] <= 0 || v[1] == 0 || options.camera->depth_units <= 0)
    throw std::invalid_argument("--intrinsics needs focal lengths and units above 0");
  return options;
}

}  // namespace

SequenceJob::SequenceJob(const Arguments& arguments)
    : arguments_(arguments),
      odometry_{registrationOptions(arguments),
                arguments.integer("map-size", 0, 1000, slam::OdometryOptions().map_size)},
      folder_(arguments.text("out")),
      sequence_(arguments.operand(0), sequenceOptions(arguments, odometry_.registration)) {
  if (arguments.has("reference")) reference_ = io::readTrajectory(arguments.text("reference"));
  if (arguments.has("wheels")) wheel_motions_ = readWheelMotions(arguments.text("wheels"), sequence_);
  findImu();
  Words written{"poses_kitti.txt", "poses_tum.txt", "scans.csv"};
  if (!arguments.has("map")) written.emplace_back("map.pcd");
  arguments.folder("out", written);
  std::error_code error;
  if (!sequence_.recording() && fs::equivalent(folder_, sequence_.path(0).parent_path(), error))
    throw io::FileError(folder_, "--out must not be the folder that holds the scans");
  report_path_ = arguments.output("report");
  notes_ = sequence_.notes();
  notes_.insert(notes_.end(), imu_.notes.begin(), imu_.notes.end());
  for (const std::string& note : notes_) printMessage(note);
}

void SequenceJob::findImu() {
  const std::string source = arguments_.has("imu") ? arguments_.text("imu") : "";
  if (source == "none") return;
  imu_ = sequence_.imu(source);
  odometry_.imu_pose = imu_.pose;
  if (!arguments_.has("imu-pose")) return;
  odometry_.imu_pose = io::readPose(arguments_.text("imu-pose"));
  if (imu_.samples.empty()) imu_.notes.emplace_back("--imu-pose has no effect, since there is no IMU: give --imu");
}

SequenceRun SequenceJob::stream(const std::function<void(const slam::ImuSample&)>& add_imu, const AddScan& add) const {
  constexpr double kLookAhead = 1;  // Seconds: a sweep, the offset of the clocks, and the next sample of a slow IMU.
  auto next_sample = imu_.samples.begin();
  SequenceRun run;
  const Progress progress(sequence_.size());
  catchInterrupts();
  for (std::size_t i = 0; i < sequence_.size() && interrupted == 0; ++i) {
    std::string problem;
    const io::Sequence::Loaded scan = read(i, problem);
    const auto began = std::chrono::steady_clock::now();
    // The first sample is given in any case, so that an IMU on a wholly different clock is reported.
    while (next_sample != imu_.samples.end() &&
           (next_sample == imu_.samples.begin() || next_sample->time < scan.frame.time + kLookAhead))
      add_imu(*next_sample++);
    const slam::Estimate estimate = add(scan.frame);
    run.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    run.trajectory.poses.push_back(estimate.pose);
    run.trajectory.times.push_back(sequence_.time(i));
    run.keyframes += estimate.keyframe ? 1 : 0;
    run.rows.push_back({fs::path(sequence_.name(i)).filename().string(),
                        problem.empty() ? estimate.status : Status::InvalidInput, estimate.trusted,
                        problem.empty() ? estimate.message : problem});
    if (!estimate.trusted) {
      run.doubted.emplace_back(i, problem.empty() ? sequence_.name(i) + ": " + estimate.message : problem);
      progress.clear();
      printMessage(problem.empty() ? sequence_.name(i) + ": not trusted: " + estimate.message
                                   : problem + "; skipped, and its pose predicted");
    }
    progress.show(i + 1);
  }
  if (run.keyframes == 0) throw io::FileError(arguments_.operand(0), "none of its scans could be used");
  return run;
}

ExitCode SequenceJob::finish(const SequenceRun& run) const {
  const std::size_t scans = run.trajectory.poses.size();
  const bool complete = scans == sequence_.size();
  const std::string verdict =
      std::to_string(scans - run.doubted.size()) + " of " + std::to_string(scans) + " scans trusted" +
      (complete ? "" : "; interrupted with " + std::to_string(sequence_.size() - scans) + " to go");
  TextRows facts = {
      {"Method", nameOf(odometry_.registration.method)},
      {"Keyframes", std::to_string(run.keyframes) +
                        (run.graph ? ", joined by " + std::to_string(run.graph->edges.size()) + " edges, " +
                                         std::to_string(run.closures()) + " of them closures"
                                   : "")},
      {"Map", run.made_map ? std::to_string(run.map.size()) + " points" : arguments_.text("map")},
      {"Speed", fixed(static_cast<double>(scans) / run.seconds, 1) + " scans a second, excluding file reading"}};
  for (const Words& row : imuFacts(imu_.name, run.imu)) facts.push_back(row);
  for (const std::string& note : run.notes) printMessage(note);
  for (const Words& row : reference_ ? errorsAgainst(run.trajectory, *reference_) : TextRows{}) facts.push_back(row);

  std::vector<io::Output> outputs;
  if (!run.drivability.cells.empty()) outputs = io::encodeDrivability(folder_ / "drivability", run.drivability);
  outputs.push_back({folder_ / "poses_kitti.txt", io::formatKitti(run.trajectory)});
  outputs.push_back({folder_ / "poses_tum.txt", io::formatTum(run.trajectory)});
  if (run.made_map) outputs.push_back(io::encodeCloud(folder_ / "map.pcd", io::toCloudFile(run.map)));
  outputs.push_back({folder_ / "scans.csv", formatScanTable(run.rows)});
  if (run.graph) outputs.push_back({folder_ / "graph.g2o", io::formatG2o(*run.graph)});
  if (report_path_) {
    Report report(arguments_.operand(0), verdict + ".", complete && run.doubted.empty(), arguments_.commandLine());
    Words notes = notes_;
    notes.insert(notes.end(), run.notes.begin(), run.notes.end());
    report.addNotes(notes);
    report.addTable("Result", facts);
    drawSequence(run, !isDepthCamera() && !looksAlongZ(run.map), report);
    outputs.push_back(report.encode(*report_path_));
  }
  io::writeFiles(outputs);

  Words written;
  for (const io::Output& output : outputs) facts.push_back({"Wrote", written.emplace_back(output.path.string())});
  if (arguments_.has("json")) {
    std::cout << dump({{"scans", scans},
                       {"trusted_scans", scans - run.doubted.size()},
                       {"keyframes", run.keyframes},
                       {"complete", complete},
                       {"map_points", run.made_map ? run.map.size() : 0},
                       {"closures", run.closures()},
                       {"time_ms", 1000 * run.seconds},
                       {"files", written},
                       {"imu", imuJson(imu_.name, run.imu)}})
              << '\n';
  } else {
    std::cout << highlighted(verdict, complete && run.doubted.empty()) << ".\n\n";
    printRows(facts);
  }
  return complete && 2 * run.doubted.size() <= scans ? kTrusted : kNotTrusted;
}

io::Sequence::Loaded SequenceJob::read(std::size_t i, std::string& problem) const {
  io::Sequence::Loaded scan;
  scan.frame.time = sequence_.time(i);
  try {
    scan = sequence_.read(i);
  } catch (const io::FileError& error) {
    problem = error.what();
  }
  if (!wheel_motions_.empty()) scan.frame.wheel_motion = wheel_motions_[i];
  if (ignoresChannels(arguments_)) scan.frame.cloud.channels.clear();
  return scan;
}

}  // namespace mcreg::cli
