// Writes a simulated pair of scans and the true pose between them, or a short run.
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/poses.h>

#include <cmath>
#include <iostream>

#include "simulator/sensors.h"
#include "simulator/worlds.h"

namespace sim = mcreg::sim;
namespace io = mcreg::io;

namespace {

/// Writes a scan from each pose of the path, and the poses as seen from the first.
template <typename Sensor>
void writeRun(const Sensor& sensor, const sim::Scene& scene, const std::vector<Eigen::Isometry3d>& path,
              const std::filesystem::path& folder) {
  std::vector<io::Output> outputs;
  io::Trajectory truth;
  for (unsigned i = 0; i < path.size(); ++i) {
    const sim::Scan scan = sensor.scan(scene, path[i], i);
    outputs.push_back(io::encodeCloud(folder / (std::to_string(i) + ".pcd"), io::toCloudFile(scan.cloud)));
    truth.poses.push_back((path[0].inverse() * path[i]).matrix());
  }
  outputs.push_back({folder / "poses.txt", io::formatKitti(truth)});
  std::filesystem::create_directories(folder);
  io::writeFiles(outputs);
  std::cout << "Simulated a run: " << path.size() << " scans and poses.txt in " << folder.string() << '\n';
}

/// A car's LiDAR on a bend.
std::vector<Eigen::Isometry3d> drive() {
  std::vector<Eigen::Isometry3d> path(12);
  for (unsigned i = 0; i < path.size(); ++i) path[i] = sim::pose(10 + 0.7 * i, 0.01 * i * i, 1.8, 1.5 * i);
  return path;
}

/// A depth camera that is carried once around the middle of the room. It looks inwards, and nods.
std::vector<Eigen::Isometry3d> walk() {
  std::vector<Eigen::Isometry3d> path(120);
  for (unsigned i = 0; i < path.size(); ++i) {
    const double pitch = 25 + 15 * std::sin(0.5 * i);
    path[i] = sim::camera(sim::pose(-0.1, -0.25, 1.5, 3.0 * i) * sim::pose(-0.9, 0, 0, 0, pitch));
  }
  return path;
}

}  // namespace

int main(int argc, char** argv) try {
  const std::string kind = argc == 3 ? argv[1] : "";
  if (kind == "drive") {
    writeRun(sim::Lidar(), sim::town(1), drive(), argv[2]);
    return 0;
  }
  if (kind == "walk") {
    writeRun(sim::DepthCamera{320, 240}, sim::room(), walk(), argv[2]);
    return 0;
  }
  if (kind != "room" && kind != "wall" && kind != "street")
    throw std::invalid_argument("usage: mcreg_simulate room|wall|street|drive|walk FOLDER");
  const bool street = kind == "street";
  const sim::Scene scene = street ? sim::town(1) : kind == "room" ? sim::room() : sim::wall(sim::mosaic(0.15, 1));
  const Eigen::Isometry3d target = street ? sim::pose(10, 0, 1.8) : sim::camera(sim::pose(0, 0, 1.4, 0, 20));
  const Eigen::Isometry3d source =
      street ? sim::pose(11.5, 0.3, 1.8, 4, 1, -1) : sim::camera(sim::pose(0.08, -0.15, 1.45, 7, 22, 3));
  const auto scan = [&](const Eigen::Isometry3d& pose, unsigned seed) {
    return io::toCloudFile(
        (street ? sim::Lidar{64, 1800}.scan(scene, pose, seed) : sim::DepthCamera{640, 480}.scan(scene, pose, seed))
            .cloud);
  };

  const std::filesystem::path folder = argv[2];
  std::filesystem::create_directories(folder);
  io::writeFiles({io::encodeCloud(folder / "source.pcd", scan(source, 1)),
                  io::encodeCloud(folder / "target.pcd", scan(target, 2)),
                  {folder / "truth.txt", io::formatKitti({{(target.inverse() * source).matrix()}, {}})}});
  std::cout << "Simulated a " << kind << ": source.pcd, target.pcd and truth.txt in " << folder.string() << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 2;
}
