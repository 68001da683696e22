// Runs in a map from before: with a guess, and to go on with it.
#include <mcreg/slam/localizer.h>

#include "slam/map_contents.h"
#include "slam/runs.h"

namespace mcreg::test {
namespace {

/// The first 60 m around the block.
slam::SavedMap mapOfTwoStreets(Method method = Method::MCGICP) {
  slam::Slam slam(with(method));
  for (unsigned step = 0; step <= 30; ++step) slam.add(frameOf(scanAt(2 * step, step), step));
  slam.optimize();
  return slam.savedMap();
}

/// Two rooms that no scan can tell apart, 30 m from each other.
ChannelCloud mapOfTwinHalls() {
  const ChannelCloud one = sim::Lidar{1, 3600, 0, 0, 360, 30, 0.005}.scan(hall(), Pose::Identity(), 1).cloud;
  ChannelCloud both(2 * one.size(), {});
  for (std::size_t i = 0; i < both.size(); ++i)
    both.setPosition(i, one.position(i / 2) + Eigen::Vector3d(i % 2 == 0 ? 0 : 30, 0, 0));
  return both;
}

TEST(Guess, ChoosesBetweenPlacesThatLookAlikeAndWithoutOneNeitherIsTrusted) {
  slam::Localizer localizer(mapOfTwinHalls());
  const auto track = [&](unsigned step) {
    return localizer.add(frameOf(kLaser.scan(hall(), sim::pose(0.1 * step, 0, 0), 10 + step).cloud, step));
  };
  for (unsigned step = 0; step < 12; ++step) EXPECT_FALSE(track(step).trusted) << step;
  for (const unsigned step : {12, 13}) {
    const double shift = step == 12 ? 30 : 0;
    localizer.setPose({sim::pose(shift + 0.1 * step + 0.3, -0.3, 0, 8).matrix()});
    const slam::Estimate estimate = track(step);
    EXPECT_TRUE(estimate.trusted) << estimate.message;
    EXPECT_TRUE(isNear(estimate.pose, sim::pose(shift + 0.1 * step, 0, 0), 0.03, 0.3));
    EXPECT_TRUE(isNear(estimate.odometry_pose, sim::pose(0.1 * step, 0, 0), 0.03, 0.3));
  }
  EXPECT_THROW(localizer.setPose({2 * Eigen::Matrix4d::Identity()}), std::invalid_argument);
  EXPECT_THROW(localizer.setPose({Eigen::Matrix4d::Identity(), -Matrix6d::Identity()}), std::invalid_argument);
}

TEST(Guess, AWrongOneIsNotTrustedAndTheMapIsSearched) {
  slam::Localizer localizer(mapOfTwoStreets());
  localizer.setPose({driven(5).matrix()});
  slam::Estimate estimate;
  for (unsigned step = 0; step < 10; ++step) {
    estimate = localizer.add(frameOf(scanAt(45 + step, 100 + step), step));
    EXPECT_TRUE(!estimate.trusted || isNear(estimate.pose, driven(45 + step), 0.2, 0.5)) << step;
  }
  EXPECT_TRUE(estimate.trusted) << estimate.message;
}

class Resume : public testing::TestWithParam<Method> {};
INSTANTIATE_TEST_SUITE_P(Methods, Resume, testing::Values(Method::MCGICP, Method::GSICP));

TEST_P(Resume, ARunThatStartsOutsideTheMapJoinsItWithItsWholeWay) {
  const slam::SavedMap saved = mapOfTwoStreets(GetParam());
  slam::Slam slam(saved, with(GetParam()));
  const std::size_t old_keyframes = slam.graph().vertices.size();
  const auto way = [](unsigned step) { return 100 + 2.0 * step; };  // The lap is 150 m long.
  slam::Estimate estimate;
  for (unsigned step = 0; step < 36; ++step) {
    estimate = slam.add(frameOf(scanAt(way(step), 100 + step), step));
    EXPECT_TRUE(!estimate.trusted || isNear(estimate.pose, driven(way(step)), 0.3, 1)) << step;
  }
  ASSERT_TRUE(estimate.trusted) << estimate.message;
  slam.optimize();
  const Poses poses = slam.poses();
  ASSERT_EQ(poses.size(), 36U);
  for (unsigned step = 0; step < 36; ++step) EXPECT_TRUE(isNear(poses[step], driven(way(step)), 0.4, 1)) << step;
  const slam::PoseGraph& graph = slam.graph();
  EXPECT_EQ(graph.vertices.at(old_keyframes).id, 31);
  const auto joins = [&](const auto& edge) { return (edge.from < old_keyframes) != (edge.to < old_keyframes); };
  EXPECT_GE(std::count_if(graph.edges.begin(), graph.edges.end(), joins), 1);
  EXPECT_THROW(slam::Slam(saved, with(GetParam() == Method::GSICP ? Method::MCGICP : Method::GSICP)),
               std::invalid_argument);
}

TEST(SavedMaps, ARunSomewhereElseLeavesTheMapAsItWas) {
  const slam::SavedMap saved = mapOfTwoStreets();
  slam::Slam slam(saved, {});
  for (unsigned step = 0; step < 8; ++step) {
    const ChannelCloud cloud = kLidar.scan(sim::town(1, 7), sim::aroundBlocks(1, 2 * step), step).cloud;
    EXPECT_FALSE(slam.add(frameOf(cloud, step)).trusted);
  }
  EXPECT_FALSE(slam.start());
  EXPECT_EQ(slam.savedMap().contents->keyframes.size(), saved.contents->keyframes.size());
  EXPECT_THROW(slam::Slam().savedMap(), std::logic_error);
  EXPECT_THROW(slam::Slam(slam::SavedMap(), {}), std::invalid_argument);
}

}  // namespace
}  // namespace mcreg::test
