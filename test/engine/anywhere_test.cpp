// With no guess, the clouds may lie anyhow.
#include <mcreg/maps/map_grid.h>

#include <mcreg/core/statistics.h>
#include <mcreg/methods/aligner.h>

#include "support/aligning.h"

namespace mcreg::test {
namespace {

const Pose kTumble = sim::pose(0, 0, 0, 140, -55, 100);

Pair turned(const Pair& pair, const Pose& motion) {
  return {moved(pair.source, motion), pair.target, pair.truth * motion.inverse()};
}

TEST(Anywhere, EveryMethodFindsARoomFromAnyPose) {
  const Pair pair = turned(cameraPair(sim::room(), kDeskView, sim::pose(0.1, -0.4, 0.1, 15)), kTumble);
  for (const Method method : {Method::MCGICP, Method::GICP, Method::ColorGICP, Method::CCNDT})
    EXPECT_TRUE(isRight(align(pair, optionsFor(method)), pair.truth, 0.02, 0.5)) << static_cast<int>(method);
}

TEST(Anywhere, NeedsNeitherTheSensorNorMetresNorEqualDensity) {
  const Pose mount = kDeskView * sim::pose(0.1, -0.4, 0.1, 15);
  const Eigen::Affine3d millimetres(Eigen::Scaling(1000.0));
  const Pose far = sim::pose(4e8, 5e9, 0) * kTumble;
  const ChannelCloud sparse = sim::DepthCamera{80, 60}.scan(sim::room(), sim::camera(mount), 1).cloud;
  const Result result =
      mcreg::align(moved(sparse, far * millimetres), moved(roomPair().target, millimetres), optionsFor(Method::GICP));
  Pose truth = sim::camera(kDeskView).inverse() * sim::camera(mount);
  truth.translation() *= 1000;
  EXPECT_TRUE(result.trusted) << result.message;
  EXPECT_TRUE(isNear(result.transform * far.matrix(), truth, 20, 0.5));
}

TEST(Anywhere, AFineVoxelDoesNotShrinkTheFeatures) {
  const Pair pair = turned(cameraPair(sim::room(), kDeskView, kSmallMotion, 1, {480, 360, 62, 6, 0.0001}), kTumble);
  EXPECT_TRUE(isRight(align(pair, optionsFor(Method::GICP, Preset::Default, 0.004)), pair.truth, 0.005, 0.2));
}

TEST(Anywhere, PaintFindsAFlatWallThatIsTurnedBy120Degrees) {
  const Pair pair = wallPair(sim::mosaic(0.15, 1), sim::pose(0, -0.3, 0.2, 0, 0, 120));
  EXPECT_TRUE(isRight(align(pair), pair.truth, 0.01, 0.3));
  EXPECT_EQ(align(pair, optionsFor(Method::GICP)).status, Status::Degenerate);
}

TEST(Anywhere, MasksAndGsicpSearchOnlyWhatIsFree) {
  const Pair pair = lidarPair(sim::town(0), kStreetView, sim::pose(5, 1, 0, 150));
  Options options;
  options.freedom = DegreesOfFreedom::planar();
  const Result planar = align(pair, options);
  EXPECT_TRUE(isRight(planar, pair.truth, 0.05, 0.1));
  EXPECT_NEAR(planar.transform(2, 3), 0, 1e-9);
  EXPECT_NEAR(planar.transform(2, 2), 1, 1e-12);
  EXPECT_TRUE(isRight(align(pair, optionsFor(Method::GSICP)), pair.truth, 0.1, 0.3));

  options.freedom = DegreesOfFreedom::translationOnly();
  const Result shifted = align(pair, options);
  EXPECT_FALSE(shifted.trusted);
  EXPECT_TRUE(Pose(shifted.transform).linear().isIdentity(1e-12));
}

TEST(Anywhere, FindsALaserScanTurnedAround) {
  for (unsigned seed = 1; seed <= 3; ++seed) {
    const Pair pair = lidarPair(sim::town(0, seed), sim::pose(10, 0, 1), sim::pose(2, 1, 0, 60.0 * seed), seed,
                                {1, 1080, 0, 0, 360, 40, 0.01});
    EXPECT_TRUE(isRight(align(pair), pair.truth, 0.05, 0.3)) << seed;
  }
}

TEST(Anywhere, FindsALaserScanInAMapWhoseWallsAreThick) {
  const sim::Scene town = sim::town(0);
  std::vector<Eigen::Vector3d> points;
  for (unsigned k = 0; k < 40; ++k) {
    const Pose stand = sim::pose(k - 20.0, 0, 1);
    const ChannelCloud scan = sim::Lidar{1, 1080, 0, 0, 360, 40, 0.2}.scan(town, stand, k).cloud;
    for (std::size_t i = 0; i < scan.size(); ++i) points.push_back(sim::pose(k - 20.0, 0, 0) * scan.position(i));
  }
  const ChannelCloud scan = sim::Lidar{1, 1080, 0, 0, 360, 40, 0.01}.scan(town, sim::pose(10, 1, 1, 130), 1).cloud;
  const Result result = mcreg::align(scan, extended({}, points), optionsFor(Method::GICP, Preset::Default, 0.2));
  EXPECT_TRUE(isRight(result, sim::pose(10, 1, 0, 130), 0.3, 0.5));  // The walls are 0.4 thick.
}

TEST(Anywhere, ACornerThatTwoLaserScansShareIsNotEnough) {
  const auto corner = [](double side) {  // Two short walls, and a long bowed one that is another in each cloud.
    std::vector<Eigen::Vector3d> points;
    for (int i = 1; i <= 20; ++i) {
      points.emplace_back(3, 3 - 0.08 * i, 0);
      points.emplace_back(3 - 0.05 * i, 3, 0);
    }
    for (int i = 0; i < 150; ++i) {
      const double angle = (side > 0 ? 100 + 0.7 * i : -10 - 0.7 * i) * kDegree,
                   range = 3.5 + side * std::sin(0.03 * i * (3 + side));
      points.emplace_back(range * std::cos(angle), range * std::sin(angle), 0);
    }
    return extended({}, points);
  };
  const Pose turn = sim::pose(0, 0, 0, 120);
  EXPECT_TRUE(mcreg::align(moved(corner(1), turn.inverse()), corner(-1), {}, turn.matrix()).trusted);
  EXPECT_FALSE(mcreg::align(moved(corner(1), turn.inverse()), corner(-1)).trusted);
}

TEST(Anywhere, AGuessAPriorTheBudgetAndThePaperKeepTheSearchNear) {
  const Pair pair = turned(roomPair(), sim::pose(30, 0, 0) * kTumble);
  const auto finds = [&](const std::function<void(Options&)>& set, bool guessed) {
    Options options = optionsFor(Method::GICP);
    set(options);
    const Result result =
        mcreg::align(pair.source, pair.target, options,
                     guessed ? std::optional<Eigen::Matrix4d>(Eigen::Matrix4d::Identity()) : std::nullopt);
    EXPECT_EQ(result.trusted, static_cast<bool>(isNear(result.transform, pair.truth, 0.1, 0.5)));
    return result.trusted;
  };
  EXPECT_FALSE(finds([](Options& /*o*/) {}, true));
  EXPECT_TRUE(finds([](Options& o) { o.reach = Reach::Anywhere; }, true));
  EXPECT_FALSE(finds([](Options& o) { o.reach = Reach::Near; }, false));
  EXPECT_FALSE(finds([](Options& o) { o.prior.emplace().covariance *= 100; }, false));
  EXPECT_FALSE(finds([](Options& o) { o.search_budget = 0; }, false));
  EXPECT_FALSE(finds([](Options& o) { o.preset = Preset::Paper; }, false));
}

TEST(Anywhere, ASymmetricRoomIsAmbiguousAndItsTwinIsListed) {
  sim::Scene scene = {sim::box({-5, -3, 0}, {5, 3, 3}, kBlank)};
  for (const double side : {-1.0, 1.0}) scene.push_back(sim::ball({3 * side, 1.5 * side, 1}, 0.8, kBlank));
  const Pose mount = sim::pose(0.3, 0.2, 1.5), motion = sim::pose(-0.5, 0.3, 0, 80);
  const Pair pair = lidarPair(scene, mount, motion, 1, {48, 360, -60, 60});
  const Result result = align(pair);
  ASSERT_EQ(result.status, Status::Ambiguous) << result.message;
  std::vector<Eigen::Matrix4d> poses = result.rivals;
  poses.push_back(result.transform);
  for (const Pose& twin : {motion, Pose(mount.inverse() * sim::pose(0, 0, 0, 180) * mount * motion)})
    EXPECT_EQ(std::count_if(poses.begin(), poses.end(), [&](const auto& p) { return isNear(p, twin, 0.05, 1); }), 1);
  EXPECT_TRUE(align(roomPair()).rivals.empty());
}

TEST(Anywhere, DifferentPlacesAreNotTrusted) {
  const auto street = [](unsigned seed) {
    return sim::Lidar{16, 600}.scan(sim::town(0, seed), kStreetView, seed).cloud;
  };
  const ChannelCloud places[] = {street(2), street(3), moved(street(4), kTumble),
                                 moved(roomPair().source, Eigen::Affine3d(Eigen::Scaling(10.0)))};
  for (std::size_t a = 0; a < std::size(places); ++a) {
    for (std::size_t b = 0; b < a; ++b)
      EXPECT_FALSE(mcreg::align(places[a], places[b], optionsFor(Method::GICP)).trusted) << a << b;
  }
}

TEST(Anywhere, ACloudOfAFewPointSpacingsIsNotPlacedOnAFarSparserOne) {
  const ChannelCloud sparse = moved(streetPair().target, Eigen::Affine3d(sim::pose(500, 0, 0) * Eigen::Scaling(8.0)));
  EXPECT_FALSE(mcreg::align(roomPair().source, sparse).trusted);
}

TEST(Anywhere, GivesTheSameBitsForAnyNumberOfThreads) {
  const Pair pair = turned(roomPair(), kTumble);
  Options one, three;
  one.threads = 1;
  three.threads = 3;
  one.always_search = three.always_search = true;
  EXPECT_EQ(align(pair, one).transform, align(pair, three).transform);
}

TEST(Anywhere, FindsScansInAMapOfAHundredTimesTheirArea) {
  // Rolling ground with mounds, 200 by 200, and tiles of 20 by 20 that are sampled apart from it.
  const ChannelCloud mounds = randomCloud(2500, 0, 9);
  const auto survey = [&](double x0, double y0, double side, unsigned seed) {
    ChannelCloud cloud = randomCloud(static_cast<std::size_t>(6 * side * side), 0, seed);
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      Eigen::Vector3d p(x0 + side * cloud.position(i).x(), y0 + side * cloud.position(i).y(), 0);
      for (int k = 0; k < 25; ++k) {  // One mound in each cell of 4 by 4.
        const int column = static_cast<int>(p.x() / 4) + k % 5 - 2, row = static_cast<int>(p.y() / 4) + k / 5 - 2;
        if (std::min(column, row) < 0 || std::max(column, row) >= 50) continue;
        const Eigen::Vector3d m = mounds.position(50 * row + column);
        p.z() +=
            6 * (m.z() - 0.5) *
            std::exp(-(detail::square(4 * (column + m.x()) - p.x()) + detail::square(4 * (row + m.y()) - p.y())) / 5);
      }
      cloud.setPosition(i, p);
    }
    return cloud;
  };
  const ChannelCloud map = survey(0, 0, 200, 1);
  detail::Aligner aligner;
  for (const unsigned tile : {1U, 2U}) {
    const Pose truth = sim::pose(70.0 * tile + 10, 160 - 50.0 * tile, 0) * kTumble;
    aligner.forgetSource();
    EXPECT_TRUE(isRight(aligner.align(moved(survey(70.0 * tile, 150 - 50.0 * tile, 20, tile + 1), truth.inverse()), map,
                                      {}, std::nullopt),
                        truth, 0.1, 0.5));
  }
  EXPECT_EQ(aligner.preparations(), 3U);
}

TEST(Anywhere, AMapAsTheSourceGivesTheInversePoseWithItsOwnCovariance) {
  const Pose stand = sim::pose(50, 41, 1.8, 20);
  detail::MapGrid grid(0.15, {}, Eigen::Vector3d::Zero());
  for (unsigned k = 0; k < 49; ++k) {
    const unsigned row = k / 7 % 4;
    const Pose place = sim::pose(20.0 * (k % 7), 40.0 * row, k < 28 ? 1.8 : 2.8);
    grid.add(sim::Lidar{64, 900}.scan(sim::town(3), place, k).cloud, place);
  }
  const ChannelCloud map = grid.cloud();
  const ChannelCloud scan = sim::Lidar{32, 720, -25, 10, 360, 14}.scan(sim::town(3), stand, 99).cloud;
  const Pose guess = stand * sim::pose(0.3, -0.2, 0, 3);
  const Result forward = align(scan, map, {}, guess.matrix());
  const Result back = align(map, scan, {}, guess.inverse().matrix());
  ASSERT_TRUE(forward.trusted && back.trusted) << back.message;
  EXPECT_TRUE(isNear(Pose(back.transform).inverse().matrix(), stand, 0.03, 0.1));
  EXPECT_LT((Pose(forward.transform) * back.center - forward.center).norm(), 1e-6);
  Matrix6d inverting;  // The derivative of the inverse, by differences.
  for (int k = 0; k < 6; ++k) {
    const Pose nudged = detail::stepped(Pose(forward.transform), 1e-7 * Vector6d::Unit(k));
    inverting.col(k) = 1e7 * detail::stepBetween(Pose(forward.transform).inverse(), nudged.inverse());
  }
  EXPECT_TRUE(back.covariance.isApprox(inverting * forward.covariance * inverting.transpose(), 1e-3));
}

}  // namespace
}  // namespace mcreg::test
