// What docs/extending.md promises, through the public names alone.
#include <mcreg/methods/ccndt/ccndt.h>
#include <mcreg/methods/gsicp/gsicp.h>
#include <mcreg/methods/merge.h>

#include "support/aligning.h"
#include "support/own_method.h"

namespace mcreg::test {
namespace {

TEST(Toolkit, TheTreeFindsWhatALoopFinds) {
  const ChannelCloud cloud = randomCloud(340, 0, 1);
  std::vector<Eigen::Vector3f> points, queries;
  for (std::size_t i = 0; i < cloud.size(); ++i)
    (i < 300 ? points : queries).emplace_back(cloud.position(i).cast<float>());
  const KdTree tree(points);
  const std::vector<std::int32_t> nearest = tree.nearest(queries, 0.08F);
  const auto five = tree.kNearest(queries, 5);
  for (std::size_t q = 0; q < queries.size(); ++q) {
    std::vector<std::pair<float, std::uint32_t>> all(points.size());
    for (std::uint32_t i = 0; i < points.size(); ++i) all[i] = {(points[i] - queries[q]).norm(), i};
    std::sort(all.begin(), all.end());
    for (std::size_t k = 0; k < 5; ++k) EXPECT_EQ(tree.order()[five[q].at(k)], all[k].second);
    EXPECT_EQ(nearest[q], all[0].first < 0.08F ? five[q][0] : -1);
  }
  EXPECT_EQ(KdTree().nearest(queries).at(0), -1);
  EXPECT_TRUE(KdTree().kNearest(queries, 3).at(0).empty());
  EXPECT_THROW(tree.kNearest(queries, 0), std::invalid_argument);
  points[7].x() = NAN;
  EXPECT_THROW(KdTree{points}, std::invalid_argument);
}

TEST(Toolkit, DownsamplingKeepsSurveyCoordinatesAndSurfacesHaveTheirNormals) {
  const Pose far = sim::pose(537000, 4812000, 300);
  const ChannelCloud cube = moved(randomCloud(8000, 1, 1), far), coarse = downsample(cube, 0.5);
  ASSERT_EQ(coarse.size(), 8U);
  EXPECT_NEAR((coarse.position(0) - far * Eigen::Vector3d::Constant(0.5)).norm(), std::sqrt(3) / 4, 0.02);
  EXPECT_NEAR(voxelize(cube, 0.5, far.translation()).count(0), 1000, 120);
  EXPECT_THROW(downsample(cube, 0), std::invalid_argument);

  const Surface wall = estimateSurface(wallPair(kBlank).target, 0.15);  // The plane z = 2.
  ASSERT_GT(wall.size(), 100U);
  EXPECT_GT(std::abs(wall.normal(50).z()), 0.999);
  EXPECT_LT((wall.covariance(50).diagonal() - Eigen::Vector3f(1, 1, 0.001F)).norm(), 0.01);
  EXPECT_EQ(estimateSurface(ChannelCloud(), 1).size(), 0U);
}

/// ½ Σ |T a - b|² for known pairs.
class KnownPairs final : public Cost {
 public:
  KnownPairs(ChannelCloud from, const Pose& motion) : from_(std::move(from)), to_(moved(from_, motion)) {}
  std::size_t size() const override { return from_.size(); }
  std::size_t update(const Pose& /*pose*/) override { return size(); }
  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override {
    Linearization sum;
    for (std::size_t i = first; i < first + count; ++i) {
      const Eigen::Vector3d error = pose * from_.position(i) - to_.position(i);
      Eigen::Matrix<double, 3, 6> jacobian;
      jacobian << Eigen::Matrix3d::Identity().colwise().cross(pose.linear() * from_.position(i)),
          Eigen::Matrix3d::Identity();
      sum += {jacobian.transpose() * jacobian, jacobian.transpose() * error, error.squaredNorm() / 2};
    }
    return sum;
  }

