#include "engine/proposers/inverted_file.h"

#include "support/clouds.h"

namespace mcreg::test {
namespace {

/// Unit descriptors of 32 values, spread over a part of the sphere that has four dimensions.
detail::Table smoothDescriptors(std::size_t size, unsigned seed) {
  const ChannelCloud places = randomCloud(size, 1, seed);
  detail::Table descriptors(32, size);
  for (std::size_t i = 0; i < size; ++i) {
    Eigen::VectorXf values(32);
    for (int row = 0; row < 32; ++row) values[row] = std::cos(3 * places.table()[row % 4][i] + static_cast<float>(row));
    values.normalize();
    for (int row = 0; row < 32; ++row) descriptors[row][i] = values[row];
  }
  return descriptors;
}

std::uint32_t mostSimilarByLoops(const detail::Table& queries, std::size_t query, const detail::Table& descriptors) {
  std::vector<double> products(descriptors.size());
  for (std::size_t row = 0; row < descriptors.height(); ++row) {
    for (std::size_t j = 0; j < descriptors.size(); ++j) products[j] += descriptors[row][j] * queries[row][query];
  }
  return static_cast<std::uint32_t>(std::max_element(products.begin(), products.end()) - products.begin());
}

TEST(InvertedFile, AFewListsHoldTheMostSimilarDescriptorOfNearlyEveryQuery) {
  const detail::Table descriptors = smoothDescriptors(4000, 1);
  const detail::Table queries = smoothDescriptors(200, 2);
  std::size_t listed = 0;
  std::size_t comparisons = 0;
  std::size_t found = 0;
  for (const detail::InvertedList& list : detail::sortIntoLists(descriptors, queries, 40, 4)) {
    listed += list.descriptors.size();
    comparisons += list.descriptors.size() * list.queries.size();
    for (const std::uint32_t query : list.queries) {
      const std::uint32_t best = mostSimilarByLoops(queries, query, descriptors);
      if (std::binary_search(list.descriptors.begin(), list.descriptors.end(), best)) ++found;
    }
  }
  EXPECT_EQ(listed, descriptors.size());
  EXPECT_GE(found, 190U);
  EXPECT_LT(comparisons, descriptors.size() * queries.size() / 5);
}

TEST(InvertedFile, WithAsManyProbesAsListsNothingIsLeftOut) {
  const auto lists = detail::sortIntoLists(smoothDescriptors(50, 1), smoothDescriptors(7, 2), 3, 3);
  ASSERT_EQ(lists.size(), 1U);
  EXPECT_EQ(lists[0].descriptors.size(), 50U);
  EXPECT_EQ(lists[0].queries.size(), 7U);
}

TEST(InvertedFile, ASearchAmongSomeDescriptorsNamesThemByTheirOwnIndices) {
  const detail::Table descriptors = smoothDescriptors(300, 1);
  const detail::Table queries = descriptors.select(std::vector<std::uint32_t>{250, 17}, 0, descriptors.height());
  const detail::MostSimilar best = detail::findMostSimilar(queries, descriptors, {3, 17, 120, 250});
  EXPECT_EQ(best.indices[0], 250);
  EXPECT_EQ(best.indices[1], 17);
  EXPECT_NEAR(best.products[0], 1, 1e-5);
}

}  // namespace
}  // namespace mcreg::test
