#include <mcreg/slam/localizer.h>

#include <atomic>
#include <thread>

#include "slam/map_contents.h"
#include "slam/runs.h"

namespace mcreg::test {
namespace {

slam::SlamOptions liveOptions() {
  slam::SlamOptions options;
  options.odometry.live = true;
  options.odometry.registration.threads = 4;
  return options;
}

Pose inHall(unsigned step) { return sim::pose(6 * std::sin(0.05 * step), 0.8 * std::sin(0.1 * step), 0, step); }

slam::Estimate addInHall(slam::Slam& slam, unsigned step) {
  return slam.add(frameOf(kLaser.scan(hall(), inHall(step), step).cloud, step));
}

TEST(Live, TrackingGoesOnWhileTheMapIsBusyAndNoScanIsLeftOut) {
  slam::SlamOptions options = liveOptions();
  options.odometry.map_voxel = 0.1;
  slam::Slam slam(options);
  addInHall(slam, 0);
  // The visitor holds the map's thread until another one has tracked all the scans.
  unsigned next = 1;
  slam.denseMap([&](const auto& /*part*/) {
    std::thread([&] {
      for (; next < 60; ++next) EXPECT_TRUE(isNear(addInHall(slam, next).pose, inHall(next), 0.05, 0.5)) << next;
    }).join();
  });
  const Poses poses = slam.poses();
  ASSERT_EQ(poses.size(), 60U);
  for (unsigned step = 0; step < 60; ++step) EXPECT_TRUE(isNear(poses[step], inHall(step), 0.05, 0.5)) << step;
}

TEST(Live, MapsAreTakenFromAnotherThreadAndALocalizerFindsItselfInThem) {
  slam::Slam slam(liveOptions());
  addInHall(slam, 0);
  std::atomic<bool> has_ended{false};
  std::thread reading([&] {
    while (!has_ended) {
      EXPECT_FALSE(slam.drivability().cells.empty());
      EXPECT_FALSE(slam.savedMap().contents->keyframes.empty());
    }
  });
  for (unsigned step = 1; step < 100; ++step) addInHall(slam, step);
  has_ended = true;
  reading.join();

  slam::Localizer localizer(slam.savedMap(), liveOptions().odometry);
  const Pose pose = sim::pose(2, -1, 0, 130);
  slam::Estimate estimate;
  estimate.trusted = false;
  for (unsigned step = 0; !estimate.trusted && step < 20'000; ++step) {
    estimate = localizer.add(frameOf(kLaser.scan(hall(), pose, step).cloud, step));
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  EXPECT_TRUE(estimate.trusted);
  EXPECT_TRUE(isNear(estimate.pose, pose, 0.05, 0.5));
}

}  // namespace
}  // namespace mcreg::test
