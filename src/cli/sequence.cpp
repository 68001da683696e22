// `odometry` and `slam`.
#include <mcreg/slam/point_map.h>
#include <mcreg/slam/slam.h>

#include "cli/sequence_job.h"
#include "cli/settings.h"
#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

Usage sequenceUsage(const std::string& command, const std::string& description, const Flags& own) {
  return {
      command,
      {"DIR"},
      description +
          "\nDIR is TUM RGB-D (depth.txt), KITTI odometry (velodyne/) or a folder of clouds. Ctrl-C writes what there "
          "is.\n"
          "Exit status: 0 done, 1 interrupted or most scans not trusted, 2 bad usage or input.",
      Flags{kOutFlag,
            methodFlag(),
            {"reference", "FILE", "KITTI or TUM poses, only to print the errors"},
            kReportFlag,
            kJsonFlag,
            {"intrinsics", "FX,FY,CX,CY[,UNITS]", "for depth pictures; default: camera.txt, and 5000 units a metre"},
            {"max-depth", "METRES", "leave out depths beyond this"},
            {"map-size", "N", "keyframes in the local map; 0 aligns scan to scan; default: 6"}} +
          own + registrationFlags(),
      {"mcreg " + command + " kitti/sequences/00 --method gsicp --out result",
       "mcreg " + command + " rgbd_desk --out result --reference rgbd_desk/groundtruth.txt --report run.html"}};
}

}  // namespace

ExitCode runOdometry(const Words& words) {
  const Arguments arguments(
      sequenceUsage(
          "odometry",
          "Aligns each scan to a local map, and writes poses_kitti.txt, poses_tum.txt, scans.csv and map.pcd.", {}),
      words);
  const SequenceJob job(arguments);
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
  const Arguments arguments(
      sequenceUsage("slam",
                    "Odometry with loop closures. Writes poses_kitti.txt, poses_tum.txt, scans.csv, map.pcd,\n"
                    "graph.g2o and, for a LiDAR that sees the ground, drivability.pgm and .yaml.",
                    own),
      words);
  slam::SlamOptions options;
  options.min_distance = arguments.length("min-keyframe-distance", 0);
  options.max_distance = arguments.length("max-keyframe-distance", 0);
  const SequenceJob job(arguments);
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
