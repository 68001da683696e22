// `odometry` and `slam`.
#include <mcreg/io/maps.h>
#include <mcreg/slam/point_map.h>
#include <mcreg/slam/slam.h>

#include "cli/sequence_job.h"
#include "cli/sequence_map.h"
#include "cli/settings.h"
#include "cli/terminal.h"
#include "slam/map_contents.h"

namespace mcreg::cli {
namespace {

Usage sequenceUsage(const std::string& command, const std::string& description, const Flags& own) {
  return {
      command,
      {"INPUT..."},
      description +
          "\nINPUT is TUM RGB-D, ScanNet, KITTI, a folder of clouds, or a bag, which may be split into several files.\n"
          "Poses reach the disk as the run goes, in files that end in .partial. Ctrl-C writes what there is.\n"
          "Exit status: 0 done, 1 interrupted or most scans not trusted, 2 bad usage or input, or an output failed.",
      Flags{
          kOutFlag,
          methodFlag(),
          {"reference", "FILE", "KITTI or TUM poses, only to print the errors"},
          {"wheels", "FILE",
           "wheel odometry in the sensor's axes: TUM poses, a KITTI pose for each scan, or a bag's topic"},
          {"imu", "FILE|TOPIC|none",
           "a table of time, 3 angular rates and 3 accelerations; default: a bag's only IMU, imu.csv or oxts/"},
          {"imu-pose", "FILE",
           "its pose in the scans' frame; default: the bag's transforms or imu_pose.txt, else estimated"},
          {"topic", "NAME", "of a bag's scans or depth pictures; repeat it for a rig; default: the only one"},
          {"camera", "TOPIC|none", "pictures that colour the scans; may be repeated; default: all that the bag places"},
          {"base-frame", "NAME", "poses and maps are those of this frame of the bag; default: the sensor's"},
          {"map-voxel", "M", "make map.pcd from all trusted scans, at this voxel; it does not affect tracking"},
          {"map", "FILE",
           "a cloud, map_server's YAML or slam's folder: the run is found and followed in it, in its frame"},
          {"guess", "FILE", "the first scan's rough pose in the map of --map or --resume"},
          {"live", nullptr, "as on a robot: scans come at their recorded rate, and none waits for the map"},
          kReportFlag,
          kJsonFlag,
          {"intrinsics", "FX,FY,CX,CY[,UNITS]", "for depth pictures, or a file of them; default: the folder's"},
          {"max-depth", "METRES", "leave out depths beyond this"},
          {"map-size", "N", "how long the local map lives, in keyframes; 0 aligns scan to scan; default: 6"}} +
          own + registrationFlags(),
      {"mcreg " + command + " kitti/sequences/00 --method gsicp --out result",
       "mcreg " + command + " rgbd_desk --out result --reference rgbd_desk/groundtruth.txt --report run.html"}};
}

template <typename Estimator>
void giveGuess(const Arguments& arguments, Estimator& estimator) {
  if (arguments.has("guess")) estimator.setPose({io::readPose(arguments.text("guess"))});
}

ExitCode localize(const Arguments& arguments, SequenceJob& job) {
  ChannelCloud sample;
  slam::Localizer localizer = [&] {  // The file's points go once the localizer has its own.
    const EarlierMap map(arguments.text("map"), job.odometry().registration.channels.names);
    if (arguments.has("report")) sample = map.sample();
    return map.localizer(job.odometry());
  }();
  giveGuess(arguments, localizer);
  std::size_t scans = 0;
  std::size_t early = 0;  // Scans whose poses are still in the frame of the first.
  SequenceRun run = job.stream(localizer, [&](const slam::Frame& frame) {
    slam::Estimate estimate = localizer.add(frame);
    early += estimate.pose == estimate.odometry_pose && !estimate.trusted && early == scans++ ? 1 : 0;
    return estimate;
  });
  const Eigen::Matrix4d start = localizer.start().value_or(Eigen::Matrix4d::Identity());
  for (std::size_t i = 0; i < early; ++i) run.trajectory.poses[i] = start * run.trajectory.poses[i];
  run.map = std::move(sample);
  return job.finish(run, {});
}

}  // namespace

ExitCode runOdometry(const Words& words) {
  const Arguments arguments(
      sequenceUsage(
          "odometry",
          "Aligns each scan to a local map, and writes poses_kitti.txt, poses_tum.txt, scans.csv and map.pcd.", {}),
      words);
  SequenceJob job(arguments);
  if (arguments.has("map")) return localize(arguments, job);
  slam::Odometry odometry(job.odometry());
  std::optional<slam::PointMap> map;
  std::size_t keyframes = 0;
  SequenceRun run = job.stream(odometry, [&](const slam::Frame& frame) {
    slam::Estimate estimate = odometry.add(frame);
    if (!estimate.keyframe) return estimate;
    // Within its first keyframes, odometry puts right what a sliver, a skewed sweep or the robot's body made of them.
    if (++keyframes <= static_cast<std::size_t>(std::clamp(job.odometry().map_size, 1, 4))) {
      map.emplace(odometry.mapVoxel()).add(odometry.localMap(), Eigen::Matrix4d::Identity());
    } else {
      map->add(odometry.lastKeyframe(), estimate.pose);
    }
    return estimate;
  });
  return job.finish(
      run, {[&] { return map->cloud(); }, [&](const slam::MapVisitor& visit) { odometry.denseMap(visit); }, {}});
}

ExitCode runSlam(const Words& words) {
  const Flags own = {{"min-keyframe-distance", "M", "no keyframe is added this near another; default: from the data"},
                     {"max-keyframe-distance", "M", "one is forced this far from the last; default: from the data"},
                     {"resume", "DIR", "go on with the map that an earlier slam wrote there; poses are in its frame"},
                     {"grid-cell", "M", "of the drivability map; default: 0.25 for a LiDAR, and else 0.05"}};
  const Arguments arguments(
      sequenceUsage("slam",
                    "Odometry with loop closures. Writes poses_kitti.txt, poses_tum.txt, scans.csv, map.pcd,\n"
                    "graph.g2o, what --resume needs and, for a 2-D laser or a sensor that sees the ground, "
                    "drivability.pgm and .yaml.",
                    own),
      words);
  slam::SlamOptions options;
  options.min_distance = arguments.length("min-keyframe-distance", 0);
  options.max_distance = arguments.length("max-keyframe-distance", 0);
  options.grid_cell = arguments.length("grid-cell", 0);
  SequenceJob job(arguments);
  if (arguments.has("map")) return localize(arguments, job);
  const slam::SavedMap earlier = arguments.has("resume") ? io::loadMap(arguments.text("resume")) : slam::SavedMap();
  if (earlier.contents && !arguments.has("method")) job.setMethod(earlier.contents->method);
  options.odometry = job.odometry();
  slam::Slam slam = earlier.contents ? slam::Slam(earlier, options) : slam::Slam(options);
  giveGuess(arguments, slam);
  SequenceRun run = job.stream(slam, [&](const slam::Frame& frame) { return slam.add(frame); });
  job.folder().attempt("the graph's last optimization", [&] { slam.optimize(); });
  run.trajectory.poses = slam.poses();
  run.graph = slam.graph();
  run.first_id = earlier.contents ? earlier.contents->scans : 0;
  if (run.graph->vertices.back().id < static_cast<int>(run.first_id))
    run.notes.emplace_back(
        "the run was not found in the map, which stays as it was; give --guess, or start inside the map");
  job.folder().attempt("the drivability map", [&] {
    try {
      run.drivability = slam.drivability();
    } catch (const std::length_error& error) {  // The run covers too large an area, which is no fault.
      printMessage(std::string(error.what()) + ", so it is not written");
    }
  });
  if (run.drivability.cells.empty() && arguments.has("grid-cell"))
    printMessage("--grid-cell has no effect: there is no drivability map");
  return job.finish(run, {[&] { return slam.map(); }, [&](const slam::MapVisitor& visit) { slam.denseMap(visit); },
                          [&] { return slam.savedMap(); }});
}

}  // namespace mcreg::cli
