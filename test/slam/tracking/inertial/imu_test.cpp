// Odometry with a simulated IMU.
#include <gmock/gmock.h>

#include "slam/sweeps.h"

namespace mcreg::test {
namespace {

using ::testing::Contains;
using ::testing::HasSubstr;
using Samples = std::vector<slam::ImuSample>;

const Pose kImuMount = sim::pose(0.06, -0.04, -0.05, 70, -25, 160);

sim::Imu mountedImu() {
  sim::Imu imu;
  imu.mount = kImuMount;
  return imu;
}

/// It is in full swing from the first sweep on.
const Sweeps& swinging() {
  static const Sweeps kSweeps(
      hall(), kHandLidar, [](double time) { return sim::inHand(time); }, 40);
  return kSweeps;
}

double errorWithoutImu() {
  slam::Odometry odometry;
  return swinging().stepError(swinging().track(odometry));
}

TEST(Imu, FromAStartInMotionItGivesPosesVelocityBiasesAndGravity) {
  const Sweeps& run = swinging();
  const sim::Imu imu = mountedImu();
  slam::Odometry odometry(withImuAt(kImuMount));
  const std::vector<slam::Estimate> estimates = run.track(odometry, run.record(imu));
  for (std::size_t step = 0; step < estimates.size(); ++step) {
    EXPECT_TRUE(estimates[step].trusted) << step;
    EXPECT_TRUE(isNear(estimates[step].pose, run.truth(step), 0.02, 0.3)) << step;
  }
  EXPECT_LT(run.stepError(estimates), errorWithoutImu() / 2);

  const Pose moved = run.path(3.899).inverse() * run.path(3.901);
  EXPECT_LT((estimates.back().velocity - detail::stepBetween(Pose::Identity(), moved) / 0.002).norm(), 0.04);
  const slam::ImuReport report = odometry.imu();
  EXPECT_GE(report.scans, 36U);
  EXPECT_LT((report.gyroscope_bias - imu.gyroscope_bias).norm(), 0.005);
  EXPECT_LT((report.gravity - run.path(0).linear().transpose() * Eigen::Vector3d(0, 0, -9.80665)).norm(), 0.2);
  EXPECT_NEAR(report.gyroscope_noise / imu.gyroscope_noise, 1, 0.3);
  EXPECT_NEAR(report.accelerometer_noise / imu.accelerometer_noise, 1, 0.3);
  EXPECT_TRUE(report.notes.empty());
}

TEST(Imu, ItsMountingClockAndUnitsAreFoundWithNoSetting) {
  sim::Imu imu = mountedImu();
  imu.time_offset = -0.09;
  Samples samples = swinging().record(imu);
  for (slam::ImuSample& sample : samples) {
    sample.angular_rate /= detail::kDegree;
    sample.acceleration /= 9.80665;
  }
  slam::Odometry odometry;
  EXPECT_LT(swinging().stepError(swinging().track(odometry, samples)), errorWithoutImu());
  const slam::ImuReport report = odometry.imu();
  EXPECT_GE(report.scans, 20U);
  EXPECT_TRUE(isNear(report.pose, kImuMount, 0.03, 0.5));
  EXPECT_NEAR(report.time_offset, imu.time_offset, 0.002);
  EXPECT_NEAR(report.gravity.norm(), 9.8, 0.5);
  for (const char* words : {"degrees", "in g", "estimated"}) EXPECT_THAT(report.notes, Contains(HasSubstr(words)));
}

TEST(Imu, ItsLeverArmIsFoundWhateverTheClocksOffset) {
  for (const double offset : {-0.071, -0.033, -0.014}) {
    sim::Imu imu = mountedImu();
    imu.time_offset = offset;
    slam::Odometry odometry;
    swinging().track(odometry, swinging().record(imu));
    EXPECT_TRUE(isNear(odometry.imu().pose, kImuMount, 0.03, 0.5)) << offset;
  }
}

TEST(Imu, OnAVehicleThatOnlyYawsTheAccelerationsGiveItsHeading) {
  const Path slalom = [](double time) {
    return sim::pose(-6 + 2 * time + 0.5 * std::sin(1.5 * time), std::sin(2 * time), 0, 20 * std::cos(2 * time));
  };
  const Sweeps run(hall(), kHandLidar, slalom, 55);
  slam::Odometry odometry;
  run.track(odometry, run.record(mountedImu()));
  ASSERT_GT(odometry.imu().scans, 0U);
  EXPECT_TRUE(isNear(odometry.imu().pose, kImuMount, 0.5, 3));
}

TEST(Imu, OneThatContradictsTheScansIsReportedAndDoesNoHarm) {
  const Samples right = swinging().record(mountedImu());
  Samples mirrored = right;
  Samples backwards = right;
  for (std::size_t k = 0; k < right.size(); ++k) {
    mirrored[k].angular_rate.y() *= -1;
    backwards[k].angular_rate = right[right.size() - 1 - k].angular_rate;
  }
  const double without = errorWithoutImu();
  for (const Samples& samples : {mirrored, backwards}) {
    slam::Odometry odometry(withImuAt(kImuMount));
    EXPECT_LT(swinging().stepError(swinging().track(odometry, samples)), 1.05 * without);
    EXPECT_THAT(odometry.imu().notes, Contains(HasSubstr("set aside")));
  }
}

TEST(Imu, AWrongPoseIsReplaced) {
  slam::Odometry odometry(withImuAt(Pose::Identity()));
  swinging().track(odometry, swinging().record(mountedImu()));
  EXPECT_TRUE(isNear(odometry.imu().pose, kImuMount, 0.3, 1));
  EXPECT_THAT(odometry.imu().notes, Contains(HasSubstr("not mounted as stated")));
}

TEST(Imu, GapsAndSaturationAreBridgedAndReported) {
  Samples samples = swinging().record(mountedImu());
  const auto is_lost = [](const slam::ImuSample& sample) { return sample.time > 1.5 && sample.time < 2.2; };
  samples.erase(std::remove_if(samples.begin(), samples.end(), is_lost), samples.end());
  for (slam::ImuSample& sample : samples) sample.angular_rate = sample.angular_rate.cwiseMax(-1.6).cwiseMin(1.6);
  slam::Odometry odometry(withImuAt(kImuMount));
  EXPECT_LT(swinging().stepError(swinging().track(odometry, samples)), errorWithoutImu());
  EXPECT_GE(odometry.imu().scans, 15U);
  for (const char* words : {"gaps", "end of its range"}) EXPECT_THAT(odometry.imu().notes, Contains(HasSubstr(words)));
}

TEST(Imu, ItCarriesThePoseAlongACorridorWhoseEndHasGoneOutOfSight) {
  const sim::Texture grey = sim::plain(0.5F, 0.5F, 0.5F);
  sim::Scene corridor = sim::corridor(grey);
  corridor.push_back(sim::plane({1, 0, 0}, -1.5, grey));
  // It brakes from 2.5 s on, which no constant velocity foretells.
  const Path path = [](double time) {
    return sim::pose(2 * time - 0.3 * std::pow(std::max(0.0, time - 2.5), 3), 0, 0);
  };
  const Sweeps run(corridor, {32, 240, -40, 40, 360, 5.5, 0.005}, path, 38);
  slam::Odometry with_imu(withImuAt(kImuMount));
  slam::Odometry without;
  const slam::Estimate carried = run.track(with_imu, run.record(mountedImu())).back();
  EXPECT_EQ(carried.status, Status::Degenerate);
  EXPECT_TRUE(isNear(carried.pose, run.truth(37), 0.15, 0.5));
  EXPECT_FALSE(isNear(run.track(without).back().pose, run.truth(37), 0.3, 5));
}

TEST(Imu, BadInputIsRefusedAndAnotherClockIsNamed) {
  slam::Odometry odometry(withImuAt(kImuMount));
  EXPECT_THROW(odometry.addImu({0, Eigen::Vector3d::Constant(std::nan(""))}), std::invalid_argument);
  EXPECT_THROW(odometry.addImu({HUGE_VAL}), std::invalid_argument);
  slam::OdometryOptions stretched = withImuAt(kImuMount);
  (*stretched.imu_pose)(0, 0) += 1;
  EXPECT_THROW(slam::Odometry{stretched}, std::invalid_argument);

  sim::Imu imu = mountedImu();
  imu.time_offset = 500;
  EXPECT_EQ(swinging().stepError(swinging().track(odometry, swinging().record(imu))), errorWithoutImu());
  EXPECT_THAT(odometry.imu().notes, Contains(HasSubstr("at the times of the scans")));
}

TEST(Imu, GsicpFindsTheGroundUnderASensorThatIsTiltedFarOver) {
  // It starts level, and leans over until no search near its own z axis finds the ground.
  const Path path = [](double time) {
    return sim::aroundBlocks(1, 3 * time) *
           sim::pose(0, 0, 0, 0, 0, 22 * (1 - std::cos(1.3 * std::clamp(time, 0.0, 9.0))));
  };
  const Sweeps run(sim::town(1), {32, 240, -40, 25, 360, 35}, path, 25);
  slam::SlamOptions options = with(Method::GSICP);
  options.odometry.imu_pose = kImuMount.matrix();
  options.min_distance = 1;
  slam::Slam slam(options);
  const std::vector<slam::Estimate> estimates = run.track(slam, run.record(mountedImu()));
  EXPECT_TRUE(estimates.back().trusted);
  EXPECT_TRUE(isNear(estimates.back().pose, run.truth(24), 0.15, 1.5));
}

TEST(Imu, SlamGivesItsKeyframesTheVertical) {
  slam::SlamOptions options;
  options.odometry = withImuAt(kImuMount);
  options.min_distance = 0.5;
  slam::Slam slam(options);
  swinging().track(slam, swinging().record(mountedImu()));
  int levelled = 0;
  for (const slam::PoseGraph::Vertex& vertex : slam.graph().vertices) {
    if (vertex.up_sigma == 0) continue;
    ++levelled;
    const Eigen::Vector3d up = swinging().path(0.1 * vertex.id).linear().row(2);
    EXPECT_LT((vertex.up - up).norm(), 0.02 + 3 * vertex.up_sigma);  // The first term is the accelerometer's bias.
  }
  EXPECT_GE(levelled, 2);
}

}  // namespace
}  // namespace mcreg::test
