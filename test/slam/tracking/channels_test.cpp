// Odometry with the channels in its map, and with each method's cells.
#include <random>

#include "slam/sweeps.h"
#include "support/aligning.h"

namespace mcreg::test {
namespace {

const sim::Lidar kTunnelLidar{32, 360, -40, 40, 360, 12, 0.005, 0.004F};

/// Intensity as a real LiDAR has it: it falls with the square of the range, and each beam has its own gain.
Sweeps alongTunnel(const sim::Texture& paint) {
  const Path path = [](double time) { return sim::pose(time + 0.2 * time * time, 0, 0); };
  Sweeps run(sim::corridor(paint), kTunnelLidar, path, 25);
  for (sim::Scan& scan : run.scans) {
    for (std::size_t i = 0; i < scan.cloud.size(); ++i) {
      const Eigen::Vector3d point = scan.cloud.position(i);
      const double beam = std::round((std::asin(point.normalized().z()) / detail::kDegree + 40) * 31 / 80);
      scan.cloud.channel(0)[i] *= static_cast<float>(200 * (1 + 0.08 * std::sin(17 * beam)) / point.squaredNorm());
    }
  }
  return run;
}

TEST(TrackingChannels, PaintHoldsALidarInATunnel) {
  const Sweeps run = alongTunnel(sim::mosaic(0.6, 1));
  for (const Method method : {Method::MCGICP, Method::CCNDT}) {
    slam::Odometry odometry({optionsFor(method)});
    const std::vector<slam::Estimate> estimates = run.track(odometry);
    for (std::size_t step = 0; step < estimates.size(); ++step) {
      EXPECT_TRUE(estimates[step].trusted) << step << estimates[step].message;
      EXPECT_TRUE(isNear(estimates[step].pose, run.truth(step), 0.04, 0.3)) << step;
    }
  }
}

TEST(TrackingChannels, APatternThatMovesWithTheSensorIsNoTexture) {
  const Sweeps run = alongTunnel(sim::plain(0.5F, 0.5F, 0.5F));
  slam::Odometry odometry;
  const std::vector<slam::Estimate> estimates = run.track(odometry);
  for (std::size_t step = 1; step < estimates.size(); ++step) EXPECT_FALSE(estimates[step].trusted) << step;
}

TEST(TrackingChannels, WhereShapesDecideNoChannelMakesItWorse) {
  Sweeps run(
      hall(), kHandLidar, [](double time) { return sim::inHand(time, 0.4); }, 20);
  slam::Odometry by_shape({optionsFor(Method::GICP)});
  const double shape_error = run.stepError(run.track(by_shape));
  std::mt19937 random(1);
  const sim::Texture patches = sim::mosaic(1.5, 2);
  const std::vector<std::function<float(const Eigen::Vector3d&)>> channels = {
      [&](const Eigen::Vector3d& point) { return patches(point)[0]; },  // It travels with the sensor.
      [&](const Eigen::Vector3d& /*point*/) { return static_cast<float>(random() % 256) - 100; },
      [&](const Eigen::Vector3d& /*point*/) { return 0.0F; },
      [&](const Eigen::Vector3d& point) { return point.x() > 0 ? HUGE_VALF : std::nanf(""); }};
  for (const auto& channel : channels) {
    for (sim::Scan& scan : run.scans) {
      for (std::size_t i = 0; i < scan.cloud.size(); ++i) scan.cloud.channel(0)[i] = channel(scan.cloud.position(i));
    }
    slam::Odometry odometry;
    const std::vector<slam::Estimate> estimates = run.track(odometry);
    EXPECT_LT(run.stepError(estimates), 1.15 * shape_error);
    EXPECT_TRUE(std::all_of(estimates.begin(), estimates.end(), [](const auto& e) { return e.trusted; }));
  }
}

TEST(TrackingChannels, ACameraWhoseExposureChangesHoldsOnToAPoster) {
  for (const Method method : {Method::MCGICP, Method::CCNDT}) {
    slam::Odometry odometry({optionsFor(method)});
    for (unsigned step = 0; step < 8; ++step) {
      sim::DepthCamera camera;
      camera.exposure = step % 3 == 1 ? 0.6F : 1;
      const Pose pose = sim::camera(sim::pose(0, 0.05 * step, 0));
      const slam::Estimate estimate =
          odometry.add(frameOf(camera.scan(sim::wall(sim::mosaic(0.3, 1)), pose, step).cloud, step));
      EXPECT_TRUE(estimate.trusted) << step << estimate.message;
      EXPECT_TRUE(isNear(estimate.pose, sim::camera(Pose::Identity()).inverse() * pose, 0.015, 0.5)) << step;
    }
  }
}

TEST(TrackingCells, GsicpFollowsScansTooSparseToAlignInPairsAndOneWithNoGround) {
  slam::Odometry odometry({optionsFor(Method::GSICP)});
  const sim::Scene town = sim::town(1);
  for (unsigned step = 0; step < 30; ++step) {
    const sim::Lidar lidar{12, 150, step == 20 ? 0.0 : -20.0, 15, 360, 35};
    const slam::Estimate estimate =
        odometry.add(frameOf(lidar.scan(town, sim::aroundBlocks(1, 0.5 * step), step).cloud, step));
    EXPECT_TRUE(isNear(estimate.pose, driven(0.5 * step), step == 20 ? 0.4 : 0.15, 1)) << step;
  }
}

TEST(TrackingCovariance, ThatOfATrustedStepHoldsItsError) {
  for (const bool with_imu : {false, true}) {
    double steps = 0;
    double inside = 0;
    for (unsigned seed = 0; seed < 3; ++seed) {
      const Path swung = [=](double time) { return sim::inHand(time + 10 * seed, 0.5); };
      const Path driving = [](double time) {
        return sim::pose(4 * time, 0.3 * std::sin(2 * time), 1.8, 5 * std::cos(2 * time));
      };
      const Sweeps run = seed < 2 ? Sweeps(hall(), kHandLidar, swung, 40, seed)
                                  : Sweeps(sim::town(1), {24, 300, -25, 10, 360, 35}, driving, 40);
      slam::Odometry odometry(withImuAt(Pose::Identity()));
      const std::vector<slam::Estimate> estimates =
          run.track(odometry, with_imu ? run.record({}) : std::vector<slam::ImuSample>());
      for (std::size_t k = 2; k < estimates.size(); ++k) {
        if (!estimates[k].trusted || !estimates[k - 1].trusted) continue;
        const Pose expected = Pose(estimates[k - 1].pose) * run.truth(k - 1).inverse() * run.truth(k);
        const Vector6d error = detail::stepBetween(Pose(estimates[k].pose), expected);
        ++steps;
        const double chi2 = error.dot(estimates[k].step_covariance.inverse() * error);
        inside += chi2 < 12.59 ? 1 : 0;
      }
    }
    EXPECT_GT(steps, 100);
    EXPECT_GE(inside / steps, 0.9) << with_imu;
    EXPECT_LE(inside / steps, 0.99) << with_imu;
  }
}

}  // namespace
}  // namespace mcreg::test
