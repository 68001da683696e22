#include <gmock/gmock.h>
#include <mcreg/methods/scale.h>

#include "support/aligning.h"

namespace mcreg::test {
namespace {

using testing::HasSubstr;

ChannelCloud shrunk(const ChannelCloud& cloud, double factor, const Pose& turn = Pose::Identity()) {
  return moved(cloud, turn * Eigen::Scaling(1 / factor));
}

TEST(Scale, AnyFactorIsFoundWithNoGuess) {
  const Pair pair = cameraPair(sim::room());
  const Pose turn = sim::pose(0, 0, 0, 130, 40, -70);
  for (const double factor : {1e-4, 0.97, 3.3, 1e4}) {
    const ScaledResult result = alignWithScale(shrunk(pair.source, factor, turn), pair.target);
    EXPECT_TRUE(result.trusted) << factor << ": " << result.message;
    EXPECT_NEAR(result.scale / factor, 1, 0.004);
    const Eigen::Matrix4d rigid =
        result.transform * Eigen::Vector4d(1 / factor, 1 / factor, 1 / factor, 1).asDiagonal();
    const Eigen::Vector3d point(0.2, 0.1, 2);
    EXPECT_LT((Pose(rigid) * (turn * point) - pair.truth * point).norm(), 0.005) << factor;
  }
}

TEST(Scale, APartIsNotStretchedToTheWholeAndAnotherPlaceDoesNotWinByShrinking) {
  const Pair pair = lidarPair(sim::town(1));
  const auto is_near = [](const Eigen::Vector3d& p) { return p.norm() < 12; };
  const ScaledResult part =
      alignWithScale(copyOf(pair.source, Eigen::Affine3d(Eigen::Scaling(7.0)), is_near), pair.target);
  EXPECT_TRUE(part.trusted) << part.message;
  EXPECT_NEAR(7 * part.scale, 1, 0.01);
  const ScaledResult other = alignWithScale(cameraPair(sim::room()).source, pair.target, optionsFor(Method::GICP));
  EXPECT_FALSE(other.trusted);
}

TEST(Scale, ACornerDoesNotShowIt) {
  const sim::Scene corner = {sim::box({-9, -9, 0}, {2, 2, 9}, sim::plain(0.5F, 0.5F, 0.5F))};
  const Pair pair = cameraPair(corner, sim::pose(0, 0, 1.2, 45, 25));
  const ScaledResult result = alignWithScale(pair.source, pair.target, {}, pair.truth.matrix());
  EXPECT_EQ(result.status, Status::Degenerate) << result.message;
  EXPECT_THAT(result.message, HasSubstr("scale"));
}

TEST(Scale, WithoutItAWrongSizeIsNamedAndNotTrusted) {
  const Pair pair = lidarPair(sim::town(1));
  const Result stretched = align(shrunk(pair.source, 1.03), pair.target);
  EXPECT_FALSE(stretched.trusted);
  EXPECT_THAT(stretched.message, testing::ContainsRegex("1\\.0[23].* times its size.*--scale"));
  const Result millimetres = align(shrunk(pair.source, 0.001), pair.target);
  EXPECT_EQ(millimetres.starts, 0);
  EXPECT_THAT(millimetres.message, testing::ContainsRegex("the source is .* millimetres.*--scale"));
}

}  // namespace
}  // namespace mcreg::test
