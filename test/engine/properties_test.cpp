// What must hold for every method.
#include <mcreg/methods/aligner.h>

#include <thread>

#include "support/aligning.h"

namespace mcreg::test {
namespace {

class EveryMethod : public testing::TestWithParam<Method> {
 protected:
  static bool planar() { return GetParam() == Method::GSICP; }
  static const Pair& pair() { return planar() ? streetPair() : roomPair(); }
  static Options options() { return optionsFor(GetParam()); }
  static double tolerance() { return planar() ? 0.03 : 0.008; }

  static Pair seededPair(unsigned seed) {
    std::mt19937 random(seed);
    return planar() ? lidarPair(sim::town(0, seed), kStreetView, detail::planarPart(randomPose(random, 1, 5)), seed)
                    : cameraPair(sim::room(seed), kDeskView, randomPose(random, 0.08, 4), seed);
  }
};

INSTANTIATE_TEST_SUITE_P(Methods, EveryMethod,
                         testing::Values(Method::MCGICP, Method::GICP, Method::ColorGICP, Method::CCNDT,
                                         Method::GSICP));

TEST_P(EveryMethod, SwappingTheCloudsInvertsThePose) {
  for (unsigned seed = 1; seed <= 4; ++seed) {
    const Pair pair = seededPair(seed);
    const Result forward = align(pair, options()), backward = mcreg::align(pair.target, pair.source, options());
    EXPECT_TRUE(isRight(forward, pair.truth, tolerance(), 0.2)) << seed;
    EXPECT_TRUE(isRight(backward, Pose(forward.transform).inverse(), tolerance(), 0.2)) << seed;
  }
}

TEST_P(EveryMethod, MovingBothCloudsMovesTheAnswer) {
  std::mt19937 random(1);
  const Pose still(align(pair(), options()).transform);
  for (int trial = 0; trial < 4; ++trial) {
    const Pose motion = planar() ? detail::planarPart(randomPose(random, 2, 180)) : randomPose(random, 50, 180);
    Result result = mcreg::align(moved(pair().source, motion), moved(pair().target, motion), options());
    result.transform = (motion.inverse() * Pose(result.transform) * motion).matrix();
    EXPECT_TRUE(isRight(result, still, tolerance(), 0.2)) << trial;
  }
}

TEST_P(EveryMethod, SurveyCoordinatesAndMillimetresLoseNothing) {
  const Eigen::Affine3d survey(Eigen::Translation3d(537000, 4812000, 330)), millimetres(Eigen::Scaling(1000.0));
  for (const Eigen::Affine3d& change : {survey, millimetres}) {
    Result result = mcreg::align(moved(pair().source, change), moved(pair().target, change), options());
    result.transform = change.inverse().matrix() * result.transform * change.matrix();
    EXPECT_TRUE(isRight(result, pair().truth, tolerance(), 0.2));
  }
}

TEST_P(EveryMethod, JunkPointsChangeNothing) {
  std::vector<Eigen::Vector3d> junk(30000, Eigen::Vector3d::Zero());
  std::fill_n(junk.begin(), 10000, Eigen::Vector3d::Constant(NAN));
  junk[0] = {HUGE_VAL, 0, 1};
  junk[1] = {7000, -3000, 50};
  junk[2] = {-2e6, 0, 0};
  const Result result = mcreg::align(extended(pair().source, junk), extended(pair().target, junk), options());
  EXPECT_TRUE(isRight(result, Pose(align(pair(), options()).transform), tolerance() / 2, 0.1));
}

TEST_P(EveryMethod, DuplicatedPointsChangeNothing) {
  const ChannelCloud& once = pair().source;
  std::vector<std::size_t> thrice(3 * once.size());
  for (std::size_t i = 0; i < thrice.size(); ++i) thrice[i] = i / 3;
  ChannelCloud repeated = once;
  repeated.table() = once.table().select(thrice, 0, once.table().height());
  EXPECT_TRUE(isRight(mcreg::align(repeated, pair().target, options()), Pose(align(pair(), options()).transform),
                      tolerance() / 4, 0.05));
}

TEST_P(EveryMethod, TheBitsDoNotDependOnTheThreads) {
  const auto run = [](int threads) {
    Options settings = options();
    settings.threads = threads;
    settings.always_search = true;
    settings.search_budget = 8;
    const Result result = align(pair(), settings);
    return std::tuple(result.transform, result.covariance, result.costs, result.overlap);
  };
  EXPECT_EQ(run(1), run(2));
  EXPECT_EQ(run(1), run(7));
}

TEST_P(EveryMethod, SeparateThreadsShareATarget) {
  const Options settings = options();
  const Result expected = align(pair(), settings);
  std::vector<Result> results(4);
  std::vector<std::thread> threads;
  threads.reserve(results.size());
  for (Result& result : results)
    threads.emplace_back([&result, &settings, &clouds = pair()] { result = align(clouds, settings); });
  for (std::thread& thread : threads) thread.join();
  for (const Result& result : results) EXPECT_EQ(result.transform, expected.transform);
}

TEST_P(EveryMethod, UnusableCloudsLeaveTheGuessAndSayWhy) {
  const Eigen::Matrix4d guess = sim::pose(1, 2, 0, 30).matrix();
  for (const std::size_t size : {0, 2}) {
    const ChannelCloud few = copyOf(pair().source, Pose::Identity(),
                                    [n = std::make_shared<std::size_t>(), size](const auto&) { return (*n)++ < size; });
    const Result result = mcreg::align(few, pair().target, options(), guess);
    EXPECT_EQ(result.status, Status::TooFewPoints);
    EXPECT_THAT(result.message, testing::HasSubstr("source"));
    EXPECT_FALSE(result.converged || result.trusted);
    EXPECT_TRUE(result.transform.isApprox(guess));
  }
  EXPECT_FALSE(align(pair(), optionsFor(GetParam(), Preset::Default, 1e6)).trusted);
  EXPECT_EQ(mcreg::align(pair().source, pair().target, options(), 2 * guess).status, Status::InvalidInput);
}

TEST_P(EveryMethod, OddCloudsGiveFiniteResultsThatAreNotTrusted) {
  const ChannelCloud& cloud = pair().source;
  for (const Eigen::Vector3d& squeeze :
       {Eigen::Vector3d(1, 0, 0), Eigen::Vector3d(0, 0, 0), Eigen::Vector3d(1e-20, 1e-20, 1e-20)}) {
    const ChannelCloud odd = moved(cloud, sim::pose(1, 1, 1, 20, 30) * Eigen::Scaling(squeeze));
    const Result result = mcreg::align(odd, odd, options());
    EXPECT_TRUE(result.transform.allFinite() && result.covariance.allFinite());
    EXPECT_FALSE(result.trusted) << squeeze.transpose();
  }
}

TEST_P(EveryMethod, ATinyVoxelStillEnds) {
  const Result result = align(pair(), optionsFor(GetParam(), Preset::Default, 1e-9));
  EXPECT_TRUE(!result.trusted || isNear(result.transform, pair().truth, 4 * tolerance(), 1));
}

TEST(Scans, ATwoDimensionalScanAligns) {
  const sim::Lidar flat{1, 1080, 0, 0};
  const Pair pair = lidarPair(sim::room(), sim::pose(0, 0, 0.4), sim::pose(0.2, -0.1, 0, 8), 1, flat);
  const Result result = align(pair);
  EXPECT_TRUE(isRight(result, pair.truth, 0.01, 0.2));
  EXPECT_EQ(result.transform(2, 3), 0);
  EXPECT_EQ(result.transform(2, 2), 1);
}

TEST(Scans, AScanAndAMapAHundredTimesItsSizeAlignEitherWay) {
  std::vector<Eigen::Vector3d> points;
  const sim::Scene town = sim::town(9);
  for (unsigned k = 0; k < 100; ++k) {
    const unsigned row = k / 10;
    const Pose place = sim::pose(sim::kBlock * (k % 10) + 10, sim::kBlock * row, 1.8);
    const ChannelCloud part = sim::Lidar{32, 360, -25, 10, 360, 30}.scan(town, place, k).cloud;
    for (std::size_t i = 0; i < part.size(); ++i) points.push_back(place * part.position(i));
  }
  const ChannelCloud map = extended({}, points);
  const Pose truth = sim::pose(131, 80.5, 1.8, 10), guess = truth * sim::pose(0.8, -0.5, 0.1, 3);
  const ChannelCloud scan = sim::Lidar{32, 360, -25, 10, 360, 30}.scan(town, truth, 500).cloud;
  detail::Aligner aligner;
  EXPECT_TRUE(isRight(aligner.align(scan, map, {}, guess.matrix()), truth, 0.03, 0.1));
  aligner.swap();
  Result result = aligner.align(map, scan, {}, guess.inverse().matrix());
  result.transform = Pose(result.transform).inverse().matrix();
  EXPECT_TRUE(isRight(result, truth, 0.03, 0.1));
  EXPECT_EQ(aligner.preparations(), 2U);
}

}  // namespace
}  // namespace mcreg::test
