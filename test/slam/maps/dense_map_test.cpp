// The map of all scans, and the floor that a depth camera sees.
#include "slam/maps/dense_map.h"

#include <filesystem>

#include "slam/sweeps.h"
#include "slam/tracking/tracker.h"

namespace mcreg::test {
namespace {

const sim::Lidar kIndoorLidar{32, 512, -30, 20, 360, 30, 0.01};

Pose throughTheHall(double time) { return sim::pose(-4 + 2 * time, 0, 0, 10 * time); }

/// The hall with a thin post, and with a person who crosses it beside x = 3.
sim::Scene busyHall(double time) {
  sim::Scene scene = hall();
  const sim::Texture grey = sim::plain(0.5F, 0.5F, 0.5F);
  scene.push_back(sim::box({0.97, 1.47, -1}, {1.03, 1.53, 1}, grey));
  scene.push_back(sim::box({2.8, -2 + 1.3 * time, -1}, {3.2, -1.6 + 1.3 * time, 0.8}, grey));
  return scene;
}

std::vector<ChannelCloud> busyRun() {
  std::vector<ChannelCloud> scans;
  for (unsigned k = 0; k < 28; ++k)
    scans.push_back(kIndoorLidar.scan(busyHall(0.1 * k), throughTheHall(0.1 * k), k).cloud);
  return scans;
}

std::size_t countIn(const ChannelCloud& map, const Eigen::AlignedBox3d& box) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < map.size(); ++i) count += box.contains(throughTheHall(0) * map.position(i)) ? 1 : 0;
  return count;
}

TEST(DenseMap, HasWhatStandsButNoTrailAndLeavesTrackingAlone) {
  slam::SlamOptions options;
  slam::Slam plain(options);
  options.odometry.map_voxel = 0.05;
  slam::Slam slam(options);
  detail::MapGrid everything(0.05, {}, Eigen::Vector3d::Zero());
  unsigned step = 0;
  for (const ChannelCloud& scan : busyRun()) {
    EXPECT_EQ(slam.add(frameOf(scan, step)).pose, plain.add(frameOf(scan, step)).pose);
    everything.add(detail::withChannels(scan, {}), throughTheHall(0).inverse() * throughTheHall(0.1 * step++));
  }
  const ChannelCloud map = slam.denseMap();
  const auto share = [&](const Eigen::Vector3d& low, const Eigen::Vector3d& high) {
    return static_cast<double>(countIn(map, {low, high})) /
           static_cast<double>(countIn(everything.cloud(), {low, high}));
  };
  EXPECT_LT(share({2.6, -2.1, -0.85}, {3.4, 2.1, 1}), 0.05) << "the person";
  EXPECT_GT(share({0.9, 1.4, -0.85}, {1.1, 1.6, 1}), 0.7) << "the post";
  EXPECT_GT(share({-11, -7, -1.1}, {11, 7, -0.95}), 0.85) << "the floor";
  EXPECT_GT(share({-11, 2.5, -0.9}, {11, 7, 4}), 0.85) << "a wall and its crates";
  EXPECT_THROW(plain.denseMap(), std::logic_error);
}

TEST(DenseMap, IsTheSameFromTheDiskAndSaysIfThatFails) {
  slam::OdometryOptions options;
  options.map_voxel = 0.1;
  detail::Tracker tracker(options);
  detail::DenseMap in_memory(options);
  detail::DenseMap on_disk(options, 0);
  options.scratch_folder = (std::filesystem::temp_directory_path() / "no/such/folder").string();
  detail::DenseMap nowhere(options, 0);
  for (unsigned k = 0; k < 6; ++k) {
    const ChannelCloud scan = kIndoorLidar.scan(hall(), throughTheHall(0.1 * k), k).cloud;
    tracker.add(frameOf(scan, k));
    const detail::WholeScans whole = tracker.takeWholeScans();
    for (detail::DenseMap* map : {&in_memory, &on_disk, &nowhere}) map->add(whole, k / 3, Pose::Identity());
  }
  const std::vector<Pose> anchors(2, Pose::Identity());
  const ChannelCloud a = in_memory.whole(anchors);
  const ChannelCloud b = on_disk.whole(anchors);
  ASSERT_GT(a.size(), 10000U);
  ASSERT_EQ(a.size(), b.size());
  EXPECT_EQ(a.position(9999), b.position(9999));
  EXPECT_THROW(nowhere.whole(anchors), std::runtime_error);
}

TEST(DenseMap, HasTheSweepsStraightened) {
  const Sweeps run(
      {hall()[0]}, kHandLidar, [](double time) { return sim::pose(-3 + 3 * time, 0, 0, 60 * time); }, 10);
  slam::OdometryOptions options;
  options.map_voxel = 0.1;
  slam::Odometry odometry(options);
  run.track(odometry);
  const ChannelCloud map = odometry.denseMap();
  std::size_t off_the_walls = 0;
  for (std::size_t i = 0; i < map.size(); ++i) {
    const Eigen::Array3d from_middle = run.path(0) * map.position(i) - Eigen::Vector3d(0, 0, 1);
    off_the_walls += std::abs((from_middle.abs() - Eigen::Array3d(10, 6, 2)).maxCoeff()) > 0.08 ? 1 : 0;
  }
  EXPECT_GT(map.size(), 15000U);
  EXPECT_LT(off_the_walls, map.size() / 100);
}

TEST(Floor, ADepthCameraThatSeesItGetsADrivabilityMap) {
  const sim::Scene scene = {sim::box({-1, -2, 0}, {5, 2, 2.5}, sim::mosaic(0.3, 1)),
                            sim::box({2.5, 0.2, 0}, {3, 0.8, 0.3}, sim::mosaic(0.2, 2))};
  slam::SlamOptions options;
  options.grid_cell = 0.1;
  slam::Slam slam(options);
  for (unsigned k = 0; k < 12; ++k) {
    const ChannelCloud scan = sim::DepthCamera().scan(scene, sim::camera(sim::pose(0.06 * k, 0, 0.8, 0, 20)), k).cloud;
    slam.add(frameOf(scan, k));
  }
  const slam::DrivabilityMap map = slam.drivability();
  EXPECT_EQ(map.resolution, 0.1);
  EXPECT_EQ(map.at(0, 2), slam::Drivability::Free);  // The camera's x points right, and so y forward.
  EXPECT_EQ(map.at(0.5, 2.7), slam::Drivability::Free);
  EXPECT_EQ(map.at(-0.5, 2.55), slam::Drivability::Blocked);
}

}  // namespace
}  // namespace mcreg::test
