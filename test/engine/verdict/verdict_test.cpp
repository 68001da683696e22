// Statuses, weak directions and the covariance.
#include "support/aligning.h"

namespace mcreg::test {
namespace {

/// How much of the unit `direction` the weak directions span.
double weakShare(const Result& result, const Vector6d& direction) {
  double share = 0;
  for (const Vector6d& weak : result.weak_directions) share += std::pow(weak.dot(direction), 2);
  return share;
}

struct Degenerate {
  const char* name;
  std::function<Pair(const sim::Texture&)> pair;
  std::vector<int> axes;  ///< Of a step, in the sensor's frame.
};

void PrintTo(const Degenerate& scene, std::ostream* out) { *out << scene.name; }

const Pose kAhead = sim::pose(0.15, 0.03, 0.02, 1);
const sim::Lidar kIndoorLidar{64, 720, -45, 45, 360, 8, 0.005};

class DegenerateScene : public testing::TestWithParam<Degenerate> {};

INSTANTIATE_TEST_SUITE_P(
    Scenes, DegenerateScene,
    testing::Values(
        Degenerate{
            "Wall", [](const sim::Texture& t) { return wallPair(t, sim::pose(0.05, -0.1, 0.05, 0, 0, 2)); }, {2, 3, 4}},
        Degenerate{"Corridor",
                   [](const sim::Texture& t) {
                     return lidarPair(sim::corridor(t), Pose::Identity(), kAhead, 1, kIndoorLidar);
                   },
                   {3}},
        Degenerate{"Tunnel",
                   [](const sim::Texture& t) {
                     return lidarPair({sim::tube(1.5, t)}, Pose::Identity(), kAhead, 1, kIndoorLidar);
                   },
                   {0, 3}},
        Degenerate{"OpenGround",
                   [](const sim::Texture& t) {
                     return lidarPair({sim::plane({0, 0, 1}, -1.5, t)}, Pose::Identity(), kAhead, 1, kIndoorLidar);
                   },
                   {2, 3, 4}}),
    testing::PrintToStringParamName());

TEST_P(DegenerateScene, WithoutTextureTheWeakDirectionsStayAtTheGuess) {
  const Pair pair = GetParam().pair(kBlank);
  for (const Method method : {Method::MCGICP, Method::GICP}) {
    const Result result = align(pair, optionsFor(method));
    EXPECT_EQ(result.status, Status::Degenerate) << result.message;
    ASSERT_EQ(result.weak_directions.size(), GetParam().axes.size());
    Vector6d expected = detail::stepBetween(Pose::Identity(), pair.truth);
    for (const int axis : GetParam().axes) {
      EXPECT_GT(weakShare(result, Vector6d::Unit(axis)), 0.98) << axis;
      EXPECT_GT(result.covariance(axis, axis), 0.25) << axis;
      expected[axis] = 0;
    }
    EXPECT_TRUE(isNear(result.transform, detail::stepped(Pose::Identity(), expected), 0.01, 0.2));
  }
}

TEST_P(DegenerateScene, WithTextureOnlyGicpIsWeak) {
  const Pair pair = GetParam().pair(sim::mosaic(0.4, 1));
  const Result result = align(pair);
  EXPECT_TRUE(isRight(result, pair.truth, result.voxel / 2, 0.2));
  EXPECT_TRUE(result.weak_directions.empty());
  EXPECT_EQ(align(pair, optionsFor(Method::GICP, Preset::Paper)).status, Status::Degenerate);
}

TEST(WeakDirections, DoNotDependOnTheOrigin) {
  const Pair wall = wallPair(kBlank);
  const Pose far = sim::pose(5000, -3000, 200);
  const Result here = align(wall), there = mcreg::align(moved(wall.source, far), moved(wall.target, far));
  ASSERT_EQ(there.weak_directions.size(), 3U);
  for (const Vector6d& direction : here.weak_directions) EXPECT_GT(weakShare(there, direction), 0.999);
  EXPECT_LT((there.center - far * here.center).norm(), 0.1);
}

TEST(Trust, UnrelatedScansAreNeverTrusted) {
  for (unsigned seed = 1; seed <= 5; ++seed) {
    const ChannelCloud other_room = sim::DepthCamera().scan(sim::room(10 + seed), sim::camera(kDeskView), seed).cloud;
    const ChannelCloud other_street = sim::Lidar().scan(sim::town(0, 10 + seed), kStreetView, seed).cloud;
    for (const Method method : {Method::MCGICP, Method::CCNDT})
      EXPECT_FALSE(mcreg::align(other_room, roomPair().target, optionsFor(method)).trusted) << seed;
    for (const Method method : {Method::MCGICP, Method::GICP, Method::GSICP}) {
      EXPECT_FALSE(mcreg::align(other_street, streetPair().target, optionsFor(method)).trusted)
          << seed << ' ' << static_cast<int>(method);
    }
  }
}

TEST(Trust, NoOverlapSaysSo) {
  const Result result =
      mcreg::align(moved(roomPair().source, sim::pose(100, 0, 0)), roomPair().target, {}, Eigen::Matrix4d::Identity());
  EXPECT_EQ(result.status, Status::LowOverlap);
  EXPECT_FALSE(result.converged);
  EXPECT_EQ(result.overlap, 0);
  EXPECT_GT(result.covariance.diagonal().minCoeff(), 0.5);
}

TEST(Trust, TheSameWallWithAnotherPatternDisagreesInItsChannels) {
  EXPECT_EQ(mcreg::align(wallPair(sim::mosaic(0.1, 1)).source, wallPair(sim::mosaic(0.1, 2)).target).status,
            Status::ChannelsDisagree);
}

TEST(Trust, APaperMethodThatStopsShortOnAPaintedWallIsDoubted) {
  const Pair pair = wallPair(sim::mosaic(0.3, 1), sim::pose(0, 0.04, 0));
  Options options = optionsFor(Method::ColorGICP, Preset::Paper);
  options.voxel = 0.02;
  options.channels.weights = {1e-4};  // Too little for the search to feel the colours.
  const Result result = align(pair, options);
  ASSERT_FALSE(isNear(result.transform, pair.truth, 0.02, 1));
  EXPECT_EQ(result.status, Status::SurfacesDisagree) << result.message;
}

TEST(Trust, TheIterationCapIsNotConvergence) {
  Options options;
  options.max_iterations = 1;
  options.search_budget = 0;
  const Result result =
      mcreg::align(roomPair().source, roomPair().target, options, (roomPair().truth * sim::pose(0.004, 0, 0)).matrix());
  EXPECT_EQ(result.status, Status::IterationLimit);
  EXPECT_FALSE(result.converged);
  EXPECT_EQ(result.iterations, 1);
}

TEST(Trust, ARepeatingPatternIsAmbiguousOnceSearched) {
  Options options;
  options.always_search = true;
  EXPECT_EQ(align(wallPair(sim::checks(0.25)), options).status, Status::Ambiguous);
  EXPECT_EQ(align(wallPair(sim::mosaic(0.25, 1)), options).status, Status::Ok);
}

TEST(Robustness, AThirdOfTheSceneMoving) {
  Pair pair = roomPair();
  for (std::size_t i = 0; i < pair.source.size(); ++i) {
    if (i % sim::DepthCamera().width < 80)
      pair.source.setPosition(i, pair.source.position(i) + Eigen::Vector3d(0.08, 0.05, -0.12));
  }
  EXPECT_TRUE(isRight(align(pair), pair.truth, 0.008, 0.2));
}

TEST(Robustness, AChangeOfExposure) {
  Pair wall = wallPair(sim::mosaic(0.15, 1));
  sim::DepthCamera dim;
  dim.exposure = 0.6F;
  wall.source = dim.scan(sim::wall(sim::mosaic(0.15, 1)), sim::camera(kSlide), 1).cloud;
  EXPECT_TRUE(isRight(align(wall), wall.truth, 0.004, 0.15));
}

TEST(Robustness, ChannelsOfPureNoiseGiveGicp) {
  Pair pair = roomPair();
  std::mt19937 random(1);
  for (ChannelCloud* cloud : {&pair.source, &pair.target})
    fillChannels(*cloud, [&] { return std::uniform_real_distribution<float>()(random); });
  const Result result = align(pair);
  EXPECT_TRUE(result.trusted);
  EXPECT_EQ(result.transform, align(pair, optionsFor(Method::GICP)).transform);
}

TEST(Covariance, GrowsWithADistortionThatThePoseAbsorbs) {
  int inside = 0;
  for (unsigned seed = 1; seed <= 10; ++seed) {
    std::mt19937 random(seed);
    Pair pair = cameraPair(sim::room(seed), kDeskView, randomPose(random, 0.08, 3), seed);
    const Vector6d sweep = detail::stepBetween(Pose::Identity(), randomPose(random, 0.02, 1));
    for (std::size_t i = 0; i < pair.source.size(); ++i) {  // A rolling shutter: each row is taken from a later pose.
      const double row = static_cast<double>(i) / static_cast<double>(pair.source.size()) - 0.5;
      pair.source.setPosition(i, detail::stepped(Pose::Identity(), row * sweep) * pair.source.position(i));
    }
    const Result result = align(pair);
    const Vector6d error = detail::stepBetween(Pose(result.transform), pair.truth);
    inside += result.trusted && error.dot(result.covariance.inverse() * error) < 12.592 ? 1 : 0;
  }
  EXPECT_GE(inside, 8);
}

TEST(Covariance, NineteenInTwentyErrorsFallInsideThe95PercentEllipsoid) {
  constexpr double kChiSquare95 = 12.592;
  int inside = 0, trusted = 0, trials = 0;
  for (unsigned seed = 100; seed < 140; ++seed) {
    std::mt19937 random(seed);
    const Pose mount = kDeskView * randomPose(random, 0.1, 6), motion = randomPose(random, 0.08, 3);
    sim::DepthCamera camera;
    camera.depth_noise *= 1 + seed % 3;
    const Pair room = cameraPair(sim::room(seed), mount, motion, seed, camera);
    const Pair wall = cameraPair(sim::wall(sim::mosaic(0.15, seed)), mount, motion, seed, camera);
    const Pair street = lidarPair(sim::town(0, seed), kStreetView, kDriveMotion * motion, seed);
    const std::pair<const Pair*, Method> runs[] = {
        {&room, Method::MCGICP}, {&room, Method::CCNDT},    {&room, Method::GICP},   {&wall, Method::MCGICP},
        {&wall, Method::CCNDT},  {&street, Method::MCGICP}, {&street, Method::GSICP}};
    for (const auto& [pair, method] : runs) {
      const Result result = align(*pair, optionsFor(method));
      const Vector6d error = detail::stepBetween(Pose(result.transform), pair->truth);
      // An untrusted pose has a covariance as large as the scene, which would hold any error.
      inside += result.trusted && error.dot(result.covariance.inverse() * error) < kChiSquare95 ? 1 : 0;
      trusted += result.trusted ? 1 : 0;
      ++trials;
    }
  }
  RecordProperty("inside", inside);
  RecordProperty("trusted", trusted);
  EXPECT_GE(trusted, 0.95 * trials);
  EXPECT_GE(inside, 0.90 * trusted);
  EXPECT_LE(inside, 0.99 * trusted);
}

}  // namespace
}  // namespace mcreg::test
