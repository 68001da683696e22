#include "slam/runs.h"

namespace mcreg::test {
namespace {

class FrontEnd : public testing::TestWithParam<Method> {};
INSTANTIATE_TEST_SUITE_P(Methods, FrontEnd, testing::Values(Method::MCGICP, Method::CCNDT, Method::GSICP));

TEST_P(FrontEnd, OdometryFollowsAStreetScanToScanAndScanToMap) {
  for (const int map_size : {0, 2}) {
    slam::Odometry odometry(with(GetParam(), map_size).odometry);
    slam::Estimate estimate;
    std::size_t largest_map = 0;
    for (unsigned step = 0; step <= 40; ++step) {
      estimate = odometry.add(frameOf(scanAt(step, step), step));
      ASSERT_TRUE(estimate.trusted) << step << ": " << estimate.message;
      largest_map = std::max(largest_map, odometry.localMap().size());
    }
    // Within a hundredth of the way.
    EXPECT_TRUE(isNear(estimate.pose, driven(40), 0.4, 0.6)) << map_size;
    EXPECT_GT(estimate.covariance(4, 4), 1e-5);
    EXPECT_LT(largest_map, 3 * odometry.lastKeyframe().size());
    EXPECT_EQ(odometry.localMap().channelNames(), std::vector<std::string>{"intensity"});
  }
}

TEST_P(FrontEnd, ClosingALoopLowersTheErrorOfDriftingOdometry) {
  // Cells of the usual life would span this block, and close the loop by themselves.
  const slam::SlamOptions options = with(GetParam(), 1);
  slam::Odometry odometry(options.odometry);
  slam::Slam slam(options);
  Poses truth, drifting;
  for (unsigned step = 0; step <= 110; ++step) {
    // A sensor that reads long on the first two sides and short on the others makes the odometry drift.
    const double gain = 1 + 0.012 * std::sin(2 * detail::kPi * step / 100);
    const ChannelCloud cloud = moved(scanAt(1.5 * step, step), Eigen::Affine3d(Eigen::Scaling(gain)));
    truth.push_back(driven(1.5 * step).matrix());
    drifting.push_back(odometry.add(frameOf(cloud, step)).pose);
    slam.add(frameOf(cloud, step));
  }
  slam.optimize();
  const Poses closed = slam.poses();
  EXPECT_GT(distance(drifting[100], Pose(truth[100])), 0.25);
  EXPECT_LT(distance(closed[100], Pose(truth[100])), 0.08);
  EXPECT_LT(slam::trajectoryError(closed, truth).absolute, slam::trajectoryError(drifting, truth).absolute);
  EXPECT_TRUE(closed[0].isIdentity(1e-12));
  EXPECT_EQ(slam.graph().planar, GetParam() == Method::GSICP);
}

TEST_P(FrontEnd, StandingStillAddsNoKeyframeAndDoesNotDrift) {
  slam::Slam slam(with(GetParam()));
  for (unsigned step = 0; step < 40; ++step) {
    const slam::Estimate estimate = slam.add(frameOf(scanAt(0, step), step));
    ASSERT_EQ(estimate.keyframe, step == 0);
    ASSERT_TRUE(isNear(estimate.pose, Pose::Identity(), 0.02, 0.1)) << step;
  }
}

TEST(Slam, ASecondLapAddsFewKeyframesAndThePapersAreTenToTwentyMetresApart) {
  slam::SlamOptions paper = with(Method::GSICP);
  paper.odometry.registration.preset = Preset::Paper;
  slam::Slam slam(with(Method::GSICP)), printed(paper);
  std::size_t first_lap = 0;
  for (unsigned step = 0; step < 200; ++step) {
    const ChannelCloud cloud = scanAt(1.5 * step, step);
    slam.add(frameOf(cloud, step));
    if (step < 40) printed.add(frameOf(scanAt(0.7 * step, step), step));
    if (step == 100) first_lap = slam.graph().vertices.size();
  }
  EXPECT_LE(slam.graph().vertices.size(), first_lap + 1);
  ASSERT_GE(printed.graph().vertices.size(), 2U);
  EXPECT_NEAR(Pose(printed.graph().vertices[1].pose).translation().norm(), 15.5, 5.5);
}

TEST(Slam, ADeskWorksAsWellAsAStreet) {
  slam::SlamOptions options;
  options.drivability = false;
  slam::Slam slam(options);
  Poses truth;
  for (unsigned step = 0; step < 30; ++step) {
    const Pose pose = sim::camera(sim::pose(0, 0.7 * std::sin(step / 5.0), 1.4, -25 * std::sin(step / 5.0), 20));
    truth.push_back(pose.matrix());
    slam.add(frameOf(sim::DepthCamera().scan(sim::room(), pose, step).cloud, step));
  }
  slam.optimize();
  EXPECT_LT(slam::trajectoryError(slam.poses(), truth).absolute, 0.004);
  EXPECT_GT(slam.graph().vertices.size(), 2U);
  EXPECT_EQ(slam.map().channelNames().size(), 3U);
  EXPECT_TRUE(slam.drivability().cells.empty());
}

TEST(Drivability, AnArchwayIsAnOverhangBetweenTwoBlockedPillars) {
  sim::Scene scene = sim::town(0);
  const sim::Texture stone = sim::plain(0.5F, 0.5F, 0.5F);
  scene.insert(scene.end(), {sim::box({22, -3, 3}, {24, 3, 4}, stone), sim::box({22, -4, 0}, {24, -3, 4}, stone),
                             sim::box({22, 3, 0}, {24, 4, 4}, stone)});
  for (const Method method : {Method::GSICP, Method::MCGICP}) {
    slam::Slam slam(with(method));
    for (unsigned step = 0; step < 25; ++step)
      slam.add(frameOf(sim::Lidar{64, 720, -25, 20}.scan(scene, sim::pose(10 + step, 0, 1.8), step).cloud, step));
    const slam::DrivabilityMap map = slam.drivability();
    const auto across = [&](double y, slam::Drivability kind) {  // Over the arch's depth, 12 to 14 m from the start.
      int count = 0;
      for (int cell = 0; cell < 10; ++cell) count += map.at(11.85 + 0.25 * cell, y) == kind ? 1 : 0;
      return count;
    };
    EXPECT_GE(across(0.6, slam::Drivability::Overhang), 2);
    EXPECT_EQ(across(0.6, slam::Drivability::Overhang) + across(0.6, slam::Drivability::Free), 10);
    EXPECT_GE(across(3.6, slam::Drivability::Blocked), 2);
    EXPECT_EQ(map.at(5, 1), slam::Drivability::Free);
    EXPECT_EQ(map.at(4, 14), slam::Drivability::Unknown);  // Inside a building.
  }
}

}  // namespace
}  // namespace mcreg::test
