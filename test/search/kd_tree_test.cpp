#include <mcreg/search/kd_tree.h>

#include <set>

#include "support/clouds.h"
#include "support/instruction_sets.h"

namespace mcreg::test {
namespace {

using detail::Table;

MCREG_ON_EVERY_INSTRUCTION_SET(KdTreeTest);

/// From one query to every point of the table, over its first `dimensions` rows, nearest first.
std::vector<float> bruteForce(const Table& points, const Table& queries, std::size_t query, std::size_t dimensions) {
  std::vector<float> squares(points.size());
  for (std::size_t row = 0; row < dimensions; ++row) {
    for (std::size_t j = 0; j < points.size(); ++j) squares[j] += std::pow(points[row][j] - queries[row][query], 2.0F);
  }
  std::sort(squares.begin(), squares.end());
  return squares;
}

void expectNearestIsExact(std::size_t size, std::size_t features, float gate) {
  const ChannelCloud points = randomCloud(size, features, 1), queries = randomCloud(101, features, 2);
  KdTree tree(points.table());
  tree.setFeatures(points.table().select(tree.order(), 3, features));
  std::vector<std::int32_t> found(detail::padded(queries.size()));
  std::vector<float> squares(found.size());
  const detail::ConstRows rows = queries.table().rows();
  tree.nearest(rows, rows.fromRow(3), features, queries.size(), gate, found.data(), squares.data());
  for (std::size_t i = 0; i < queries.size(); ++i) {
    const float best = bruteForce(points.table(), queries.table(), i, 3 + features)[0];
    ASSERT_EQ(found[i] != detail::kNoMatch, best < gate * gate);
    if (found[i] == detail::kNoMatch) continue;
    const Table match = points.table().select(std::vector{tree.order()[found[i]]}, 0, 3 + features);
    ASSERT_NEAR(bruteForce(match, queries.table(), i, 3 + features)[0], best, 1e-5);
    ASSERT_NEAR(squares[i], best, 1e-5);
  }
}

TEST_P(KdTreeTest, NearestAgreesWithBruteForceInAnyDimension) {
  for (const std::size_t size : {1, 15, 16, 17, 1000, 5003}) {
    for (const std::size_t features : {0, 1, 3, 7, 20}) expectNearestIsExact(size, features, HUGE_VALF);
  }
}

TEST_P(KdTreeTest, NearestHonoursTheGate) { expectNearestIsExact(1000, 0, 0.05F); }

void expectNeighborsAreExact(const Table& points, int k) {
  const KdTree tree(points);
  std::vector<std::uint32_t> order = tree.order();
  std::sort(order.begin(), order.end());
  ASSERT_EQ(std::unique(order.begin(), order.end()) - order.begin(), static_cast<std::ptrdiff_t>(points.size()));
  detail::TableOf<std::int32_t> neighbors(k, tree.size());
  tree.kNearest(tree.positions().rows(), tree.size(), k, neighbors.rows());
  for (std::size_t i = 0; i < tree.size(); i += 7) {
    const std::vector<float> expected = bruteForce(points, tree.positions(), i, 3);
    std::set<std::int32_t> distinct;
    for (int j = 0; j < k; ++j) {
      distinct.insert(neighbors[j][i]);
      ASSERT_NEAR((points.vector(0, tree.order()[neighbors[j][i]]) - tree.positions().vector(0, i)).squaredNorm(),
                  expected[j], 1e-5);
    }
    ASSERT_EQ(distinct.size(), static_cast<std::size_t>(k));
  }
}

TEST_P(KdTreeTest, NeighborsAgreeWithBruteForce) {
  for (const int k : {1, 9, 20, detail::kMaxNeighbors}) expectNeighborsAreExact(randomCloud(1501, 0, 3).table(), k);
  expectNeighborsAreExact(randomCloud(5, 0, 4).table(), 5);
  Table crowded = randomCloud(3000, 0, 6).table();  // A stray point has all the crowd's leaves within its reach.
  for (std::size_t i = 40; i < crowded.size(); ++i) crowded.setVector(0, i, 0.05F * crowded.vector(0, i));
  expectNeighborsAreExact(crowded, 20);
}

TEST_P(KdTreeTest, RoughNeighborhoodsAreExactOutToTheirShareOfTheRadius) {
  constexpr int kNeighbors = 16;
  const Table points = randomCloud(1501, 0, 3).table();
  const KdTree tree(points);
  detail::TableOf<std::int32_t> neighbors(kNeighbors, tree.size());
  tree.neighborhoods(0, tree.size(), kNeighbors, 0.5F, neighbors.rows());
  for (std::size_t i = 0; i < tree.size(); i += 7) {
    const std::vector<float> expected = bruteForce(points, tree.positions(), i, 3);
    const auto found = [&](int j) {
      return (tree.positions().vector(0, neighbors[j][i]) - tree.positions().vector(0, i)).squaredNorm();
    };
    const float exact = 0.24F * found(kNeighbors - 1);  // Just under half of the radius, squared.
    for (int j = 0; j < kNeighbors && expected[j] < exact; ++j) ASSERT_NEAR(found(j), expected[j], 1e-5);
  }
}

TEST_P(KdTreeTest, TiesAndDuplicatesLoseNoPoint) {
  Table lattice = randomCloud(2000, 0, 5).table();
  for (std::size_t i = 0; i < lattice.size(); ++i)
    lattice.setVector(0, i, {std::floor(4 * lattice[0][i]), std::floor(3 * lattice[1][i]), 0});
  expectNeighborsAreExact(lattice, 20);
  expectNeighborsAreExact(Table(3, 300), 20);
}

TEST_P(KdTreeTest, AnEmptyTreeAndANanQueryMatchNothing) {
  Table queries(3, 1);
  std::int32_t found[detail::kLanes] = {};
  float squares[detail::kLanes];
  KdTree(Table(3, 0)).nearest(queries.rows(), {}, 0, 1, 1, found, squares);
  EXPECT_EQ(found[0], detail::kNoMatch);
  queries[0][0] = NAN;
  KdTree(randomCloud(100, 0, 1).table()).nearest(queries.rows(), {}, 0, 1, 10, found, squares);
  EXPECT_EQ(found[0], detail::kNoMatch);
}

}  // namespace
}  // namespace mcreg::test
