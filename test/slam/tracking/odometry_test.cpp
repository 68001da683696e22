#include "slam/runs.h"
#include "support/aligning.h"
#include "support/own_method.h"

namespace mcreg::test {
namespace {

TEST(Odometry, AScanThatFitsNowhereIsBridgedReportedAndKeptOutOfTheMap) {
  slam::Odometry odometry;
  EXPECT_EQ(odometry.add({}).status, Status::TooFewPoints);
  const ChannelCloud elsewhere = kLidar.scan(sim::town(0, 99), kStreetView, 1).cloud;
  for (unsigned step = 0; step < 14; ++step) {
    const std::size_t map_before = odometry.localMap().size();
    const bool bad = step == 6 || step == 9;
    const slam::Estimate estimate = odometry.add(frameOf(!bad        ? scanAt(step, step)
                                                         : step == 6 ? elsewhere
                                                                     : ChannelCloud(),
                                                         step));
    EXPECT_EQ(estimate.trusted, !bad) << step;
    EXPECT_TRUE(isNear(estimate.pose, driven(step), 0.05, 0.1)) << step;
    EXPECT_TRUE(!bad || (odometry.localMap().size() == map_before && !estimate.message.empty()));
  }
}

TEST(Odometry, AfterLosingTheMapItStartsANewOneAndAdmitsTheDoubt) {
  slam::Odometry odometry;
  std::vector<slam::Estimate> estimates;
  for (unsigned step = 0; step < 8; ++step) {
    estimates.push_back(odometry.add(
        frameOf(kLidar.scan(sim::town(0, step < 4 ? 1 : 99), sim::pose(5 + step, 0, 1.8), step).cloud, step)));
  }
  EXPECT_FALSE(estimates[4].trusted);
  EXPECT_TRUE(estimates[5].trusted && estimates[5].keyframe);
  EXPECT_TRUE(isNear(estimates[7].pose, sim::pose(7, 0, 0), 0.05, 0.1));
  EXPECT_GT(estimates[7].covariance(3, 3), 100 * estimates[3].covariance(3, 3));
}

TEST(Odometry, WheelsCarryItThroughABlankCorridor) {
  slam::Odometry odometry;
  slam::Estimate estimate;
  for (unsigned step = 0; step <= 5; ++step) {
    const ChannelCloud cloud = kLidar.scan(sim::corridor(sim::plain(1, 1, 1)), sim::pose(0.2 * step, 0, 0), step).cloud;
    slam::Frame frame = frameOf(cloud, step);
    frame.wheel_motion = Prior{sim::pose(0.2, 0, 0).matrix(), 1e-6 * Matrix6d::Identity()};
    estimate = odometry.add(frame);
  }
  EXPECT_TRUE(isNear(estimate.pose, sim::pose(1, 0, 0), 0.01, 0.1));
}

TEST(Odometry, DeskewingHelpsThroughACorner) {
  const sim::Scene town = sim::town(1);
  double errors[2] = {};
  for (const int deskew : {0, 1}) {
    slam::Odometry odometry;
    Poses found, truth;
    for (unsigned step = 0; step < 45; ++step) {
      const auto path = [&](double time) {
        return sim::aroundBlocks(1, 18 + std::pow(0.1 * step + time, 2));
      };  // From rest.
      const sim::Scan scan = kLidar.sweep(town, path, step);
      slam::Frame frame = frameOf(scan.cloud, step);
      if (deskew == 1) frame.point_times = Column::of(scan.times.data());
      found.push_back(odometry.add(frame).pose);
      truth.push_back(path(0).matrix());
    }
    errors[deskew] = slam::trajectoryError(found, truth).absolute;
  }
  EXPECT_LT(errors[1], errors[0] / 2) << errors[0];
}

TEST(Odometry, ABareCorridorStillGivesTheHeadingAndThePlaceAcrossIt) {
  slam::Odometry odometry;
  slam::Estimate estimate;
  for (unsigned step = 0; step <= 10; ++step) {
    const Pose pose = sim::pose(0.1 * step, 0.02 * step, 0, 2.0 * step);
    estimate = odometry.add(frameOf(kLidar.scan(sim::corridor(sim::plain(1, 1, 1)), pose, step).cloud, step));
  }
  EXPECT_EQ(estimate.status, Status::Degenerate);
  EXPECT_FALSE(estimate.trusted);
  EXPECT_TRUE(isNear(estimate.pose, sim::pose(estimate.pose(0, 3), 0.2, 0, 20), 0.01, 0.2));
  EXPECT_GT(estimate.covariance(3, 3), 100 * estimate.covariance(4, 4));
}

TEST(Odometry, PaintHoldsItInThatCorridor) {
  slam::Odometry odometry;
  slam::Estimate estimate;
  const sim::Scene corridor = sim::corridor(sim::mosaic(0.5, 1));
  for (unsigned step = 0; step <= 5; ++step)
    estimate = odometry.add(
        frameOf(sim::DepthCamera().scan(corridor, sim::camera(sim::pose(0.08 * step, 0, 0)), step).cloud, step));
  EXPECT_TRUE(estimate.trusted) << estimate.message;
  EXPECT_TRUE(isNear(estimate.pose, sim::pose(0, 0, 0.4), 0.02, 0.3));
}

TEST(Odometry, TheScansOverruleWheelsThatStallOrSpin) {
  slam::Odometry odometry;
  const auto poseAt = [](unsigned step) { return sim::pose(-5 + 0.4 * step, 0, 0, 8.0 * step); };
  for (unsigned step = 0; step < 16; ++step) {
    const ChannelCloud cloud = kLaser.scan(hall(), poseAt(step), step).cloud;
    slam::Frame frame = frameOf(cloud, step);
    const Pose motion = poseAt(step - 1).inverse() * poseAt(step);
    const Pose told = step == 6 || step == 7 ? Pose::Identity() : step == 11 ? motion * motion * motion : motion;
    if (step > 0) frame.wheel_motion = Prior{told.matrix(), 1e-4 * Matrix6d::Identity()};
    EXPECT_TRUE(isNear(odometry.add(frame).pose, poseAt(0).inverse() * poseAt(step), 0.03, 0.3)) << step;
  }
}

TEST(Odometry, ALongPauseInATurnDoesNotCarryThePredictionOff) {
  slam::Odometry odometry;
  for (unsigned step = 0; step < 8; ++step) {
    const Pose pose = sim::pose(0.2 * step, 0, 0, 3.0 * step);
    const ChannelCloud cloud = kLidar.scan(hall(), pose, step).cloud;
    // At that rate, six seconds would turn it about.
    EXPECT_TRUE(isNear(odometry.add(frameOf(cloud, step < 6 ? step : step + 60)).pose, pose, 0.03, 0.2)) << step;
  }
}

TEST(Odometry, APoseBelongsToItsStampFromAStartAtFullSpeed) {
  const auto path = [](double time) { return sim::pose(-6 + 12 * time, 0, 0); };
  slam::Odometry odometry;
  for (unsigned step = 0; step < 7; ++step) {
    // It brakes from the third sweep on, so the middle of a sweep is not a constant way from its start.
    const auto braking = [&](double time) { return path(time - 0.2 * std::pow(std::max(0.0, time - 0.2), 2)); };
    const sim::Scan scan = kLidar.sweep(
        hall(), [&](double time) { return braking(0.1 * step + 0.05 + time); }, step);
    slam::Frame frame = frameOf(scan.cloud, step);
    frame.point_times = Column::of(scan.times.data());
    frame.point_times->offset = 0.05;
    EXPECT_TRUE(isNear(odometry.add(frame).pose, path(0).inverse() * braking(0.1 * step), 0.03, 0.15)) << step;
  }
}

TEST(Odometry, AGyroscopeDeskewsWhatNoConstantVelocityCan) {
  const auto rateOf = [](int sweep) { return sweep % 3 - 0.8; };  // Radians a second.
  const auto path = [&](double time) {
    double yaw = 0;
    for (int sweep = 0; sweep < 14; ++sweep) yaw += rateOf(sweep) * std::clamp(time - 0.1 * sweep + 0.05, 0.0, 0.1);
    return sim::pose(time, 0, 0, yaw / detail::kDegree);
  };
  double worst[2] = {};
  for (const int gyro : {0, 1}) {
    slam::Odometry odometry;
    for (unsigned step = 0; step < 14; ++step) {
      const sim::Scan scan = kLidar.sweep(
          hall(), [&](double time) { return path(0.1 * step + time); }, step);
      slam::Frame frame = frameOf(scan.cloud, step);
      frame.point_times = Column::of(scan.times.data());
      if (gyro == 1) frame.angular_rate = Eigen::Vector3d(0, 0, rateOf(static_cast<int>(step)));
      const Pose error = path(frame.time).inverse() * path(0) * Pose(odometry.add(frame).pose);
      worst[gyro] = std::max(worst[gyro], detail::displacement(detail::stepBetween(Pose::Identity(), error), 10));
    }
  }
  EXPECT_LT(worst[1], worst[0] / 3) << worst[0];
  slam::Frame broken;
  broken.angular_rate = Eigen::Vector3d::Constant(std::nan(""));
  EXPECT_THROW(slam::Odometry().add(broken), std::invalid_argument);
}

TEST(Odometry, TheScaleDoesNotHangOnAFirstScanThatIsASliver) {
  slam::Odometry whole, begun_late;
  sim::Lidar sliver = kLidar;
  sliver.field_of_view = 10;
  sliver.columns = 15;
  sliver.range = 8;
  Poses poses;
  for (unsigned step = 0; step < 14; ++step) {
    const ChannelCloud cloud = scanAt(step, step), part = sliver.scan(sim::town(1), sim::aroundBlocks(1, 0), 0).cloud;
    whole.add(frameOf(cloud, step));
    poses.push_back(begun_late.add(frameOf(step == 0 ? part : cloud, step)).pose);
  }
  EXPECT_NEAR(std::log2(begun_late.mapVoxel() / whole.mapVoxel()), 0, 0.6);
  EXPECT_TRUE(isNear(poses[2].inverse() * poses[13], driven(2).inverse() * driven(13), 0.05, 0.1));
}

TEST(Odometry, ScansInUtmGiveTheSameMotionAndAMapThere) {
  const Eigen::Vector3d utm(512345.678, 5412345.678, 312);
  slam::Odometry odometry;
  slam::Estimate estimate;
  for (unsigned step = 0; step < 8; ++step) {
    ChannelCloud far(0, {"intensity"}, utm);
    far.table() = scanAt(step, step).table();
    estimate = odometry.add(frameOf(far, step));
  }
  const Eigen::Translation3d shift(utm);
  EXPECT_TRUE(isNear((shift.inverse() * Pose(estimate.pose) * shift).matrix(), driven(7), 0.05, 0.1));
  EXPECT_LT((odometry.localMap().position(0) - utm).norm(), 50);
}

TEST(Odometry, TheFirstSweepKeepsItsPrecisionAndItsSensorInUtm) {
  const Eigen::Translation3d utm(512345.678, 5412345.678, 312);
  Poses here, there;
  slam::Odometry near, far;
  for (unsigned step = 0; step < 4; ++step) {
    const sim::Scan scan = kLidar.sweep(
        hall(), [&](double time) { return sim::pose(0.3 * step + 3 * time, 0, 0); }, step);
    slam::Frame frame = frameOf(scan.cloud, step);
    frame.point_times = Column::of(scan.times.data());
    here.push_back(near.add(frame).pose);
    ChannelCloud surveyed(0, {"intensity"}, utm.vector());
    surveyed.table() = scan.cloud.table();
    frame.cloud = surveyed;
    frame.cloud.sensor = utm.vector();
    there.push_back((utm.inverse() * Pose(far.add(frame).pose) * utm).matrix());
  }
  EXPECT_TRUE(isNear(there.back(), Pose(here.back()), 1e-3, 0.01));
}

/// Ridges along x, evenly spaced in y. The shapes hold neither how far the sensor went, nor which ridge it is over.
TEST(Odometry, NeitherAFreeDirectionNorPaintHidesThatRidgesRepeat) {
  const sim::Texture patches = sim::mosaic(0.6, 1);
  const sim::Texture stripes = [&](const Eigen::Vector3d& p) { return patches({p.x(), 0, 0}); };
  for (const sim::Texture& paint : {sim::plain(0.5F, 0.5F, 0.5F), stripes}) {
    sim::Scene field{sim::plane({0, 0, 1}, -3, paint)};
    for (int ridge = -12; ridge <= 12; ++ridge)
      field.push_back(sim::box({-50, 0.8 * ridge, -3}, {50, 0.8 * ridge + 0.3, -2.7}, paint));
    const sim::Lidar lidar{128, 720, -89, -20, 360, 7, 0.005};
    slam::Odometry odometry({optionsFor(Method::MCGICP, Preset::Default, 0.04)});
    odometry.add(frameOf(lidar.scan(field, Pose::Identity(), 1).cloud, 0));
    // Half a period aside, after a gap that widens the prior.
    const slam::Estimate estimate = odometry.add(frameOf(lidar.scan(field, sim::pose(0.1, 0.4, 0), 2).cloud, 3));
    EXPECT_EQ(estimate.status, Status::Ambiguous) << estimate.message;
    EXPECT_GT(estimate.covariance(4, 4), 0.1);
  }
}

TEST(Odometry, TakesAMethodOfOnesOwn) {
  slam::Odometry odometry({withPointToPlane()});
  for (unsigned step = 0; step < 6; ++step) {
    const slam::Estimate estimate = odometry.add(frameOf(scanAt(step, step), step));
    EXPECT_TRUE(estimate.trusted) << estimate.message;
    EXPECT_TRUE(isNear(estimate.pose, driven(step), 0.05, 0.2)) << step;
  }
}

}  // namespace
}  // namespace mcreg::test
