#include <mcreg/core/extent.h>
#include <mcreg/core/result.h>

#include "support/clouds.h"

namespace mcreg::test {
namespace {

TEST(Pose, StepBetweenUndoesStepped) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 50; ++trial) {
    const Pose a = randomPose(random, 5, 80), b = randomPose(random, 5, 80);
    EXPECT_TRUE(detail::stepped(a, detail::stepBetween(a, b)).isApprox(b, 1e-12));
  }
}

TEST(Pose, PivotShiftDescribesTheSameMotion) {
  const Pose pose = sim::pose(1, 2, 3, 40, 10, -20);
  const Eigen::Translation3d inner(0.5, -2, 1);
  const Vector6d step = 1e-6 * Vector6d(Vector6d::LinSpaced(-2, 3));
  const Vector6d seen = detail::stepBetween(pose * inner, detail::stepped(pose, step) * inner);
  EXPECT_LT((seen - detail::pivotShift(pose.linear() * inner.vector()) * step).norm(), 1e-10);
}

TEST(Pose, RigidityAdmitsRoundingButNotScaleMirrorOrNaN) {
  const Eigen::Matrix4d exact = sim::pose(1, 2, 3, 40, 10, -20).matrix(),
                        rounded = (1000 * exact).array().round() / 1000;
  ASSERT_TRUE(detail::isRigid(rounded));
  EXPECT_TRUE(detail::rigidPose(rounded).linear().isUnitary(1e-14));
  EXPECT_FALSE(detail::isRigid(exact * Eigen::Vector4d(1.01, 1.01, 1.01, 1).asDiagonal()));
  EXPECT_FALSE(detail::isRigid(exact * Eigen::Vector4d(-1, 1, 1, 1).asDiagonal()));
  EXPECT_FALSE(detail::isRigid(exact.transpose()));
  EXPECT_FALSE(detail::isRigid(exact * NAN));
}

TEST(Columns, DoublesKeepTheirMillimetresAboutAnOrigin) {
  const double eastings[] = {537000.001, 537000.002};
  float local[2];
  detail::readColumn(Column::of(eastings), 0, 2, 537000, local);
  EXPECT_NEAR(local[0], 0.001, 1e-9);
  EXPECT_NEAR(local[1], 0.002, 1e-9);
}

TEST(Columns, IntegersRoundAndSaturate) {
  std::uint8_t byte = 0;
  for (const auto& [value, stored] :
       {std::pair(1.6, 2), std::pair(300.0, 255), std::pair(-3.0, 0), std::pair(std::nan(""), 0)}) {
    detail::setValue(Column::of(&byte), 0, value);
    EXPECT_EQ(byte, stored);
  }
}

TEST(Statistics, AQuantileIsThatOfTheSortedList) {
  std::mt19937 random(1);
  for (const std::size_t size : {1, 2, 9, 10, 100, 1001}) {
    for (const unsigned kinds : {1, 3, 100000}) {
      std::vector<double> values(size);
      for (double& value : values) value = static_cast<double>(random() % kinds);
      std::vector<double> sorted = values;
      std::sort(sorted.begin(), sorted.end());
      for (const double fraction : {0.5, 0.0, 0.75, 0.1, 1.0}) {
        const auto rank = std::min(size - 1, static_cast<std::size_t>(fraction * static_cast<double>(size)));
        EXPECT_EQ(detail::quantile(values, fraction), sorted[rank]);
      }
      EXPECT_TRUE(std::is_permutation(values.begin(), values.end(), sorted.begin()));
    }
  }
}

TEST(Extent, IgnoresStrayAndInvalidPoints) {
  const ChannelCloud cube = randomCloud(500, 0, 1);
  std::vector<Eigen::Vector3d> junk(20000, Eigen::Vector3d::Zero());
  junk[0] = {9000, 0, 0};
  junk[1] = {NAN, 0, 0};
  junk[2] = {0, HUGE_VAL, 0};
  const Extent extent = detail::measureExtent(extended(cube, junk));
  EXPECT_LT((extent.center - Eigen::Vector3d::Constant(0.5)).norm(), 0.12);
  EXPECT_NEAR(extent.radius, 0.58, 0.06);  // Three quarters of a unit cube lie within 0.58 of its middle.
}

TEST(Result, RosOrderPutsTranslationFirst) {
  Matrix6d covariance = Vector6d::LinSpaced(1, 6).asDiagonal();
  covariance(0, 4) = covariance(4, 0) = 9;  // Roll with y.
  const Matrix6d ros = toRosOrder(covariance);
  EXPECT_EQ(ros.diagonal(), (Vector6d() << 4, 5, 6, 1, 2, 3).finished());
  EXPECT_EQ(ros(1, 3), 9);
  EXPECT_EQ(ros(3, 1), 9);
  EXPECT_STREQ(toString(Status::PriorConflict), "prior_conflict");
}

}  // namespace
}  // namespace mcreg::test
