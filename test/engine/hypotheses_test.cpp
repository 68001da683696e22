// A good guess is kept, and a pose is right or else not trusted.
#include "support/aligning.h"

namespace mcreg::test {
namespace {

TEST(Guess, IsKeptWhereTheCloudsShareLittle) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const Pair whole = cameraPair(sim::room(seed), kDeskView, kSmallMotion, seed);
    const ChannelCloud source =
        copyOf(whole.source, Pose::Identity(), [&](const Eigen::Vector3d& p) { return (whole.truth * p).x() < 0.25; });
    const ChannelCloud target =
        copyOf(whole.target, Pose::Identity(), [](const Eigen::Vector3d& p) { return p.x() > -0.25; });
    const Result result = mcreg::align(source, target, optionsFor(Method::GICP), whole.truth.matrix());
    EXPECT_LT(result.overlap, 0.4) << seed;
    EXPECT_TRUE(isRight(result, whole.truth, result.voxel, 1.5)) << seed;
  }
}

TEST(Guess, OfPosesThatFitEquallyTheNearestWins) {
  Options options;
  options.always_search = true;
  const Pair pair = wallPair(sim::checks(0.25));
  for (const double periods : {0.0, 1.0}) {
    const Pose twin = sim::pose(0.5 * periods, 0, 0) * pair.truth;
    const Result result = mcreg::align(pair.source, pair.target, options, (sim::pose(0.03, 0, 0) * twin).matrix());
    EXPECT_EQ(result.status, Status::Ambiguous);
    EXPECT_TRUE(isNear(result.transform, twin, 0.01, 0.3)) << periods;
  }
}

TEST(Guess, IsNotLeftForAnotherRepeatOfAPattern) {
  for (unsigned seed = 1; seed <= 6; ++seed) {
    const Pair pair = cameraPair(sim::wall(sim::checks(0.25)), Pose::Identity(), kSlide, seed);
    const Pose twin = sim::pose(0.5, 0, 0) * pair.truth;
    const Result result = mcreg::align(pair.source, pair.target, {}, (sim::pose(0.03, 0, 0) * twin).matrix());
    EXPECT_TRUE(isNear(result.transform, twin, 0.01, 0.3)) << seed;
  }
}

TEST(MovedPart, IsNotTakenForTheStillScene) {
  const auto alignWithTheRightMoved = [](double from_slope, double shift) {
    Pair pair = roomPair();
    for (std::size_t i = 0; i < pair.source.size(); ++i) {
      const Eigen::Vector3d p = pair.source.position(i);
      if (p.x() > from_slope * p.z()) pair.source.setPosition(i, p + Eigen::Vector3d(0, 0.1, shift));
    }
    return align(pair);
  };
  for (const double shift : {-0.35, 0.35}) {
    // If a third has moved, the pose is right but may be doubted. If a twelfth has, it is trusted too.
    EXPECT_TRUE(isNear(alignWithTheRightMoved(0.2, shift).transform, roomPair().truth, 0.02, 0.5)) << shift;
    EXPECT_TRUE(isRight(alignWithTheRightMoved(0.5, shift), roomPair().truth, 0.02, 0.5)) << shift;
  }
}

/// Two samplings on one lattice fit exactly at the guess, and on smooth paint the gradients agree there too.
TEST(Guess, LosesToSmoothPaintThatFitsElsewhere) {
  const auto view = [](double shift) {
    ChannelCloud cloud(std::size_t{150} * 150, {"intensity"});
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      const std::size_t row = i / 150;
      const double x = 0.01 * static_cast<double>(i % 150), y = 0.01 * static_cast<double>(row);
      cloud.setPosition(i, {x, y, 1});
      cloud.channel(0)[i] = static_cast<float>(std::sin(9 * (x + shift) + 3 * y * y) + std::cos(7 * y * (x + shift)));
    }
    return cloud;
  };
  for (const double shift : {0.025, 0.053, 0.08, 0.15})
    EXPECT_TRUE(isRight(mcreg::align(view(shift), view(0)), sim::pose(shift, 0, 0), 0.005, 0.3)) << shift;
}

