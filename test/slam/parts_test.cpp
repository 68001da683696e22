// The filter, deskewing and the cell map.
#include <mcreg/slam/point_map.h>

#include "slam/cell_map.h"
#include "slam/deskew.h"
#include "slam/motion_filter.h"
#include "support/clouds.h"

namespace mcreg::test {
namespace {

using detail::MotionFilter;

const Vector6d kCornering = (Vector6d() << 0, 0, 0.5, 10, 0, 0).finished();  // A circle of radius 20.

TEST(Motion, AConstantTurnDrivesACircle) {
  EXPECT_TRUE(detail::motionOver(kCornering, detail::kPi).isApprox(sim::pose(20, 20, 0, 90), 1e-12));
}

TEST(Motion, ComposedCovarianceCarriesAHeadingErrorSideways) {
  Matrix6d heading = Matrix6d::Zero();
  heading(2, 2) = 1e-4;
  const detail::UncertainPose ahead =
      detail::compose({sim::pose(0, 0, 0, 90), heading}, {sim::pose(10, 0, 0), Matrix6d::Zero()});
  EXPECT_NEAR(ahead.covariance(3, 3), 1e-2, 1e-12);
  EXPECT_NEAR(ahead.covariance(4, 4), 0, 1e-12);
  EXPECT_TRUE(detail::invert(detail::invert(ahead)).covariance.isApprox(ahead.covariance));
}

TEST(MotionFilter, LearnsTheVelocityAndPredictsWithIt) {
  MotionFilter filter(20);
  for (int step = 1; step <= 10; ++step) {
    filter.predict(0.1, std::nullopt);
    filter.observePose({detail::motionOver(kCornering, 0.1 * step), 1e-8 * Matrix6d::Identity()});
  }
  const double certain = filter.poseCovariance().trace();
  filter.predict(0.2, std::nullopt);
  EXPECT_TRUE(isNear(filter.pose().matrix(), detail::motionOver(kCornering, 1.2), 0.005, 0.01));
  EXPECT_GT(filter.poseCovariance().trace(), 1000 * certain);
}

TEST(MotionFilter, WeighsWheelsAndRegistrationByTheirCovariances) {
  MotionFilter filter(20);
  filter.predict(0.1, Prior{detail::motionOver(kCornering, 0.1).matrix(), 1e-4 * Matrix6d::Identity()});
  EXPECT_TRUE(isNear(filter.pose().matrix(), detail::motionOver(kCornering, 0.1), 1e-3, 0.02));
  filter.observePose({sim::pose(0.04, 0, 0) * filter.pose(), 3e-4 * Matrix6d::Identity()});
  EXPECT_NEAR(filter.pose().translation().x(), 1.01, 1e-3);
}

TEST(MotionFilter, AnImuFixesTheTiltButNotTheHeading) {
  MotionFilter filter(20);
  EXPECT_FALSE(filter.attitude());
  filter.observeAttitude({0, 0.1}, 1e-3);
  filter.predict(0.1, std::nullopt);
  filter.observeAttitude({0.03, 0.08}, 1e-3);
  EXPECT_NEAR(filter.attitude().value().roll, 0.03, 2e-4);
  EXPECT_NEAR(filter.attitude().value().pitch, 0.08, 2e-4);
  EXPECT_GT(filter.poseCovariance()(2, 2), 1000 * filter.poseCovariance()(1, 1));
}

TEST(Deskew, PutsASweptWallBackOnItsPlane) {
  sim::Lidar lidar;
  lidar.range_noise = 0, lidar.range = 20;
  const sim::Scan scan = lidar.sweep(
      sim::wall(sim::plain(1, 1, 1)), [](double time) { return detail::motionOver(kCornering, time); }, 1);
  const ChannelCloud still = detail::deskew(scan.cloud, Column::of(scan.times.data()), kCornering);
  double before = 0, after = 0;
  for (std::size_t i = 0; i < still.size(); ++i) {
    before = std::max(before, std::abs(scan.cloud.position(i).x() - 2)),
    after = std::max(after, std::abs(still.position(i).x() - 2));
  }
  EXPECT_GT(before, 0.3);
  EXPECT_LT(after, 1e-4);
}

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
