// Scenes that mislead the verdict on a pair, one way or the other.
#include "engine/screening.h"
#include "support/aligning.h"
#include "support/misses.h"

namespace mcreg::test {
namespace {

TEST(Misses, AtTheGreatestRangeDoNotHoldAPairAtNoMotion) {
  for (const double range : {30, 100}) {
    const sim::Lidar lidar{16, 600, -15, 15, 360, range};
    const Pair pair{scanWithMisses(sim::town(0), lidar, kStreetView * kDriveMotion, 1),
                    scanWithMisses(sim::town(0), lidar, kStreetView, 2), kDriveMotion};
    EXPECT_TRUE(isRight(align(pair), kDriveMotion, 0.05, 0.2)) << range;
  }
}

TEST(Misses, AreNotSeenInRingsOnTheGroundOrInAFarWall) {
  const sim::Scene ground{sim::plane({0, 0, 1}, -1.8, kBlank)};
  const sim::Lidar narrow{32, 100, -3, 3, 6};
  sim::Scene wall = {sim::plane({1, 0, 0}, 20, kBlank), sim::box({5, 0, -1}, {6, 1, 1}, kBlank)};
  for (const ChannelCloud& cloud :
       {sim::Lidar().scan(ground, Pose::Identity(), 1).cloud, narrow.scan(wall, Pose::Identity(), 1).cloud})
    EXPECT_FALSE(detail::findMisses(detail::sampleRays(cloud, 1024)));
}

TEST(Trust, UnrelatedVolumesOfScatteredPointsAreNot) {
  const Eigen::Affine3d small = Eigen::Translation3d(3, 1, 0) * Eigen::Scaling(5.0);
  const Eigen::Affine3d large(Eigen::Scaling(9.0, 7.0, 6.0));
  for (unsigned seed = 1; seed < 4; ++seed) {
    const Result result =
        mcreg::align(moved(randomCloud(40000, 0, seed), small), moved(randomCloud(80000, 0, 10 + seed), large));
    EXPECT_FALSE(result.trusted) << seed;
  }
}

TEST(Trust, ABareCorridorIsNeverTurnedAbout) {
  const sim::Scene corridor{sim::box({-12, -2, -1}, {12, 2, 2}, kBlank)};
  const sim::Lidar lidar{16, 900, -15, 15, 360, 30, 0.01};
  Options options;
  options.method = Method::GICP;
  for (unsigned seed = 1; seed < 5; ++seed) {
    // Turned about, the two sensors coincide, and so do the patterns of their rings.
    const double half = 0.15 + 0.05 * seed;
    const Pair pair = lidarPair(corridor, sim::pose(-half, 0, 0), sim::pose(2 * half, 0, 0), seed, lidar);
    const Result result = align(pair, options);
    EXPECT_TRUE(!result.trusted || isNear(result.transform, pair.truth, 0.1, 1)) << seed;
  }
}

TEST(Trust, SparseRingsOnOpenGroundHoldHeightAndTilt) {
  const sim::Scene yard{sim::plane({0, 0, 1}, -1, kBlank), sim::box({10, 8, -1}, {14, 12, 5}, kBlank, 20),
                        sim::box({-16, 9, -1}, {-11, 13, 5}, kBlank, 55),
                        sim::box({-3, -19, -1}, {2, -14, 5}, kBlank, 35)};
  const Pair pair = lidarPair(yard, Pose::Identity(), kDriveMotion, 1, {8, 900, -15, 15, 360, 60, 0.01});
  EXPECT_TRUE(isRight(align(pair, optionsFor(Method::GICP)), kDriveMotion, 0.05, 0.3));
}

/// A lump of balls, 15 cm across, as a scanner sees it from `yaw` degrees around. The points are in the lump's frame.
ChannelCloud lumpFrom(double yaw, unsigned seed) {
  const sim::Scene lump{sim::ball({0, 0, 0}, 0.05, kBlank), sim::ball({0.01, 0.05, 0.02}, 0.035, kBlank),
                        sim::ball({-0.02, -0.04, 0.035}, 0.025, kBlank), sim::ball({-0.02, 0, -0.05}, 0.02, kBlank)};
  const Pose camera = sim::camera(sim::pose(0, 0, 0, yaw) * sim::pose(-0.6, 0, 0));
  return moved(sim::DepthCamera{200, 200, 18, 2, 0.0003}.scan(lump, camera, seed).cloud, camera);
}

TEST(SensorsPlace, AnOriginThatWasOnlyAssumedCannotRefuteAPoseButAStatedOneCan) {
  const Pose fixture = sim::pose(-0.4, 0, 0);  // Its origin is behind the lump.
  const ChannelCloud scan = moved(lumpFrom(0, 1), fixture);
  std::vector<Eigen::Vector3d> others;
  for (const double yaw : {90, 180, 270}) {
    const ChannelCloud side = lumpFrom(yaw, 2);
    for (std::size_t i = 0; i < side.size(); ++i) others.push_back(side.position(i));
  }
  const ChannelCloud whole = extended(lumpFrom(0, 3), others);
  const auto alignFrom = [&](const Eigen::Vector3d& sensor) {
    CloudView source = scan;
    source.sensor = sensor;
    return mcreg::align(source, whole, optionsFor(Method::GICP), fixture.inverse().matrix());
  };
  EXPECT_TRUE(isRight(alignFrom(Eigen::Vector3d::Zero()), fixture.inverse(), 0.003, 0.5));
  EXPECT_TRUE(isRight(alignFrom(Eigen::Vector3d::Constant(NAN)), fixture.inverse(), 0.003, 0.5));
  EXPECT_TRUE(isRight(alignFrom({-1, 0, 0}), fixture.inverse(), 0.003, 0.5));
  EXPECT_FALSE(alignFrom({0.1, 0, 0}).trusted);
}

TEST(Messages, ForADoubtedPoseSayWhatToTry) {
  EXPECT_THAT(align(wallPair(kBlank)).message, testing::HasSubstr("give a prior"));
  const Pair unrelated{roomPair().source, streetPair().target, Pose::Identity()};
  EXPECT_THAT(align(unrelated).message, testing::HasSubstr("; give a "));
}

}  // namespace
}  // namespace mcreg::test
