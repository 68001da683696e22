#include <numeric>

#include "support/aligning.h"

namespace mcreg::test {
namespace {

constexpr double kVoxel = 0.125;

/// One point in each voxel of a strip in the plane z = 1, with an intensity for each column.
ChannelCloud strip(const std::vector<float>& columns, std::size_t rows = 10) {
  ChannelCloud cloud(columns.size() * rows, {"intensity"});
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const std::size_t column = i / rows;
    cloud.setPosition(i, {(column + 0.5) * kVoxel, (i % rows + 0.5) * kVoxel, 1});
    cloud.channel(0)[i] = columns[column];
  }
  return cloud;
}

/// A patch of each width, each with its own value.
std::vector<float> patches(const std::vector<int>& widths) {
  std::vector<float> columns;
  for (const int width : widths) columns.insert(columns.end(), width, columns.empty() ? 0 : columns.back() + 1);
  return columns;
}

ColorClusters cluster(const ChannelCloud& cloud, ClusterOptions settings = {0.5}, Preset preset = Preset::Paper) {
  Options options = optionsFor(Method::CCNDT, preset, kVoxel);
  options.clusters = settings;
  ColorClusters found = clusterByColor(cloud, options);
  for (std::size_t k = 0; k < found.clusters.size(); ++k) {
    EXPECT_EQ(std::count(found.labels.begin(), found.labels.end(), k),
              static_cast<std::ptrdiff_t>(found.clusters[k].size));
  }
  std::sort(found.clusters.begin(), found.clusters.end(),
            [](const Cluster& a, const Cluster& b) { return a.mean.x() < b.mean.x(); });
  return found;
}

TEST(Clusters, KnownPatchesBecomeTheirGaussians) {
  const std::vector<Cluster> found = cluster(strip(patches({4, 8, 6}))).clusters;
  ASSERT_EQ(found.size(), 3U);
  EXPECT_EQ(found[1].size, 80U);
  EXPECT_NEAR(found[1].color[0], 1, 1e-5);
  EXPECT_LT((found[1].mean - Eigen::Vector3d(8 * kVoxel, 5 * kVoxel, 1)).norm(), 1e-6);
  // n evenly spaced points have a variance of (n² - 1) / 12 spacings squared; a flat patch has none along z.
  const Eigen::Matrix3d expected = (kVoxel * kVoxel / 12 * Eigen::Vector3d(63, 99, 0)).asDiagonal();
  EXPECT_LT((found[1].covariance - expected).norm(), 1e-6);
}

TEST(Clusters, PatchesOfOneColourThatDoNotTouchStayApart) {
  std::vector<float> columns = patches({4, 4, 4});
  std::fill_n(columns.begin() + 8, 4, 0.0F);
  EXPECT_EQ(cluster(strip(columns)).clusters.size(), 3U);
}

TEST(Clusters, ARegionIsComparedToItsSeedSoARampIsCutUp) {
  std::vector<float> ramp(60);
  for (std::size_t i = 0; i < ramp.size(); ++i) ramp[i] = 0.11F * static_cast<float>(i);
  const std::vector<Cluster> found = cluster(strip(ramp)).clusters;
  EXPECT_GE(found.size(), 7U);
  for (const Cluster& each : found) EXPECT_LE(each.size, 90U);  // Four columns to each side of the seed.
}

TEST(Clusters, NeighboursOfLikeMeanColourMerge) {
  // The seed's odd value splits off the far end of the first patch, whose mean is nearly that of the rest.
  std::vector<float> columns(20, 0.48F);
  std::fill_n(columns.begin() + 12, 8, 0.52F);
  columns.insert(columns.end(), 5, 3.0F);
  ChannelCloud cloud = strip(columns);
  for (std::size_t i = 0; i < 10; ++i) cloud.channel(0)[i] = 0;
  const std::vector<Cluster> found = cluster(cloud).clusters;
  ASSERT_EQ(found.size(), 2U);
  EXPECT_EQ(found[0].size, 200U);
}

TEST(Clusters, SmallOnesAreDroppedAndTheExcessTrimmedFromBothEnds) {
  ClusterOptions settings{0.5};
  settings.min_size = 25;
  const ColorClusters dropped = cluster(strip(patches({2, 5, 3})), settings);
  EXPECT_EQ(dropped.clusters.size(), 2U);
  EXPECT_EQ(std::count(dropped.labels.begin(), dropped.labels.end(), -1), 20);

  std::vector<int> widths(40);
  std::iota(widths.begin(), widths.end(), 3);
  settings.max_clusters = 20;
  const std::vector<Cluster> kept = cluster(strip(patches(widths)), settings).clusters;
  ASSERT_EQ(kept.size(), 20U);
  EXPECT_EQ(kept.front().size, 220U);
  EXPECT_EQ(kept.back().size, 410U);
}

TEST(Clusters, ACollinearPatchHasOneDirection) {
  const std::vector<Cluster> found = cluster(strip(patches({20, 20}), 1)).clusters;
  ASSERT_EQ(found.size(), 2U);
  EXPECT_NEAR(found[0].covariance.trace(), found[0].covariance(0, 0), 1e-9);
}

TEST(Clusters, TheDefaultCapsTheRadiusAndIsDeterministic) {
  const ChannelCloud cloud = strip(patches({60, 60}), 40);
  const ColorClusters found = cluster(cloud, {}, Preset::Default);
  EXPECT_GT(found.clusters.size(), 20U);
  for (const Cluster& each : found.clusters) EXPECT_LT(each.covariance.trace(), std::pow(6 * kVoxel, 2));
  EXPECT_EQ(found.labels, cluster(cloud, {}, Preset::Default).labels);
}

}  // namespace
}  // namespace mcreg::test
