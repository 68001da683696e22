#include "cli/sequence_job.h"

#include <mcreg/core/parallel.h>
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/maps.h>
#include <mcreg/segmentation/ground_model.h>

#include <chrono>
#include <iostream>
#include <thread>

#include "cli/imu_summary.h"
#include "cli/interrupts.h"
#include "cli/settings.h"
#include "cli/terminal.h"
#include "cli/topics.h"
#include "cli/wheels.h"
#include "io/clouds/pcd_writer.h"

namespace mcreg::cli {
namespace {

namespace fs = std::filesystem;

slam::OdometryOptions odometryOptions(const Arguments& arguments) {
  slam::OdometryOptions options{registrationOptions(arguments)};
  options.map_size = arguments.integer("map-size", 0, 1000, options.map_size);
  options.map_voxel = arguments.length("map-voxel", 0);
  options.scratch_folder = arguments.text("out");
  if (arguments.has("map") && arguments.has("map-voxel"))
    throw std::invalid_argument("--map-voxel cannot stand beside --map: a run in a map from before makes no map");
  if (arguments.has("map") && arguments.has("resume"))
    throw std::invalid_argument("--map only follows a run in a map, and --resume extends one: give one of the two");
  if (arguments.has("guess") && !arguments.has("map") && !arguments.has("resume"))
    throw std::invalid_argument("--guess is a pose in a map from before, so it needs --map or --resume");
  options.live = arguments.has("live");
  return options;
}

std::string unitOf(const CloudView& scan, const GroundOptions& options) {
  const double units = detail::unitsPerMetre(detail::measureExtent(scan), options);
  return units == 1 ? "m" : units == 1000 ? "mm" : "units";
}

/// How far from the origin the map goes, or about.
double reachOf(const SequenceRun& run) {
  double reach = 0;
  for (std::size_t i = 0; i < run.map.size(); ++i) reach = std::max(reach, run.map.position(i).cwiseAbs().maxCoeff());
  return reach;
}

io::SequenceOptions sequenceOptions(const Arguments& arguments, const Options& registration) {
  io::SequenceOptions options{std::nullopt, arguments.length("max-depth", 0), registration.channels.names};
  options.columns = coordinateColumns(arguments);
  options.topics = topicsOf(arguments);
  options.color_points = false;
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
      odometry_(odometryOptions(arguments)),
      sequence_(arguments.operand(0), sequenceOptions(arguments, odometry_.registration)) {
  if (arguments.has("reference")) reference_ = io::readTrajectory(arguments.text("reference"));
  if (arguments.has("wheels")) wheel_motions_ = readWheelMotions(arguments.text("wheels"), sequence_);
  findImu();
  if (sequence_.recording()) odometry_.mount = sequence_.recording()->mount;
  folder_.emplace(arguments);
  std::error_code error;
  if (!sequence_.recording() && fs::equivalent(folder_->path(), sequence_.path(0).parent_path(), error))
    throw io::FileError(folder_->path(), "--out must not be the folder that holds the scans");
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

SequenceRun SequenceJob::stream(const Calls& estimator) {
  constexpr double kLookAhead = 1;  // Seconds: a sweep, the offset of the clocks, and the next sample of a slow IMU.
  constexpr std::size_t kMostNamedPictures = 20;
  auto next_sample = imu_.samples.begin();
  SequenceRun run;
  std::size_t broken_pictures = 0;
  const Progress progress(sequence_.size());
  const auto say = [&](const std::string& message) {
    progress.clear();
    printMessage(message);
  };
  catchInterrupts();
  auto due = std::chrono::steady_clock::now();
  std::future<ReadScan> next = startReading(0);
  for (std::size_t i = 0; i < sequence_.size() && !wasInterrupted(); ++i) {
    const auto [scan, problem] = next.get();
    if (i + 1 < sequence_.size()) next = startReading(i + 1);
    for (const std::string& note : scan.notes) {
      if (++broken_pictures <= kMostNamedPictures) say(notes_.emplace_back(note));
    }
    if (odometry_.live && i > 0) {  // A long pause in the recording is cut short.
      due += std::chrono::microseconds(
          std::llround(1e6 * std::fmax(0, std::fmin(sequence_.time(i) - sequence_.time(i - 1), 2))));
      std::this_thread::sleep_until(due);
    }
    const auto began = std::chrono::steady_clock::now();
    // The first sample is given in any case, so that an IMU on a wholly different clock is reported.
    while (next_sample != imu_.samples.end() &&
           (next_sample == imu_.samples.begin() || next_sample->time < scan.frame.time + kLookAhead))
      estimator.add_imu(*next_sample++);
    const slam::Estimate estimate = estimator.add(scan.frame);
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - began;

    const slam::ImuReport imu = report_path_ ? estimator.imu() : slam::ImuReport();
    run.traces.push_back({estimate.velocity, imu.gyroscope_bias, imu.accelerometer_bias});
    run.trajectory.poses.push_back(estimate.pose);
    run.trajectory.times.push_back(sequence_.time(i));
    run.rows.push_back({fs::path(sequence_.name(i)).filename().string(),
                        problem.empty() ? estimate.status : Status::InvalidInput, estimate.trusted,
                        problem.empty() ? estimate.message : problem, spent.count()});
    if (estimate.keyframe && run.keyframes++ == 0) run.unit = unitOf(scan.frame.cloud, odometry_.registration.ground);
    folder_->keepLastScan(run);
    if (!estimate.trusted) {
      say(problem.empty() ? sequence_.name(i) + ": not trusted: " + estimate.message
                          : problem + "; skipped, and its pose predicted");
    }
    progress.show(i + 1);
  }
  if (broken_pictures > kMostNamedPictures)
    run.notes.push_back(std::to_string(broken_pictures - kMostNamedPictures) +
                        " more pictures were broken, and skipped");
  if (run.keyframes > 0) return run;
  folder_->discardPartial();
  throw io::FileError(arguments_.operand(0), "none of its scans could be used");
}

/// Returns its number of points. If the dense map fails, that of the keyframes is better than none.
std::size_t SequenceJob::writeMap(SequenceRun& run, const Maps& maps) {
  if (!maps.of_keyframes) return 0;
  const fs::path path = folder_->path() / "map.pcd";
  const bool has_keyframes = folder_->attempt("the keyframes' map", [&] { run.map = maps.of_keyframes(); });
  std::size_t points = 0;
  const auto write_dense = [&] {
    io::detail::PcdWriter writer(path, reachOf(run));
    maps.dense([&](const ChannelCloud& part) { writer.add(part); });
    points = writer.finish();
    folder_->noteWritten(path);
  };
  if (odometry_.map_voxel > 0 && folder_->attempt("the map at --map-voxel", write_dense)) return points;
  const auto encode = [&] { return std::vector{io::encodeCloud(path, io::toCloudFile(run.map))}; };
  return has_keyframes && folder_->write("map.pcd", encode) ? run.map.size() : 0;
}

TextRows SequenceJob::facts(const SequenceRun& run, std::size_t map_points) const {
  TextRows all = {{"Method", nameOf(odometry_.registration.method)}};
  const TextRows map = {
      {"Map", arguments_.has("map") ? arguments_.text("map") : std::to_string(map_points) + " points"}};
  for (const TextRows& rows :
       {TopicUse(sequence_.recording(), imu_.name).facts(), factsOf(run), map, imuFacts(imu_.name, run.imu),
        reference_ ? errorsAgainst(run.trajectory, *reference_) : TextRows{}})
    all.insert(all.end(), rows.begin(), rows.end());
  return all;
}

ExitCode SequenceJob::finish(SequenceRun& run, const Maps& maps) {
  const std::size_t scans = run.rows.size();
  const bool complete = scans == sequence_.size();
  const bool good = complete && run.trusted() == scans;
  const std::string verdict =
      verdictOf(run) + (complete ? "" : "; interrupted with " + std::to_string(sequence_.size() - scans) + " to go");
  for (const std::string& note : run.notes) printMessage(notes_.emplace_back(note));

  const auto write_text = [&](const char* name, const auto& format) {
    folder_->write(name, [&] { return std::vector<io::Output>{{folder_->path() / name, format()}}; });
  };
  write_text("poses_kitti.txt", [&] { return io::formatKitti(run.trajectory); });
  write_text("poses_tum.txt", [&] { return io::formatTum(run.trajectory); });
  write_text("scans.csv", [&] { return formatScanTable(run.rows); });
  if (run.graph) write_text("graph.g2o", [&] { return io::formatG2o(*run.graph); });
  if (!run.drivability.cells.empty())
    folder_->write("the drivability map",
                   [&] { return io::encodeDrivability(folder_->path() / "drivability", run.drivability); });
  const auto save_map = [&] {
    io::saveMap(folder_->path(), maps.saved());
    folder_->noteWritten(folder_->path() / "manifest.json");
  };
  if (maps.saved) folder_->attempt("what --resume needs", save_map);
  const std::size_t map_points = writeMap(run, maps);
  TextRows rows = facts(run, map_points);
  const auto encode_report = [&] {
    Report report(arguments_.operand(0), verdict + ".", good, arguments_.commandLine());
    notes_.insert(notes_.end(), folder_->failures().begin(), folder_->failures().end());
    report.addNotes(notes_);
    report.addTable("Result", rows);
    drawSequence(run, odometry_.mount || (!sequence_.isDepthCamera() && !looksAlongZ(run.map)), report);
    return std::vector{report.encode(*report_path_)};
  };
  if (report_path_) folder_->write("the report", encode_report);
  if (const Words old = folder_->leftovers(); !old.empty())
    printMessage(folder_->path().string() + " still has files from another run: " + joined(old, ", "));

  if (arguments_.has("json")) {
    std::cout << dump({{"scans", scans},
                       {"trusted_scans", run.trusted()},
                       {"keyframes", run.keyframes},
                       {"complete", complete},
                       {"map_points", map_points},
                       {"closures", run.closures()},
                       {"time_ms", 1000 * run.seconds()},
                       {"files", folder_->written()},
                       {"imu", imuJson(imu_.name, run.imu)},
                       {"topics", TopicUse(sequence_.recording(), imu_.name).json()}})
              << '\n';
  } else {
    for (const std::string& file : folder_->written()) rows.push_back({"Wrote", file});
    std::cout << highlighted(verdict, good) << ".\n\n";
    printRows(rows);
  }
  flushUnlessClosed();
  if (!folder_->failures().empty()) return kBadInput;
  return complete && 2 * run.trusted() >= scans ? kTrusted : kNotTrusted;
}

/// With a thread to spare, a scan is read while the one before it is tracked.
std::future<SequenceJob::ReadScan> SequenceJob::startReading(std::size_t i) const {
  const int threads = odometry_.registration.threads;
  const bool may_overlap = threads > 1 || (threads == 0 && detail::availableThreads() > 1);
  return std::async(may_overlap ? std::launch::async | std::launch::deferred : std::launch::deferred,
                    [this, i, threads] {
                      ReadScan found;
                      detail::withThreads(threads, [&] { found = read(i); });
                      return found;
                    });
}

SequenceJob::ReadScan SequenceJob::read(std::size_t i) const {
  std::string problem;
  io::Sequence::Loaded scan;
  scan.frame.time = sequence_.time(i);
  try {
    scan = sequence_.read(i);
  } catch (const io::FileError& error) {
    problem = error.what();
  }
  if (!wheel_motions_.empty()) scan.frame.wheel_motion = wheel_motions_[i];
  if (ignoresChannels(arguments_)) scan.frame.cloud.channels.clear();
  return {scan, problem};
}

}  // namespace mcreg::cli
