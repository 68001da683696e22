// Points that travel with the sensor.
#include "slam/runs.h"
#include "support/aligning.h"
#include "support/misses.h"

namespace mcreg::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

/// A scan in the hall, in which a box is fixed to the sensor.
ChannelCloud scanCarrying(const Eigen::Vector3d& low, const Eigen::Vector3d& high, const sim::Lidar& lidar, double x,
                          unsigned seed) {
  sim::Scene scene = hall();
  const Eigen::Vector3d place(x, 0, 0);
  scene.push_back(sim::box(place + low, place + high, kBlank));
  return lidar.scan(scene, sim::pose(x, 0, 0), seed).cloud;
}

std::size_t countWithin(const ChannelCloud& cloud, const Eigen::AlignedBox3d& box) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < cloud.size(); ++i) count += box.contains(cloud.position(i)) ? 1 : 0;
  return count;
}

TEST(SelfFilter, ACoveredSensorIsNeverTrustedAndTrackingGoesOnAfterwards) {
  for (const sim::Lidar& lidar : {kLaser, kLidar}) {
    for (const double size : {0.08, 0.7}) {
      slam::Odometry odometry;
      for (unsigned step = 0; step < 20; ++step) {
        const bool covered = step >= 8 && step < 14;
        const Eigen::Vector3d corner = Eigen::Vector3d::Constant(covered ? size : 100);
        const ChannelCloud cloud = scanCarrying(-corner, corner, lidar, 0.1 * step, step);
        const slam::Estimate estimate = odometry.add(frameOf(cloud, step));
        EXPECT_EQ(estimate.trusted, !covered) << lidar.beams << " beams, " << size << " m, scan " << step;
        EXPECT_TRUE(covered || isNear(estimate.pose, sim::pose(0.1 * step, 0, 0), 0.03, 0.3)) << size << ' ' << step;
        EXPECT_TRUE(step != 13 || estimate.message.find("covered") != std::string::npos) << estimate.message;
      }
    }
  }
}

TEST(SelfFilter, SomeoneWhoWalksAheadDoesNotHoldTheRobotInPlace) {
  const sim::Lidar lidar{32, 400, -25, 15, 360, 40, 0.01};
  sim::Scene corridor{sim::box({-60, -1.6, -1}, {60, 1.6, 1.6}, kBlank)};
  for (int k = -3; k < 4; ++k) {
    const Eigen::Vector3d middle(3.7 * k + std::sin(k), k % 2 == 0 ? 1.6 : -1.6, 0);
    const Eigen::Vector3d half(0.15, 0.4, 2);
    corridor.push_back(sim::box(middle - half, middle + half, kBlank));
  }
  slam::Odometry odometry;
  for (unsigned step = 0; step < 25; ++step) {
    const double x = 0.1 * step;
    sim::Scene scene = corridor;
    scene.push_back(sim::box({x + 0.8, -0.45, -1}, {x + 1.1, 0.45, 0.8}, kBlank));
    const ChannelCloud cloud = lidar.scan(scene, sim::pose(x, 0, 0), step).cloud;
    const slam::Estimate estimate = odometry.add(frameOf(cloud, step));
    EXPECT_TRUE(isNear(estimate.pose, sim::pose(x, 0, 0), 0.25, 1)) << step;
  }
  EXPECT_THAT(odometry.notes(), ElementsAre(HasSubstr("travels with the sensor")));
}

TEST(SelfFilter, TheRobotsBodyIsKeptOutOfTheMapAndTheFloorIsNot) {
  slam::Slam slam;
  for (unsigned step = 0; step < 30; ++step) {
    const ChannelCloud cloud = scanCarrying({-1.1, -0.3, -0.5}, {-0.8, 0.3, 0.3}, kLidar, 0.4 * step - 6, step);
    EXPECT_TRUE(slam.add(frameOf(cloud, step)).trusted) << step;
  }
  const ChannelCloud map = slam.map();
  EXPECT_EQ(countWithin(map, {Eigen::Vector3d(-2, -0.5, -0.7), Eigen::Vector3d(12, 0.5, 0.5)}), 0);
  EXPECT_GT(countWithin(map, {Eigen::Vector3d(-2, -0.5, -1.1), Eigen::Vector3d(12, 0.5, -0.9)}), 100);
}

TEST(SelfFilter, WhatStandsBesideARobotThatStandsStaysInTheMap) {
  slam::Odometry odometry;
  for (unsigned step = 0; step < 20; ++step) {
    const ChannelCloud cloud = scanCarrying({1, -0.3, -1}, {1.3, 0.3, 0.8}, kLidar, 0, step);
    EXPECT_TRUE(isNear(odometry.add(frameOf(cloud, step)).pose, Pose::Identity(), 0.01, 0.1)) << step;
  }
  EXPECT_TRUE(odometry.notes().empty());
  EXPECT_GT(countWithin(odometry.localMap(), {Eigen::Vector3d(0.9, -0.4, -0.7), Eigen::Vector3d(1.1, 0.4, 1)}), 10);
}

TEST(SelfFilter, MissesAtTheGreatestRangeAreLeftOutOfTrackingAndOfTheMap) {
  slam::Odometry odometry;
  for (unsigned step = 0; step < 8; ++step) {
    const ChannelCloud cloud = scanWithMisses(sim::town(1), kLidar, sim::aroundBlocks(1, 0.3 * step), step);
    const slam::Estimate estimate = odometry.add(frameOf(cloud, step));
    EXPECT_TRUE(estimate.trusted && isNear(estimate.pose, driven(0.3 * step), 0.03, 0.1)) << step;
  }
  const ChannelCloud& keyframe = odometry.lastKeyframe();
  for (std::size_t i = 0; i < keyframe.size(); ++i) ASSERT_LT(keyframe.position(i).norm(), kLidar.range - 0.1);
  EXPECT_THAT(odometry.notes(), ElementsAre(HasSubstr("greatest range")));
}

TEST(SelfFilter, NothingWithinTheMinimumRangeReachesTheMap) {
  slam::OdometryOptions options;
  options.registration.min_range = 3;
  slam::Odometry odometry(options);
  const ChannelCloud cloud = kLidar.scan(hall(), Pose::Identity(), 1).cloud;
  odometry.add(frameOf(cloud, 0));
  const auto nearest = [](const ChannelCloud& points) {
    double least = HUGE_VAL;
    for (std::size_t i = 0; i < points.size(); ++i) least = std::min(least, points.position(i).norm());
    return least;
  };
  EXPECT_LT(nearest(cloud), 2.5);
  EXPECT_NEAR(nearest(odometry.localMap()), 3, 0.1);
  options.registration.min_range = -1;
  EXPECT_THROW(slam::Odometry{options}, std::invalid_argument);
}

}  // namespace
}  // namespace mcreg::test
