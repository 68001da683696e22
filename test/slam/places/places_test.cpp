#include <mcreg/slam/localizer.h>
#include <mcreg/slam/point_map.h>

#include "slam/runs.h"

namespace mcreg::test {
namespace {

const sim::Lidar kSparse{16, 360, -20, 10, 360, 35};

/// Runs SLAM along `route`, and returns the poses that it ends with, moved to the route's start.
Poses follow(slam::Slam& slam, const sim::Scene& scene, const std::vector<Pose>& route, const sim::Lidar& lidar,
             std::vector<bool>& trusted) {
  for (unsigned step = 0; step < route.size(); ++step)
    trusted.push_back(slam.add(frameOf(lidar.scan(scene, route[step], step).cloud, step)).trusted);
  slam.optimize();
  Poses poses = slam.poses();
  for (Eigen::Matrix4d& pose : poses) pose = route[0].matrix() * pose;
  return poses;
}

TEST(Places, CarriedOffItFindsItsWayBackFromTheOppositeDirection) {
  std::vector<Pose> route;
  route.reserve(140);
  for (int step = 0; step < 50; ++step) route.push_back(sim::aroundBlocks(2, 1.5 * step));
  // It wakes where it has not been, facing the other way, and drives back into the street that it knows.
  for (int step = 0; step < 90; ++step)
    route.push_back(sim::aroundBlocks(2, 140 - 1.5 * step) * sim::pose(0, 0.8, 0, 180));
  slam::Slam slam;
  std::vector<bool> trusted;
  const Poses poses = follow(slam, sim::town(2), route, kSparse, trusted);
  EXPECT_FALSE(trusted[50]);
  EXPECT_GT(std::count(trusted.begin(), trusted.end(), true), 130);
  for (const std::size_t step : {49, 50, 52, 100, 139}) EXPECT_TRUE(isNear(poses[step], route[step], 0.5, 0.5)) << step;
}

TEST(Places, ACorridorThatLooksLikeAnotherDoesNotFoldTheMap) {
  // Two aisles with the same crates, joined at one end.
  const sim::Texture grey = sim::plain(0.5F, 0.5F, 0.5F);
  sim::Scene scene{sim::box({-2, -2, -1}, {36, 8, 2}, grey), sim::box({-2, 2, -1}, {32, 4, 2}, grey)};
  for (const double aisle : {0, 6}) {
    for (int k = 0; k < 12; ++k) {
      const Eigen::Vector3d corner(2.6 * k + std::sin(7 * k), aisle + (k % 3 == 0 ? 1.2 : -2), -1);
      scene.push_back(sim::box(corner, corner + Eigen::Vector3d(0.5 + 0.3 * (k % 4), 0.8, 2), grey));
    }
  }
  std::vector<Pose> route;
  route.reserve(185);
  for (int step = 0; step < 85; ++step) route.push_back(sim::pose(0.4 * step, 0, 0));
  for (int step = 0; step < 15; ++step) route.push_back(sim::pose(34, 0.4 * step, 0, 12 * step));
  for (int step = 0; step < 85; ++step) route.push_back(sim::pose(34 - 0.4 * step, 6, 0, 180));
  sim::Lidar laser = kLaser;
  laser.field_of_view = 360;
  slam::Slam slam;
  std::vector<bool> trusted;
  const Poses poses = follow(slam, scene, route, laser, trusted);
  for (const std::size_t step : {84, 130, 184}) EXPECT_TRUE(isNear(poses[step], route[step], 0.3, 1)) << step;
}

TEST(Occupancy, ALaserMarksWallsTheRoomBetweenThemAndNothingBehind) {
  std::vector<Pose> route;
  route.reserve(20);
  for (int step = 0; step < 20; ++step) route.push_back(sim::pose(0.3 * step, 0, 0, 10 * step));
  slam::Slam slam;
  std::vector<bool> trusted;
  follow(slam, hall(), route, kLaser, trusted);
  const slam::DrivabilityMap map = slam.drivability();
  EXPECT_EQ(map.resolution, 0.05);
  int walled = 0;
  for (int row = -10; row < 10; ++row) {
    const double y = 0.05 * row;
    walled += map.at(9.98, y) == slam::Drivability::Blocked || map.at(10.02, y) == slam::Drivability::Blocked ? 1 : 0;
    EXPECT_EQ(map.at(7, y), slam::Drivability::Free);
  }
  EXPECT_GE(walled, 17);
  EXPECT_EQ(map.at(-8.7, 4.4), slam::Drivability::Unknown);  // Inside a crate.
}

ChannelCloud mapOfTown(unsigned seed, const Pose& into_map) {
  slam::PointMap map(0.2);
  for (unsigned step = 0; step < 40; ++step)
    map.add(kLidar.scan(sim::town(1, seed), sim::aroundBlocks(1, 4 * step), step).cloud,
            (into_map * sim::aroundBlocks(1, 4 * step)).matrix());
  return map.cloud();
}

TEST(Localizer, FindsARunAnywhereInASurveyedMapAndFollowsIt) {
  const Pose into_map = sim::pose(512345, 5412345, 300, 70);
  slam::Localizer localizer(mapOfTown(1, into_map));
  const auto poseAt = [](unsigned step) { return sim::aroundBlocks(1, 95.0 - step) * sim::pose(0, 1, 0, 180); };
  for (unsigned step = 0; step < 25; ++step) {
    const slam::Estimate estimate =
        localizer.add(frameOf(kSparse.scan(sim::town(1), poseAt(step), 100 + step).cloud, step));
    ASSERT_TRUE(estimate.trusted || step < 12) << step << ": " << estimate.message;
    EXPECT_TRUE(!estimate.trusted || isNear(estimate.pose, into_map * poseAt(step), 0.05, 0.2)) << step;
  }
  EXPECT_TRUE(isNear(localizer.start().value_or(Eigen::Matrix4d::Identity()), into_map * poseAt(0), 0.1, 0.3));
}

TEST(Localizer, TrustsNothingInTheMapOfAnotherPlace) {
  slam::Localizer localizer(mapOfTown(7, Pose::Identity()));
  for (unsigned step = 0; step < 4; ++step) {
    const slam::Estimate estimate = localizer.add(frameOf(scanAt(step, step), step));
    EXPECT_FALSE(estimate.trusted);
    EXPECT_TRUE(isNear(estimate.pose, driven(step), 0.05, 0.1));
  }
  EXPECT_FALSE(localizer.start());
  EXPECT_THROW(slam::Localizer{ChannelCloud()}, std::invalid_argument);
}

TEST(Localizer, AfterTheRobotIsCarriedOffNoWrongPoseIsTrustedAndItIsFoundAgain) {
  slam::Slam slam;
  for (unsigned step = 0; step < 75; ++step) slam.add(frameOf(scanAt(2 * step, step), step));
  slam.optimize();
  slam::Localizer localizer(slam.map());
  slam::Estimate estimate;
  for (unsigned step = 0; step < 16; ++step) {
    const double way = step + (step < 8 ? 10 : 85);
    estimate = localizer.add(frameOf(scanAt(way, 100 + step), step));
    EXPECT_TRUE(!estimate.trusted || isNear(estimate.pose, driven(way), 0.3, 1)) << step;
  }
  EXPECT_TRUE(estimate.trusted) << estimate.message;
}

}  // namespace
}  // namespace mcreg::test
