// What a robot publishes, by REP 105.
#include "slam/robot/robot.h"
#include "slam/runs.h"

namespace mcreg::test {
namespace {

using detail::FramePose;
using detail::Robot;
using detail::RobotMode;
using detail::RobotState;

const Pose kLaserOnBase = sim::pose(0.4, 0.1, 0.3, 90);
const Pose kBaseOnFootprint = sim::pose(0, 0, 0.1);

/// On a circle of 5 m, at 1 m/s.
Pose onCircle(unsigned step) {
  const double angle = 0.02 * step;
  return sim::pose(5 * std::sin(angle), 5 - 5 * std::cos(angle), 0, angle / kDegree);
}

detail::RobotOptions robotOptions(RobotMode mode) {
  detail::RobotOptions options;
  options.mode = mode;
  return options;
}

RobotState scanFrom(Robot& robot, unsigned step) {
  return robot.addScan("laser", frameOf(kLaser.scan(hall(), onCircle(step) * kLaserOnBase, step).cloud, step));
}

std::vector<std::string> linksOf(const RobotState& state) {
  std::vector<std::string> links;
  for (const FramePose& link : state.transforms) links.push_back(link.parent + " " + link.child);
  return links;
}

TEST(Robot, AsTheSourceOfOdometryItMovesTheRootOfTheTreeAndGivesTheBasesTwist) {
  Robot robot(robotOptions(RobotMode::Odometry));
  robot.addTransform("base_footprint", "base_link", kBaseOnFootprint.matrix(), std::nullopt);
  robot.addTransform("base_link", "laser", kLaserOnBase.matrix(), std::nullopt);
  RobotState state;
  for (unsigned step = 0; step < 20; ++step) {
    if (step == 15) robot.reset();
    state = scanFrom(robot, step - (step >= 15 ? 1 : 0));
    ASSERT_EQ(linksOf(state), std::vector<std::string>{"odom base_footprint"});
    const FramePose& own = state.transforms[0];  // It comes back, as on /tf.
    robot.addTransform(own.parent, own.child, own.pose.matrix(), own.time);
  }
  EXPECT_EQ(state.odometry.child, "base_link");
  EXPECT_TRUE(isNear(state.odometry.pose.matrix(), onCircle(18), 0.02, 0.2));
  EXPECT_TRUE(isNear(state.transforms[0].pose.matrix(), onCircle(18) * kBaseOnFootprint.inverse(), 0.02, 0.2));
  EXPECT_LT((state.twist - (Vector6d() << 0, 0, 0.2, 1, 0, 0).finished()).norm(), 0.05) << state.twist;
  EXPECT_FALSE(state.in_map);
}

TEST(Robot, OverTheBasesOwnOdometryItGivesOnlyTheMapsTransform) {
  Robot robot(robotOptions(RobotMode::Mapping));
  robot.addTransform("base_link", "laser", kLaserOnBase.matrix(), std::nullopt);
  for (unsigned step = 0; step < 20; ++step) {
    const Pose wheels = sim::pose(100, 50, 0, 30) * onCircle(step) * sim::pose(0.003 * step, 0, 0, 0.1 * step);
    robot.addTransform("odom", "base_link", wheels.matrix(), 0.1 * step);
    const RobotState state = scanFrom(robot, step);
    ASSERT_EQ(linksOf(state), std::vector<std::string>{"map odom"});
    EXPECT_TRUE(isNear((state.transforms[0].pose * wheels).matrix(), onCircle(step), 0.02, 0.2)) << step;
    EXPECT_DOUBLE_EQ(state.transforms[0].time, 0.1 * step + 0.5);
  }
}

TEST(Robot, ItLeavesALinkToOthersAndWaitsForTheTransformToItsBase) {
  detail::RobotOptions options = robotOptions(RobotMode::Mapping);
  options.base_frame = "chassis";
  Robot robot(options);
  EXPECT_THROW(scanFrom(robot, 0), std::invalid_argument);
  robot.addTransform("chassis", "laser", kLaserOnBase.matrix(), std::nullopt);
  EXPECT_EQ(linksOf(scanFrom(robot, 0)), (std::vector<std::string>{"odom chassis", "map odom"}));
  robot.addTransform("map", "odom", Eigen::Matrix4d::Identity(), std::nullopt);
  EXPECT_EQ(linksOf(scanFrom(robot, 1)), std::vector<std::string>{"odom chassis"});
  EXPECT_THROW(robot.setPose("map", {}), std::invalid_argument);
  options.map_frame = "/odom";
  EXPECT_THROW(Robot{options}, std::invalid_argument);
}

}  // namespace
}  // namespace mcreg::test
