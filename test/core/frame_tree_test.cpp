#include "core/frame_tree.h"

#include "support/clouds.h"

namespace mcreg::test {
namespace {

Eigen::Matrix4d orZero(const std::optional<Pose>& pose) { return pose ? pose->matrix() : Eigen::Matrix4d::Zero(); }

TEST(FrameTree, JoinsTwoBranchesAndInterpolatesInTime) {
  detail::FrameTree tree;
  const Pose lidar = sim::pose(0.3, 0, 1, 90), camera = sim::pose(0.5, 0.1, 0.4, 0, 20);
  tree.add("/base_link", "lidar", lidar.matrix(), std::nullopt);
  tree.add("base_link", "/camera", camera.matrix(), std::nullopt);
  tree.add("odom", "base_link", sim::pose(0, 0, 0).matrix(), 10);
  tree.add("odom", "base_link", sim::pose(2, 0, 0, 40).matrix(), 11);
  EXPECT_TRUE(isNear(orZero(tree.pose("lidar", "camera")), camera.inverse() * lidar, 1e-12, 1e-6));
  EXPECT_TRUE(isNear(orZero(tree.pose("lidar", "odom", 10.25)), sim::pose(0.5, 0, 0, 10) * lidar, 1e-9, 1e-6));
  EXPECT_TRUE(tree.moves("lidar", "odom"));
  EXPECT_FALSE(tree.moves("lidar", "camera"));
  EXPECT_FALSE(tree.pose("lidar", "elsewhere"));
  EXPECT_EQ(tree.baseOf("lidar"), "base_link");
}

TEST(FrameTree, AFrameKeepsItsFirstParentAndARingEnds) {
  detail::FrameTree tree;
  const Eigen::Matrix4d step = sim::pose(1, 0, 0).matrix();
  tree.add("a", "b", step, std::nullopt);
  tree.add("other", "b", step, std::nullopt);
  tree.add("b", "c", step, std::nullopt);
  tree.add("c", "a", step, std::nullopt);
  tree.add("c", "stretched", 2 * step, std::nullopt);
  EXPECT_EQ(tree.ancestors("c"), (std::vector<std::string>{"c", "b", "a"}));
  EXPECT_EQ(tree.names(), (std::vector<std::string>{"a", "b", "c"}));
}

TEST(PoseHistory, StartsAgainWhenARecordingIsPlayedOnceMore) {
  detail::PoseHistory history;
  for (int second = 100; second < 130; ++second) history.add(second, sim::pose(second, 0, 0));
  EXPECT_FALSE(history.at(110, 1));
  EXPECT_FALSE(history.at(129.2, 0.1));
  EXPECT_EQ(orZero(history.at(129.05, 0.1))(0, 3), 129);
  history.add(100, sim::pose(7, 0, 0));
  EXPECT_EQ(orZero(history.at(100, 0))(0, 3), 7);
  EXPECT_FALSE(history.at(125, 1));
}

}  // namespace
}  // namespace mcreg::test
