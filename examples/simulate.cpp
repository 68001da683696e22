// Writes a simulated pair of scans and the true pose between them, or a short drive.
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/poses.h>

#include <iostream>

#include "simulator/sensors.h"
#include "simulator/worlds.h"

namespace sim = mcreg::sim;
namespace io = mcreg::io;

namespace {

/// A folder of scans, a tenth of a second apart.
void writeDrive(const std::filesystem::path& folder) {
  std::vector<io::Output> outputs;
  io::Trajectory truth;
  const sim::Scene town = sim::town(1);
  for (unsigned i = 0; i < 12; ++i) {
    const Eigen::Isometry3d pose = sim::pose(10, 0, 1.8) * sim::pose(0.7 * i, 0.01 * i * i, 0, 1.5 * i);
    outputs.push_back(io::encodeCloud(folder / (std::to_string(i) + ".pcd"),
                                      io::toCloudFile(sim::Lidar().scan(town, pose, i).cloud)));
    truth.poses.push_back((sim::pose(-10, 0, -1.8) * pose).matrix());
  }
  outputs.push_back({folder / "poses.txt", io::formatKitti(truth)});
  std::filesystem::create_directories(folder);
  io::writeFiles(outputs);
  std::cout << "Simulated a drive: 12 scans and poses.txt in " << folder.string() << '\n';
}

}  // namespace

int main(int argc, char** argv) try {
  const std::string kind = argc == 3 ? argv[1] : "";
  if (kind == "drive") {
    writeDrive(argv[2]);
    return 0;
  }
  if (kind != "room" && kind != "wall" && kind != "street")
    throw std::invalid_argument("usage: mcreg_simulate room|wall|street|drive FOLDER");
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
