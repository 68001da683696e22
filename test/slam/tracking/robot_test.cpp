// Sensors as robots carry them: with cameras, upside down, and with drivers that have their own ways.
#include <gmock/gmock.h>
#include <mcreg/slam/localizer.h>

#include "slam/sweeps.h"
#include "support/cameras.h"

namespace mcreg::test {
namespace {

TEST(Pictures, HoldATunnelInWhichShapeSlipsEvenIfTheyStartLate) {
  const sim::Scene tunnel = {sim::box({-500, -2, -1}, {500, 2, 2}, waves(0.25))};
  const auto path = [](double time) { return sim::pose(time * time, 0, 0); };
  for (const unsigned first_with_pictures : {0U, 2U, 99U}) {
    slam::Odometry odometry;
    slam::Estimate last;
    for (unsigned k = 0; k < 12; ++k) {
      const ChannelCloud scan = sim::Lidar{32, 360, -40, 40, 360, 15, 0.005}.scan(tunnel, path(0.1 * k), k).cloud;
      slam::Frame frame = frameOf(scan, k);
      frame.cloud = detail::withExactChannels(scan, {"red", "green", "blue"});
      for (const int side : {-1, 1}) {
        const Pose mount = sim::camera(sim::pose(0, 0.1 * side, 0.1, 90 * side));
        const auto exposure = static_cast<float>(1 + 0.2 * side * std::sin(k));
        if (k >= first_with_pictures)
          frame.pictures.push_back(
              {photograph(tunnel, path(0.1 * k + 0.03) * mount, kWideLens, exposure), kWideLens, mount.matrix(), 0.03});
      }
      last = odometry.add(frame);
    }
    if (first_with_pictures > 11) {
      EXPECT_FALSE(last.trusted);
    } else {
      EXPECT_TRUE(last.trusted) << first_with_pictures << ": " << last.message;
      EXPECT_TRUE(isNear(last.pose, path(1.1), 0.1, 0.3)) << first_with_pictures;
    }
  }
}

TEST(Pictures, AChannelThatShowsNothingDoesNotMakeABareTunnelTrusted) {
  const sim::Scene tunnel = {sim::box({-500, -2, -1}, {500, 2, 2}, sim::plain(0.5F, 0.5F, 0.5F))};
  slam::Odometry odometry;
  for (unsigned k = 0; k < 30; ++k) {
    const ChannelCloud scan =
        sim::Lidar{32, 360, -40, 40, 360, 15, 0.005}.scan(tunnel, sim::pose(0.01 * k * k, 0, 0), k).cloud;
    EXPECT_EQ(odometry.add(frameOf(scan, k)).trusted, k == 0) << k;
  }
}

const Pose kHanging = sim::pose(0.3, 0.1, 0.2, 20, 0, 180);

Pose baseAt(unsigned step) { return sim::pose(0.2 * step, 0.05 * step, 0, 3.0 * step); }

TEST(Mount, PosesGraphAndGridAreThoseOfTheBase) {
  slam::SlamOptions options;
  options.odometry.mount = kHanging.matrix();
  options.max_distance = 0.5;
  slam::Slam slam(options);
  slam::Estimate last;
  for (unsigned k = 0; k < 15; ++k) {
    const ChannelCloud scan = kLaser.scan(hall(), baseAt(k) * kHanging, k).cloud;
    last = slam.add(frameOf(scan, k));
    EXPECT_TRUE(isNear(last.pose, baseAt(k), 0.02, 0.2)) << k;
  }
  EXPECT_NEAR(last.velocity[2], 30 * detail::kDegree, 0.05);
  EXPECT_TRUE(isNear(slam.poses().back(), baseAt(14), 0.02, 0.2));
  ASSERT_GT(slam.graph().vertices.size(), 2U);
  for (const auto& vertex : slam.graph().vertices) EXPECT_TRUE(isNear(vertex.pose, baseAt(vertex.id), 0.02, 0.2));
  // The crate of k = 5 spans y from -4.8 to -4 about x = 1.4, and nothing stands at its mirror image.
  const slam::DrivabilityMap grid = slam.drivability();
  const auto blocked_along_y = [&](double x, double from) {
    int count = 0;
    for (int i = 0; i < 20; ++i) count += grid.at(x, from + 0.05 * i) == slam::Drivability::Blocked ? 1 : 0;
    return count;
  };
  EXPECT_GT(blocked_along_y(1.4, -4.5), 0);
  EXPECT_EQ(blocked_along_y(1.4, 3.5), 0);
}

TEST(Mount, ABaseIsFoundInItsOwnMap) {
  slam::SlamOptions options;
  options.odometry.mount = kHanging.matrix();
  slam::Slam slam(options);
  for (unsigned k = 0; k < 10; ++k) {
    const ChannelCloud scan = kHandLidar.scan(hall(), baseAt(k) * kHanging, k).cloud;
    slam.add(frameOf(scan, k));
  }
  slam::Localizer localizer(slam.map(), options.odometry);
  slam::Estimate last;
  for (unsigned k = 0; k < 8; ++k) {
    const ChannelCloud scan = kHandLidar.scan(hall(), baseAt(4 + k) * kHanging, 50 + k).cloud;
    last = localizer.add(frameOf(scan, k));
  }
  EXPECT_TRUE(last.trusted) << last.message;
  EXPECT_TRUE(isNear(last.pose, baseAt(11), 0.03, 0.3));
  EXPECT_TRUE(isNear(localizer.start().value_or(Eigen::Matrix4d::Identity()), baseAt(4), 0.03, 0.3));
}

TEST(BeamOrder, IsFoundFromTheScansAndLeftAloneIfItIsRight) {
  const auto path = [](double time) { return sim::pose(0.5 * time, 0, 0, 60 * (1 - std::cos(1.5 * time))); };
  for (const bool reversed : {false, true}) {
    Sweeps run(hall(), kLaser, path, 45);
    for (sim::Scan& scan : run.scans) {
      for (float& time : scan.times) time = reversed ? -time : time;
    }
    slam::Odometry odometry;
    const std::vector<slam::Estimate> estimates = run.track(odometry);
    EXPECT_TRUE(isNear(estimates.back().pose, run.truth(44), 0.05, 0.7)) << reversed;
    EXPECT_EQ(testing::Value(odometry.notes(), testing::Contains(testing::HasSubstr("against their order"))), reversed);
  }
}

}  // namespace
}  // namespace mcreg::test
