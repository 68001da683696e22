// Where the surfaces leave a slide free, their ends decide it.
#include "engine/proposers/outlines.h"

#include "support/aligning.h"

namespace mcreg::test {
namespace {

/// Violations that rise by 1% a voxel outside `low` to `high`, so that they reach 0.5% half a voxel beyond.
std::optional<double> slideBetween(double low, double high, double floor = 0) {
  return detail::slideBetweenOutlines(
      [=](double by) {
        return floor + 0.01 * std::max({0.0, low - by, by - high});
      },
      1);
}

TEST(Outlines, ANarrowGapGivesItsMiddleAndAWideOneTheShortestSlide) {
  EXPECT_NEAR(slideBetween(3, 6).value(), 4.5, 1e-9);
  EXPECT_NEAR(slideBetween(-9, -4.5).value(), -6.75, 1e-9);
  EXPECT_NEAR(slideBetween(0, 9).value(), 2.5, 1e-9);  // Three voxels inside -0.5.
}

TEST(Outlines, SayNothingWithoutBothEndsOrAClearPlace) {
  EXPECT_FALSE(slideBetween(-100, 100));
  EXPECT_FALSE(slideBetween(0, 100));
  EXPECT_FALSE(slideBetween(3, 6, 0.02));
}

TEST(Outlines, HoldASlideAlongABlankBox) {
  const sim::Scene scene = {sim::plane(Eigen::Vector3d::UnitZ(), 0, kBlank),
                            sim::plane(Eigen::Vector3d::UnitX(), 3, kBlank),
                            sim::box({1.5, -0.5, 0}, {1.9, 0.5, 0.9}, kBlank)};
  for (unsigned seed = 1; seed <= 3; ++seed) {
    const Pair pair = cameraPair(scene, sim::pose(0, -0.1, 1.4, 0, 25), sim::pose(0, 0.22, 0), seed);
    const Result result = mcreg::align(pair.source, pair.target, {}, Eigen::Matrix4d::Identity());
    EXPECT_TRUE(isNear(result.transform, pair.truth, 2 * result.voxel, 0.5))
        << seed << ' ' << result.voxel << ' ' << result.message;
  }
}

}  // namespace
}  // namespace mcreg::test
