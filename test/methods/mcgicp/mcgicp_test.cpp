#include "support/aligning.h"

namespace mcreg::test {
namespace {

TEST(Mcgicp, EveryVariantAlignsARoom) {
  for (const Method method : {Method::MCGICP, Method::GICP, Method::ColorGICP, Method::ColorICP}) {
    for (const Preset preset : {Preset::Default, Preset::Paper}) {
      const Result result = align(roomPair(), optionsFor(method, preset));
      EXPECT_TRUE(isRight(result, roomPair().truth, 0.02, 0.5))
          << static_cast<int>(method) << ' ' << static_cast<int>(preset);
      EXPECT_EQ(result.costs.size(), static_cast<std::size_t>(result.iterations));
    }
  }
}

TEST(Mcgicp, TheSameCallWorksAtEveryScale) {
  EXPECT_TRUE(isRight(align(streetPair()), kDriveMotion, 0.01, 0.05));
  for (const double scale : {0.03, 1000.0}) {
    const Eigen::Affine3d scaling(Eigen::Scaling(scale));
    Result result = mcreg::align(moved(roomPair().source, scaling), moved(roomPair().target, scaling));
    result.transform.topRightCorner<3, 1>() /= scale;
    EXPECT_TRUE(isRight(result, roomPair().truth, 0.004, 0.1)) << scale;
  }
}

TEST(Mcgicp, HoldsOnATexturedWallThatGicpLoses) {
  const Pair wall = wallPair(sim::mosaic(0.15, 1));
  EXPECT_GT(distance(align(wall, optionsFor(Method::GICP, Preset::Paper)).transform, wall.truth), 0.08);
  EXPECT_TRUE(isRight(align(wall, optionsFor(Method::MCGICP, Preset::Paper)), wall.truth, 0.02, 0.5));
  EXPECT_TRUE(isRight(align(wall), wall.truth, 0.003, 0.1));
}

TEST(Mcgicp, EveryColourSpaceAndTheEigenvaluesHoldTheWall) {
  const Pair wall = wallPair(sim::mosaic(0.15, 1));
  std::vector<Eigen::Matrix4d> poses;
  for (int variant = 0; variant < 5; ++variant) {
    Options options;
    options.channels.color_space = static_cast<ColorSpace>(variant % 4);
    options.channels.eigenvalue_weight = variant == 4 ? 1 : 0;
    const Result result = align(wall, options);
    EXPECT_TRUE(isRight(result, wall.truth, 0.004, 0.15)) << variant;
    EXPECT_EQ(std::count(poses.begin(), poses.end(), result.transform), 0) << "the setting had no effect: " << variant;
    poses.push_back(result.transform);
  }
}

TEST(Mcgicp, TakesAnyNumberOfChannelsAndPointsWithoutThem) {
  const Pair wall = wallPair(sim::mosaic(0.15, 1));
  const auto widened = [](const ChannelCloud& cloud) {
    ChannelCloud wide(cloud.size(), randomCloud(0, 12, 1).channelNames());
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      wide.setPosition(i, cloud.position(i));
      for (std::size_t c = 0; c < 12; ++c)
        wide.channel(c)[i] = cloud.position(i).x() > 0.4 ? NAN : std::pow(cloud.channel(c % 3)[i], 0.5F + 0.2F * c);
    }
    return wide;
  };
  const Result result = mcreg::align(widened(wall.source), widened(wall.target));
  EXPECT_TRUE(isRight(result, wall.truth, 0.005, 0.15));
  EXPECT_EQ(result.channels.size(), 12U);
}

TEST(Mcgicp, AChannelInAnotherUnitStillHolds) {
  for (unsigned seed = 1; seed <= 6; ++seed) {
    const Pair wall = cameraPair(sim::wall(sim::mosaic(0.15, 1)), Pose::Identity(), kSlide, seed);
    CloudView source = wall.source;
    for (Channel& channel : source.channels) channel.column.scale = 255;
    const Result result = mcreg::align(source, wall.target);
    EXPECT_TRUE(isRight(result, wall.truth, 0.004, 0.15)) << seed;
    EXPECT_TRUE(isNear(result.transform, Pose(align(wall).transform), 0.001, 0.04)) << seed;
  }
}

TEST(ExtremeCases, ConstantChannelsGiveGicp) {
  Pair pair = roomPair();
  for (ChannelCloud* cloud : {&pair.source, &pair.target}) fillChannels(*cloud, [] { return 0.7F; });
  const Result result = align(pair, optionsFor(Method::MCGICP, Preset::Paper));
  EXPECT_EQ(result.transform, align(pair, optionsFor(Method::GICP, Preset::Paper)).transform);
  EXPECT_TRUE(result.channels.empty());
}

TEST(ExtremeCases, UniqueChannelsGiveColourIcp) {
  Options options = optionsFor(Method::MCGICP, Preset::Paper);
  options.channels.covariance = 1e-14 * Eigen::Matrix3d::Identity();  // So that no two colours are alike.
  options.channels.weights = {0.5};
  Pair pair = roomPair();
  std::mt19937 random(1);
  for (ChannelCloud* cloud : {&pair.source, &pair.target}) {  // Eight bits alone repeat themselves.
    for (std::size_t i = 0; i < cloud->size(); ++i)
      cloud->channel(0)[i] += std::uniform_real_distribution<float>(0, 0.004F)(random);
  }
  const Result mcgicp = align(pair, options);
  options.method = Method::ColorICP;
  EXPECT_TRUE(isNear(mcgicp.transform, Pose(align(pair, options).transform), 2e-4, 0.01));
  EXPECT_GT(distance(mcgicp.transform, Pose(align(roomPair(), optionsFor(Method::GICP, Preset::Paper)).transform)),
            1e-3);
}

TEST(ExtremeCases, KornWithNoWeightIsGicp) {
  Options options = optionsFor(Method::ColorGICP, Preset::Paper);
  const Result korn = align(roomPair(), options);
  options.channels.weights = {0.024};
  EXPECT_EQ(align(roomPair(), options).transform, korn.transform);
  options.channels.weights = {0};
  EXPECT_EQ(align(roomPair(), options).transform, align(roomPair(), optionsFor(Method::GICP, Preset::Paper)).transform);
}

TEST(Settings, NonsenseThrowsAndNamesTheSetting) {
  const std::pair<std::function<void(Options&)>, const char*> cases[] = {
      {[](Options& o) { o.voxel = -1; }, "voxel"},
      {[](Options& o) { o.max_distance = NAN; }, "maximum distance"},
      {[](Options& o) { o.max_iterations = 0; }, "iterations"},
      {[](Options& o) { o.neighbors = 2; }, "neighbours"},
      {[](Options& o) { o.channels.covariance = -Eigen::Matrix3d::Identity(); }, "positive definite"},
      {[](Options& o) { o.channels.covariance = Eigen::Matrix2d::Identity(); }, "is for 2 channels"},
      {[](Options& o) {
         o.channels.weights = {1, 2};
       },
       "is for 2 channels"},
      {[](Options& o) { o.channels.names = {"heat"}; }, "heat"},
      {[](Options& o) {
         o.prior = Prior{Eigen::Matrix4d::Zero(), Matrix6d::Identity()};
       },
       "rigid"},
      {[](Options& o) { o.clusters.max_clusters = 0; }, "clusters"},
      {[](Options& o) { o.ground.sectors = 0; }, "sectors"}};
  for (const auto& [spoil, word] : cases) {
    Options options;
    spoil(options);
    EXPECT_THAT([&] { align(roomPair(), options); },
                testing::ThrowsMessage<std::invalid_argument>(testing::HasSubstr(word)));
  }
}

}  // namespace
}  // namespace mcreg::test
