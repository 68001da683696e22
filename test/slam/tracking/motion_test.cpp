// The filter and deskewing.

#include "slam/tracking/motion_filter.h"
#include "slam/tracking/sweep.h"
#include "support/clouds.h"

namespace mcreg::test {
namespace {

using detail::MotionFilter;

const Vector6d kCornering = (Vector6d() << 0, 0, 0.5, 10, 0, 0).finished();  // A circle of radius 20.

TEST(Motion, AConstantTurnDrivesACircle) {
  EXPECT_TRUE(detail::motionOver(kCornering, detail::kPi).isApprox(sim::pose(20, 20, 0, 90), 1e-12));
  EXPECT_TRUE(detail::twistOf(sim::pose(20, 20, 0, 90)).isApprox(detail::kPi * kCornering, 1e-12));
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
    filter.predict({0.1});
    filter.observePose({detail::motionOver(kCornering, 0.1 * step), 1e-8 * Matrix6d::Identity()});
  }
  const double certain = filter.poseCovariance().trace();
  filter.predict({0.2});
  EXPECT_TRUE(isNear(filter.pose().matrix(), detail::motionOver(kCornering, 1.2), 0.005, 0.01));
  EXPECT_GT(filter.poseCovariance().trace(), 1000 * certain);
}

TEST(MotionFilter, WeighsWheelsAndRegistrationByTheirCovariances) {
  MotionFilter filter(20);
  filter.predict({0.1, {}, Prior{detail::motionOver(kCornering, 0.1).matrix(), 1e-4 * Matrix6d::Identity()}});
  EXPECT_TRUE(isNear(filter.pose().matrix(), detail::motionOver(kCornering, 0.1), 1e-3, 0.02));
  filter.observePose({sim::pose(0.04, 0, 0) * filter.pose(), 3e-4 * Matrix6d::Identity()});
  EXPECT_NEAR(filter.pose().translation().x(), 1.01, 1e-3);
}

// The sensor stays level, and the scans say nothing of its pitch. Noise makes that free direction lean into x,
// and differently in each scan.
TEST(MotionFilter, ASurpriseInAFirmDirectionStartsNoDriftAlongAFreeOne) {
  for (const double lean : {-0.1, 0.03, 0.1, 0.3}) {  // Metres for each radian.
    MotionFilter filter(3);
    for (int step = 1; step <= 10; ++step) {
      const Eigen::Isometry3d truth = sim::pose(step < 3 ? 0 : 0.02, 0, 0);
      const Vector6d free = (Vector6d() << 0, 1, 0, lean * std::sin(2 * step), 0, 0).finished();
      filter.predict({0.1});
      filter.observePose({truth, 1e-6 * Matrix6d::Identity() + free * free.transpose()});
      EXPECT_TRUE(isNear(filter.pose().matrix(), truth, 0.003, 0.3)) << lean << ", step " << step;
    }
  }
}

TEST(MotionFilter, AnImuFixesTheTiltButNotTheHeading) {
  MotionFilter filter(20);
  EXPECT_FALSE(filter.up());
  filter.observeAttitude({0, 0.1}, 1e-3);
  filter.predict({0.1});
  filter.observeAttitude({0.03, 0.08}, 1e-3);
  const Attitude attitude = detail::attitudeOf(filter.pose().linear().transpose() * filter.up().value());
  EXPECT_NEAR(attitude.roll, 0.03, 2e-4);
  EXPECT_NEAR(attitude.pitch, 0.08, 2e-4);
  EXPECT_GT(filter.poseCovariance()(2, 2), 1000 * filter.poseCovariance()(1, 1));
}

TEST(Deskew, PutsASweptWallBackOnItsPlane) {
  sim::Lidar lidar;
  lidar.range_noise = 0;
  lidar.range = 20;
  const sim::Scan scan = lidar.sweep(
      sim::wall(sim::plain(1, 1, 1)), [](double time) { return detail::motionOver(kCornering, time); }, 1);
  ChannelCloud still = scan.cloud;
  slam::Frame frame;
  frame.cloud = still;
  frame.point_times = Column::of(scan.times.data());
  const auto times = detail::SweepTimes::of(frame);
  detail::deskew(still, scan.times, detail::Sweep::atVelocity(times, kCornering));
  double before = 0, after = 0;
  for (std::size_t i = 0; i < still.size(); ++i) {
    before = std::max(before, std::abs(scan.cloud.position(i).x() - 2));
    after = std::max(after, std::abs(still.position(i).x() - 2));
  }
  EXPECT_GT(before, 0.3);
  EXPECT_LT(after, 1e-4);
}

}  // namespace
}  // namespace mcreg::test
