// The vector code of the search by features, against plain loops and known values.
#include <mcreg/methods/features.h>
#include <mcreg/search/feature_kernels.h>

#include "engine/proposers/compatibility.h"
#include "support/aligning.h"
#include "support/instruction_sets.h"

namespace mcreg::test {
namespace {

using detail::Table;
using Eigen::Vector3f;

MCREG_ON_EVERY_INSTRUCTION_SET(FeatureKernels);

/// A bumpy, painted sheet.
struct Sheet {
  Sheet(const Pose& pose, bool flips_normals, float gain = 1) {
    const ChannelCloud random = randomCloud(700, 1, 3);
    Table all(7, random.size());
    for (std::size_t i = 0; i < random.size(); ++i) {
      const double x = random.position(i).x(), y = random.position(i).y();
      const Eigen::Vector3d normal(-0.9 * std::cos(6 * x) * y, -0.15 * std::sin(6 * x) - 0.8 * y, 1);
      all.setVector(0, i, (pose * Eigen::Vector3d(x, y, 0.15 * std::sin(6 * x) * y + 0.4 * y * y)).cast<float>());
      all.setVector(3, i, (pose.linear() * normal.normalized()).cast<float>() * (flips_normals && i % 3 == 0 ? -1 : 1));
      all[6][i] = gain * static_cast<float>(3 + std::sin(11 * x * y) + x);
    }
    const KdTree tree(all);
    const Table sorted = all.select(tree.order(), 0, 7);
    const detail::PatchTask task{tree.plain(), tree.size(), sorted.rows().fromRow(3), 0.25F, false};
    Table found(detail::kShapeDescriptorSize + detail::kPaintDescriptorSize, tree.size());
    detail::kernels::describeShapePatches(task, 0, tree.size(), found.rows());
    detail::kernels::describePaintPatches(task, sorted[6], 0, tree.size(),
                                          found.rows().fromRow(detail::kShapeDescriptorSize));
    descriptors.resize(static_cast<int>(found.height()), static_cast<int>(tree.size()));
    for (std::size_t i = 0; i < tree.size(); ++i) {
      for (int row = 0; row < descriptors.rows(); ++row) descriptors(row, tree.order()[i]) = found[row][i];
    }
  }

  Eigen::MatrixXf descriptors;
};

TEST_P(FeatureKernels, DescriptorsIgnoreThePoseAndTheSignsOfNormalsAndFollowTheGain) {
  const Sheet one(Pose::Identity(), false), other(sim::pose(1, -2, 0.5, 130, 50, -70), true, 2);
  int same_shape = 0, same_paint = 0;  // A neighbour on the very rim may fall either way.
  for (int i = 0; i < one.descriptors.cols(); ++i) {
    const Eigen::VectorXf a = one.descriptors.col(i), b = other.descriptors.col(i);
    EXPECT_NEAR(a.head(detail::kShapeDescriptorSize).norm(), 1, 1e-4);
    same_shape += (a - b).head(detail::kShapeDescriptorSize).norm() < 0.01F ? 1 : 0;
    same_paint += (2 * a - b).tail(detail::kPaintDescriptorSize).norm() < 0.01F ? 1 : 0;
  }
  EXPECT_GE(same_shape, 690);
  EXPECT_GE(same_paint, 690);
  EXPECT_GT((one.descriptors.col(0) - one.descriptors.col(1)).head(detail::kShapeDescriptorSize).norm(), 0.1);
  EXPECT_GT((one.descriptors.col(0) - one.descriptors.col(1)).tail(detail::kPaintDescriptorSize).norm(), 0.1);
}

TEST_P(FeatureKernels, TheMostSimilarHasTheLargestProduct) {
  const ChannelCloud queries = randomCloud(37, 8, 1), known = randomCloud(101, 8, 2);
  std::vector<float> products(detail::padded(37));
  std::vector<std::int32_t> indices(products.size());
  for (const auto& [first, end] : {std::pair(0, 48), std::pair(48, 101)})
    detail::kernels::mostSimilar(queries.table().rows(), 37, known.table().rows(), first, end, 11, products.data(),
                                 indices.data());
  for (std::size_t i = 0; i < 37; ++i) {
    std::vector<float> all(101);
    for (std::size_t j = 0; j < 101; ++j) {
      for (std::size_t row = 0; row < 11; ++row) all[j] += queries.table()[row][i] * known.table()[row][j];
    }
    EXPECT_EQ(indices[i], std::max_element(all.begin(), all.end()) - all.begin());
    EXPECT_NEAR(products[i], all[indices[i]], 1e-5);
  }
}

TEST_P(FeatureKernels, TheFirstSeedGrowsIntoTheMatchesOfOneMotion) {
  const Eigen::Isometry3f motion = sim::pose(1, 2, 3, 100, 40, -60).cast<float>();
  Table matches = randomCloud(333, 9, 1).table();
  std::vector<std::uint32_t> right;
  for (std::uint32_t k = 0; k < matches.size(); ++k) {
    for (const std::size_t row : {3, 9})
      matches.setVector(row, k, (matches.vector(row, k) - Vector3f::Constant(0.5F)).normalized());
    if (k % 30 != 2) continue;
    matches.setVector(6, k, motion * matches.vector(0, k));
    matches.setVector(9, k, motion.linear() * matches.vector(3, k) * (k == 332 ? -1 : 1));
    right.push_back(k);
  }
  for (const bool oriented : {false, true}) {
    const detail::CompatibilityGraph graph({matches.rows(), matches.size(), 0.01F, 0.03F, oriented});
    if (oriented) right.pop_back();  // Its normal is seen from behind.
    EXPECT_THAT(graph.growClique(graph.seeds()[0], 100), testing::UnorderedElementsAreArray(right));
  }
}

TEST(Features, AreKeptWithTheirScanButNotWithACopy) {
  const ChannelCloud& cloud = roomPair().target;
  const Scan scan = detail::prepareScan(cloud, detail::measureExtent(cloud), 0.04, {});
  const auto features = detail::featuresOf(scan, {0.08, true});
  EXPECT_NE(detail::featuresOf(scan, {0.16, true}), features);
  EXPECT_EQ(detail::featuresOf(scan, {0.08, true}), features);
  EXPECT_NE(detail::featuresOf(Scan(scan), {0.08, true}), features);
}

}  // namespace
}  // namespace mcreg::test
