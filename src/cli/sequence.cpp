// `odometry` and `slam`.
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/maps.h>
#include <mcreg/io/sequence.h>
#include <mcreg/slam/point_map.h>
#include <mcreg/slam/slam.h>

#include <chrono>
#include <csignal>
#include <iostream>

#include "cli/commands.h"
#include "cli/sequence_report.h"
#include "cli/settings.h"
#include "cli/terminal.h"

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

Usage usage(const std::string& command, const std::string& description, const Flags& own) {
  return {
      command,
      {"DIR"},
      description +
          "\nDIR is TUM RGB-D (depth.txt), KITTI odometry (velodyne/) or a folder of clouds. Ctrl-C writes what there "
          "is.\n"
          "Exit status: 0 done, 1 interrupted or most scans not trusted, 2 bad usage or input.",
      Flags{{"out", "DIR", "where to write; it is made if need be"},
            kMethodFlag,
            {"reference", "FILE", "KITTI or TUM poses, only to print the errors"},
            kReportFlag,
            {"intrinsics", "FX,FY,CX,CY[,UNITS]", "for depth pictures; default: camera.txt, and 5000 units a metre"},
            {"max-depth", "METRES", "leave out depths beyond this"},
            {"map-size", "N", "keyframes in the local map; 0 aligns scan to scan; default: 6"}} +
          own + registrationFlags(),
      {"mcreg " + command + " kitti/sequences/00 --method gsicp --out result",
       "mcreg " + command + " rgbd_desk --out result --reference rgbd_desk/groundtruth.txt --report run.html"}};
}

io::SequenceOptions sequenceOptions(const Arguments& arguments, const Options& registration) {
  io::SequenceOptions options{std::nullopt, arguments.length("max-depth", 0), registration.channels.names};
  if (!arguments.has("intrinsics")) return options;
  const std::vector<double> v = arguments.numbers("intrinsics", 4, 5);
  options.camera = {v[0], v[1], v[2], v[3], v.size() == 5 ? v[4] : io::Camera().depth_units};
  if (v[0] <= 0 || v[1] == 0 || options.camera->depth_units <= 0)
    throw std::invalid_argument("--intrinsics needs focal lengths and units above 0");
  return options;
}

/// What both commands do around their estimator. Everything that can be refused is, before the first scan.
class Job {
 public:
  explicit Job(const Arguments& arguments)
      : arguments_(arguments),
        odometry_{registrationOptions(arguments),
                  arguments.integer("map-size", 0, 1000, slam::OdometryOptions().map_size)},
        folder_(arguments.text("out")),
        sequence_(arguments.operand(0), sequenceOptions(arguments, odometry_.registration)) {
    if (arguments.has("reference")) reference_ = io::readTrajectory(arguments.text("reference"));
    std::error_code error;
    fs::create_directories(folder_, error);
    if (error) throw io::FileError(folder_, "cannot make the folder: " + error.message());
    for (const char* name : {"poses_kitti.txt", "poses_tum.txt", "map.pcd"}) {
      io::detail::checkWritable(folder_ / name);
      if (reference_ && fs::equivalent(folder_ / name, arguments.text("reference"), error))
        throw io::FileError(folder_ / name, "--out would overwrite the reference");
    }
    if (fs::equivalent(folder_, sequence_.path(0).parent_path(), error))
      throw io::FileError(folder_, "--out must not be the folder that holds the scans");
    report_path_ = arguments.output("report");
  }

  const slam::OdometryOptions& odometry() const { return odometry_; }
  bool isDepthCamera() const { return sequence_.isDepthCamera(); }

  /// Streams the scans through `add`. One that cannot be read is named, and bridged as an empty one.
  SequenceRun stream(const std::function<slam::Estimate(const slam::Frame&)>& add) const {
    SequenceRun run;
    const Progress progress(sequence_.size());
    catchInterrupts();
    for (std::size_t i = 0; i < sequence_.size() && interrupted == 0; ++i) {
      std::string problem;
      const io::Sequence::Loaded scan = read(i, problem);
      const auto began = std::chrono::steady_clock::now();
      const slam::Estimate estimate = add(scan.frame);
      run.seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
      run.trajectory.poses.push_back(estimate.pose);
      run.trajectory.times.push_back(sequence_.time(i));
      run.keyframes += estimate.keyframe ? 1 : 0;
      if (!estimate.trusted) {
        run.doubted.emplace_back(i, problem.empty() ? sequence_.path(i).string() + ": " + estimate.message : problem);
        progress.clear();
        printMessage(run.doubted.back().second + (problem.empty() ? "; not trusted, so its pose is predicted"
                                                                  : "; skipped, and its pose predicted"));
      }
      progress.show(i + 1);
    }
    if (run.keyframes == 0) throw io::FileError(arguments_.operand(0), "none of its scans could be used");
    return run;
  }

