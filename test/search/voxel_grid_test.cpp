#include <mcreg/search/downsample.h>

#include <map>

#include "support/clouds.h"
#include "support/instruction_sets.h"

namespace mcreg::test {
namespace {

MCREG_ON_EVERY_INSTRUCTION_SET(VoxelGridTest);

using Key = std::tuple<double, double, double>;

Key keyOf(const Eigen::Vector3d& p, double voxel) {
  return {std::floor(p.x() / voxel), std::floor(p.y() / voxel), std::floor(p.z() / voxel)};
}

/// Up to `longest_run` points in a row lie close together, as in a scan.
void expectMeansAgreeWithAnOrderedMap(std::size_t longest_run) {
  constexpr double kVoxel = 0.125;
  ChannelCloud cloud = randomCloud(70001, 5, 1);
  for (std::size_t i = 0, runs = 0, left = 0; i < cloud.size(); ++i, --left) {
    const Eigen::Vector3d p = cloud.position(i).array() - 0.5;
    cloud.setPosition(i, left == 0 ? p : cloud.position(i - 1) + 1e-3 * p);
    if (left == 0) left = 1 + 37 * runs++ % longest_run;
    if (i % 3 == 0 && i > 40000) cloud.channel(4)[i] = NAN;
  }
  std::map<Key, Eigen::Matrix<double, 7, 1>> sums;  // x y z, first channel, count, last channel, its count
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const bool present = !std::isnan(cloud.channel(4)[i]);
    Eigen::Matrix<double, 7, 1> term;
    term << cloud.position(i), cloud.channel(0)[i], 1, present ? cloud.channel(4)[i] : 0, present ? 1 : 0;
    sums.try_emplace(keyOf(cloud.position(i), kVoxel), Eigen::Matrix<double, 7, 1>::Zero()).first->second += term;
  }

  const detail::Downsampled thin = detail::downsample(cloud, kVoxel, Eigen::Vector3d::Zero());
  ASSERT_EQ(thin.cloud.size(), sums.size());
  for (std::size_t i = 0; i < thin.cloud.size(); ++i) {
    const auto& sum = sums.at(keyOf(cloud.position(thin.input_indices[i]), kVoxel));
    ASSERT_LT((thin.cloud.position(i) - sum.head<3>() / sum[4]).norm(), 1e-6);
    ASSERT_NEAR(thin.cloud.channel(0)[i], sum[3] / sum[4], 1e-5);
    ASSERT_NEAR(thin.cloud.channel(4)[i], sum[5] / sum[6], 1e-5);
  }
}

TEST_P(VoxelGridTest, MeansAgreeWithAnOrderedMapAndSkipMissingValues) {
  for (const std::size_t longest_run : {1, 12, 600}) expectMeansAgreeWithAnOrderedMap(longest_run);
}

TEST_P(VoxelGridTest, SkipsInvalidPoints) {
  const ChannelCloud cloud =
      extended({}, {{0, 0, 0}, {NAN, 1, 1}, {1, HUGE_VAL, 1}, {1, 1, -1e30}, {1.25, 2.25, 3.25}, {0, 0, 0}});
  const ChannelCloud thin = detail::downsample(cloud, 1, {1, 1, 1}).cloud;
  ASSERT_EQ(thin.size(), 1U);
  EXPECT_EQ(thin.position(0), Eigen::Vector3d(1.25, 2.25, 3.25));
}

TEST_P(VoxelGridTest, ATinyVoxelKeepsEveryPointWhereItIs) {
  const ChannelCloud cloud = extended(randomCloud(300, 0, 2), {{1e9, -1e9, 1e9}});
  const detail::Downsampled thin = detail::downsample(cloud, 1e-12, Eigen::Vector3d::Zero());
  ASSERT_EQ(thin.cloud.size(), cloud.size());
  for (std::size_t i = 0; i < cloud.size(); ++i) EXPECT_TRUE(thin.cloud.position(i).isApprox(cloud.position(i), 1e-6));
}

TEST_P(VoxelGridTest, TheBitsDoNotDependOnTheThreads) {
  const ChannelCloud cloud = randomCloud(200000, 1, 3);
  const auto run = [&](int threads) {
    ChannelCloud thin;
    detail::withThreads(threads, [&] { thin = detail::downsample(cloud, 0.1, Eigen::Vector3d::Zero()).cloud; });
    return std::vector<float>(thin.table()[0], thin.channel(0) + thin.size());
  };
  EXPECT_EQ(run(1), run(2));
  EXPECT_EQ(run(1), run(5));
}

}  // namespace
}  // namespace mcreg::test