 private:
  ChannelCloud from_, to_;
};

TEST(Toolkit, MinimizeSolvesACostOfOnesOwn) {
  const Pose motion = sim::pose(1, -2, 0.5, 40, 10, -20);
  KnownPairs cost(randomCloud(600, 0, 1), motion);
  const Summary summary = minimize(cost, Pose::Identity());
  EXPECT_TRUE(summary.converged);
  EXPECT_TRUE(isNear(summary.pose.matrix(), motion, 1e-5, 1e-3));
  EXPECT_EQ(minimize(cost, Pose::Identity(), DegreesOfFreedom::planar()).pose.translation().z(), 0);
}

TEST(OwnMethod, TheGradientOfAMatchedCostIsItsDerivative) {
  const Surface source = estimateSurface(roomPair().source, 0.08), target = estimateSurface(roomPair().target, 0.08);
  MatchedCost<PointToPlane> cost(source, target, {0.3});
  const Pose pose = sim::pose(0.01, 0, 0.02, 0.3) * roomPair().truth;
  ASSERT_GT(cost.update(pose), 500U);
  const Vector6d gradient = cost.linearize(pose).gradient;
  for (int k = 0; k < 6; ++k) {
    const auto at = [&](double h) { return cost.linearize(detail::stepped(pose, h * Vector6d::Unit(k))).cost; };
    EXPECT_NEAR((at(1e-6) - at(-1e-6)) / 2e-6, gradient[k], 1e-5 * gradient.norm());
  }
}

TEST(OwnMethod, GetsTheSearchTheVerdictAndTheCovariance) {
  const Options options = withPointToPlane();
  const Pose turn = sim::pose(0, 0, 0, 140, 40, -70);
  const Pair turned{moved(roomPair().source, turn), roomPair().target, roomPair().truth * turn.inverse()};
  const Result result = align(turned, options);
  EXPECT_TRUE(isRight(result, turned.truth, 0.01, 0.3));
  EXPECT_NE(result.transform, align(turned).transform);
  const Vector6d error = detail::stepBetween(Pose(result.transform), turned.truth);
  EXPECT_LT(error.dot(result.covariance.inverse() * error), 22.5);
  EXPECT_LT(result.covariance.diagonal().maxCoeff(), 1e-4);

  EXPECT_EQ(align(wallPair(kBlank), options).weak_directions.size(), 3U);
  EXPECT_FALSE(
      mcreg::align(sim::DepthCamera().scan(sim::room(11), sim::camera(kDeskView), 1).cloud, roomPair().target, options)
          .trusted);
  EXPECT_TRUE(isNear(merge({turned.target, turned.source}, options).scans.at(1).pose, turned.truth, 0.01, 0.3));
}

TEST(OwnMethod, ThatIgnoresThePaintIsNotTrustedWhereOnlyPaintHolds) {
  struct Motionless final : Algorithm {
    Solution solve(const ScanPair& pair, const Pose& start, Start /*how*/) const override {
      auto cost =
          std::make_unique<MatchedCost<PointToPlane>>(pair.source.levels[0], pair.target.levels[0], MatchSettings{1});
      return {{start, true, cost->update(start), {}}, std::move(cost)};
    }
  };
  Options options = optionsFor(Method::MCGICP, Preset::Paper);
  options.algorithm = std::make_shared<Motionless>();
  EXPECT_TRUE(align(wallPair(sim::mosaic(0.3, 1), Pose::Identity()), options).trusted);
  EXPECT_FALSE(align(wallPair(sim::mosaic(0.3, 1), sim::pose(0, 0.04, 0)), options).trusted);
}

TEST(OwnMethod, ThatBreaksTheInterfaceGetsAnError) {
  struct NoCost : Algorithm {
    Solution solve(const ScanPair& /*pair*/, const Pose& /*start*/, Start /*how*/) const override { return {}; }
  };
  struct NoLevels final : NoCost {
    void prepare(const CloudView& /*cloud*/, const Options& /*options*/, const std::optional<Attitude>& /*attitude*/,
                 Scan& /*scan*/) const override {}
  };
  Options options;
  options.algorithm = std::make_shared<NoCost>();
  EXPECT_THROW(align(roomPair(), options), std::invalid_argument);
  options.algorithm = std::make_shared<NoLevels>();
  EXPECT_THROW(align(roomPair(), options), std::invalid_argument);
}

TEST(OwnMethod, GsicpTakesAnotherCostAndCcndtOtherClusters) {
  Options options;
  options.algorithm = std::make_shared<GsicpAlgorithm<MatchedCost<PointToPlane>>>();
  EXPECT_TRUE(isRight(align(streetPair(), options), kDriveMotion, 0.05, 0.2));

  struct FirstThree {
    ColorClusters operator()(const Surface& surface, const Options& given) const {
      ColorClusters found = RegionGrowing()(surface, given);
      found.clusters.resize(3);
      return found;
    }
  };
  options.algorithm = std::make_shared<CcndtAlgorithm<FirstThree>>();
  EXPECT_THAT(align(roomPair(), options).message, testing::HasSubstr("has 3 colour clusters"));
}

}  // namespace
}  // namespace mcreg::test