  ExitCode finish(const SequenceRun& run) const {
    const std::size_t scans = run.trajectory.poses.size();
    const bool complete = scans == sequence_.size();
    const std::string verdict =
        std::to_string(scans - run.doubted.size()) + " of " + std::to_string(scans) + " scans trusted" +
        (complete ? "" : "; interrupted with " + std::to_string(sequence_.size() - scans) + " to go");
    TextRows facts = {
        {"Method", nameOf(odometry_.registration.method)},
        {"Keyframes", std::to_string(run.keyframes) +
                          (run.graph ? ", joined by " + std::to_string(run.graph->edges.size()) + " edges" : "")},
        {"Map", std::to_string(run.map.size()) + " points"},
        {"Speed", fixed(static_cast<double>(scans) / run.seconds, 1) + " scans a second, reading aside"}};
    for (const Words& row : reference_ ? errorsAgainst(run.trajectory, *reference_) : TextRows{}) facts.push_back(row);

    std::vector<io::Output> outputs = io::encodeDrivability(folder_ / "drivability", run.drivability);
    if (run.drivability.cells.empty()) outputs.clear();
    outputs.push_back({folder_ / "poses_kitti.txt", io::formatKitti(run.trajectory)});
    outputs.push_back({folder_ / "poses_tum.txt", io::formatTum(run.trajectory)});
    outputs.push_back(io::encodeCloud(folder_ / "map.pcd", io::toCloudFile(run.map)));
    if (run.graph) outputs.push_back({folder_ / "graph.g2o", io::formatG2o(*run.graph)});
    if (report_path_) {
      Report report(arguments_.operand(0), verdict + ".", complete && run.doubted.empty(), arguments_.commandLine());
      report.addTable("Result", facts);
      drawSequence(run, !isDepthCamera() && !looksAlongZ(run.map), report);
      outputs.push_back(report.encode(*report_path_));
    }
    io::writeFiles(outputs);

    for (const io::Output& output : outputs) facts.push_back({"Wrote", output.path.string()});
    std::cout << highlighted(verdict, complete && run.doubted.empty()) << ".\n\n";
    printRows(facts);
    return complete && 2 * run.doubted.size() <= scans ? kTrusted : kNotTrusted;
  }

 private:
  io::Sequence::Loaded read(std::size_t i, std::string& problem) const {
    io::Sequence::Loaded scan;
    scan.frame.time = sequence_.time(i);
    try {
      scan = sequence_.read(i);
    } catch (const io::FileError& error) {
      problem = error.what();
    }
    if (ignoresChannels(arguments_)) scan.frame.cloud.channels.clear();
    return scan;
  }

  const Arguments& arguments_;
  slam::OdometryOptions odometry_;
  fs::path folder_;
  io::Sequence sequence_;
  std::optional<io::Trajectory> reference_;
  std::optional<fs::path> report_path_;
};

}  // namespace

ExitCode runOdometry(const Words& words) {
  const Arguments arguments(
      usage("odometry", "Aligns each scan to a local map, and writes poses_kitti.txt, poses_tum.txt and map.pcd.", {}),
      words);
  const Job job(arguments);
  slam::Odometry odometry(job.odometry());
  std::optional<slam::PointMap> map;
  SequenceRun run = job.stream([&](const slam::Frame& frame) {
    slam::Estimate estimate = odometry.add(frame);
    if (estimate.keyframe) (map ? *map : map.emplace(odometry.mapVoxel())).add(odometry.lastKeyframe(), estimate.pose);
    return estimate;
  });
  run.map = map->cloud();
  return job.finish(run);
}

ExitCode runSlam(const Words& words) {
  const Flags own = {{"min-keyframe-distance", "M", "no keyframe is added this near another; default: from the data"},
                     {"max-keyframe-distance", "M", "one is forced this far from the last; default: from the data"}};
  const Arguments arguments(usage("slam",
                                  "Odometry with loop closures. Writes poses_kitti.txt, poses_tum.txt, map.pcd, "
                                  "graph.g2o and, for a LiDAR\nthat sees the ground, drivability.pgm and .yaml.",
                                  own),
                            words);
  slam::SlamOptions options;
  options.min_distance = arguments.length("min-keyframe-distance", 0);
  options.max_distance = arguments.length("max-keyframe-distance", 0);
  const Job job(arguments);
  options.odometry = job.odometry();
  options.drivability = !job.isDepthCamera();
  slam::Slam slam(options);
  SequenceRun run = job.stream([&](const slam::Frame& frame) { return slam.add(frame); });
  slam.optimize();
  run.trajectory.poses = slam.poses();
  run.map = slam.map();
  run.graph = slam.graph();
  try {
    run.drivability = slam.drivability();
  } catch (const std::length_error& error) {  // The trajectory and the map are worth having without it.
    printMessage(std::string(error.what()) + ", so it is not written");
  }
  return job.finish(run);
}

}  // namespace mcreg::cli
