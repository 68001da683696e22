// The cell map and the point map.
#include <mcreg/slam/point_map.h>

#include "slam/maps/cell_map.h"
#include "support/clouds.h"

namespace mcreg::test {
namespace {

/// A point in the middle of each of ten half-metre cells in a row along y, from (x, 0).
detail::Table fence(float x, float z) {
  detail::Table points(3, 10);
  for (std::size_t i = 0; i < 10; ++i) points.setVector(0, i, {x + 0.25F, 0.5F * static_cast<float>(i) + 0.25F, z});
  return points;
}

TEST(CellMap, BothConditionsFollowTheirFormulas) {
  detail::CellMap map(0.5, true);
  EXPECT_EQ(map.compare(fence(5, 0), Pose::Identity()).novelty, 1);
  map.integrate(fence(5, 0), Pose::Identity(), Eigen::Vector3d::Zero());  // A height of 0 is not an empty cell.
  EXPECT_NEAR(map.compare(fence(5, 0), Pose::Identity()).misfit, 0, 1e-6);
  const detail::Discrepancy shifted = map.compare(fence(5, 0.5F), sim::pose(0.1, 2, 0));
  EXPECT_NEAR(shifted.novelty, 0.4, 1e-12);
  EXPECT_NEAR(shifted.misfit, 0.1 / (0.5 * std::sqrt(2)) + 1 - std::exp(-0.5 * 0.25 / (2 * 0.0625)), 1e-5);
}

TEST(CellMap, RaysClearWhatHasGoneButNotWhatTheyPassOver) {
  for (const float height : {1.0F, 0.0F}) {
    detail::CellMap map(0.5, true);
    const Eigen::Vector3d sensor(0, 2.25, 1), post(5.25, 2.25, 0);
    map.integrate(fence(5, height), Pose::Identity(), sensor);
    for (int scan = 0; scan < 3; ++scan) {
      EXPECT_TRUE(map.isOccupied(post));  // One hit outweighs two misses.
      map.integrate(fence(12, 1), Pose::Identity(), sensor);
    }
    EXPECT_EQ(map.isOccupied(post), height == 0);
  }
}

TEST(PointMap, MergesInTheWorldsFrameAndKeepsChannels) {
  ChannelCloud seen(1, {"intensity"});
  seen.setPosition(0, {1.5, 0.5, 0.5});
  seen.channel(0)[0] = 7;
  slam::PointMap map(1);
  map.add(seen, sim::pose(500000, 0, 0, 90).matrix());
  map.add(extended({}, {{0.3, 1.5, 0.5}}), sim::pose(499999, 0, 0).matrix());
  const ChannelCloud merged = map.cloud();
  ASSERT_EQ(merged.size(), 1U);
  EXPECT_LT((merged.position(0) - Eigen::Vector3d(499999.4, 1.5, 0.5)).norm(), 1e-6);
  EXPECT_EQ(merged.channel(0)[0], 7);
}

}  // namespace
}  // namespace mcreg::test