TEST(Guess, StandsAlongACorridorThatFewBeamsSee) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const Pair pair = lidarPair(sim::corridor(kBlank), sim::pose(0, 0.05 * seed, 0), sim::pose(0.6, 0.02, 0, 1), seed,
                                {16, 900, -15, 15, 360, 30, 0.01});
    const Result result = align(pair);
    EXPECT_EQ(result.status, Status::Degenerate) << seed;
    EXPECT_TRUE(isNear(result.transform, sim::pose(0, 0.02, 0, 1), 0.05, 0.3)) << seed;
  }
}

TEST(Guess, ALaserWithBiasedRangesStaysByIt) {
  Pair pair =
      lidarPair(sim::room(), sim::pose(0, 0, 0.4), sim::pose(0.1, -0.1, 0, 3), 1, {1, 1080, 0, 0, 270, 30, 0.005});
  for (std::size_t i = 0; i < pair.source.size(); ++i)
    pair.source.setPosition(i, pair.source.position(i) + 0.06 * pair.source.position(i).normalized());
  EXPECT_TRUE(isNear(align(pair).transform, pair.truth, 0.15, 2));
}

TEST(Trust, ScansFarApartInAStreetAreRightOrDoubted) {
  int found = 0;
  for (unsigned seed = 1; seed <= 6; ++seed) {
    const Pair pair = lidarPair(sim::town(1, seed), kStreetView, sim::pose(8 + seed, 0, 0), seed);
    for (const Preset preset : {Preset::Default, Preset::Paper}) {
      const Result result = align(pair, optionsFor(Method::MCGICP, preset));
      EXPECT_TRUE(!result.trusted || isNear(result.transform, pair.truth, 0.2, 0.5)) << seed;
      found += result.trusted ? 1 : 0;
    }
  }
  EXPECT_GE(found, 5);
}

TEST(Trust, AGateFarBelowTheMotionDoesNotBlindTheChecks) {
  for (const double gate : {0.05, 0.2}) {
    Options options;
    options.max_distance = gate;
    EXPECT_TRUE(isRight(align(streetPair(), options), kDriveMotion, 0.05, 0.1)) << gate;
    options.preset = Preset::Paper;
    EXPECT_FALSE(align(streetPair(), options).trusted) << gate;
  }
}

TEST(Scans, ATwoDimensionalScanAlignsInAnyPlane) {
  const Pair flat = lidarPair(sim::room(), sim::pose(0, 0, 0.4), sim::pose(0.2, -0.1, 0, 8), 1, {1, 1080, 0, 0});
  for (const Pose& mount :
       {sim::pose(0, 0, 0, 0, 0, 90), sim::pose(0, 0, 0, 0, 90), sim::pose(0.3, -0.2, 0.5, 70, 35, -20)}) {
    const Pair pair{moved(flat.source, mount), moved(flat.target, mount), mount * flat.truth * mount.inverse()};
    EXPECT_TRUE(isRight(align(pair), pair.truth, 0.01, 0.2));
  }
}

TEST(Masks, AreInTheUsersAxesForAnUprightLaser) {
  const Pose mount = sim::pose(0, 0, 0, 0, 0, 90);  // Its y is the user's z.
  const Pair flat = lidarPair(sim::room(), sim::pose(0, 0, 0.4), sim::pose(0, 0.2, 0), 1, {1, 1080, 0, 0});
  Options options;
  options.freedom = {{false, false, false}, {false, false, true}};
  const Result result = mcreg::align(moved(flat.source, mount), moved(flat.target, mount), options);
  EXPECT_TRUE(isRight(result, sim::pose(0, 0, 0.2), 0.005, 1e-4));
}

}  // namespace
}  // namespace mcreg::test
