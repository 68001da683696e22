#pragma once

#include <mcreg/core/columns.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/require.h>
#include <mcreg/core/table.h>
#include <mcreg/search/kernels.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <vector>

namespace mcreg {

/// Exact nearest neighbours among points in space. Any number of threads may search it at once.
///
/// The tree keeps the points in an order of its own, in which neighbours in the list are neighbours in space. All
/// indices refer to that order; order() gives each point's index in the input.
class KdTree {
 public:
  KdTree() = default;

  /// Copies the points. Throws std::invalid_argument if one is not finite.
  explicit KdTree(const std::vector<Eigen::Vector3f>& points) : KdTree(tabulate(points)) {}

  /// The number of points.
  std::size_t size() const { return order_.size(); }
  /// The index in the input of each point of the tree.
  const std::vector<std::uint32_t>& order() const { return order_; }
  /// Point `i` of the tree.
  Eigen::Vector3f position(std::size_t i) const { return positions_.vector(0, i); }

  /// For each query, the index of its nearest point, or -1 if none is within `max_distance`. Queries are searched
  /// together, one in each vector lane, which is fastest if queries that follow each other are near each other.
  std::vector<std::int32_t> nearest(const std::vector<Eigen::Vector3f>& queries, float max_distance = HUGE_VALF) const {
    std::vector<std::int32_t> indices(detail::padded(queries.size()));
    std::vector<float> squares(indices.size());
    nearest(tabulate(queries).rows(), {}, 0, queries.size(), max_distance, indices.data(), squares.data());
    indices.resize(queries.size());
    return indices;
  }

  /// For each query, its `k` nearest points, the nearest first; or all points, if the tree has fewer. Throws
  /// std::invalid_argument if `k` is not from 1 to 128.
  std::vector<std::vector<std::int32_t>> kNearest(const std::vector<Eigen::Vector3f>& queries, int k) const {
    detail::requireBetween(k, 1, detail::kMaxNeighbors, "the number of neighbours");
    const std::size_t count = std::min<std::size_t>(k, size());
    detail::TableOf<std::int32_t> found(count, queries.size());
    if (count > 0) kNearest(tabulate(queries).rows(), queries.size(), static_cast<int>(count), found.rows());
    std::vector<std::vector<std::int32_t>> neighbors(queries.size());
    for (std::size_t i = 0; i < queries.size(); ++i) {
      for (std::size_t j = 0; j < count; ++j) neighbors[i].push_back(found[j][i]);
    }
    return neighbors;
  }

  /// @cond Not part of the public interface: the same on padded rows, with features as further dimensions.
  // The tree splits on position alone. That distance is a lower bound of the whole, so one tree serves every weighting
  // of the channels.

  /// Indexes the first three rows of `points`, which must be finite.
  explicit KdTree(const detail::Table& points) : order_(points.size()), positions_(3, points.size(), detail::kUnset) {
    if (size() == 0) return;
    // Each split copies its points from one table to the other. They have room for a gap after each leaf.
    detail::Table scratch[2] = {detail::Table(4, 2 * detail::padded(size()), detail::kUnset),
                                detail::Table(4, 2 * detail::padded(size()), detail::kUnset)};
    for (int k = 0; k < 3; ++k) std::copy_n(points[k], size(), scratch[0][k]);
    std::iota(order_.begin(), order_.end(), 0U);
    std::memcpy(scratch[0][kIndexRow], order_.data(), size() * sizeof(float));
    for (std::size_t held = detail::kLeafSize; levels_.empty() || held < size(); held *= detail::kChildren)
      levels_.emplace_back(detail::divideRoundingUp(size(), held * detail::kChildren), emptyNode());
    build(0, size(), scratch[0].rows(), scratch[1].rows());
    boundInnerNodes();
    for (std::size_t i = size(); i < detail::padded(size()); ++i) positions_.setVector(0, i, {kFarAway, 0, 0});
  }

  const detail::Table& positions() const { return positions_; }

  /// Further dimensions, already weighted, in the tree's order.
  void setFeatures(detail::Table features) { features_ = std::move(features); }
  const detail::Table& features() const { return features_; }

  /// Searches in position and the first `feature_count` features. All arrays are padded.
  void nearest(detail::ConstRows positions, detail::ConstRows features, std::size_t feature_count, std::size_t count,
               float max_distance, std::int32_t* indices, float* squared_distances) const {
    if (levels_.empty()) {
      std::fill_n(indices, count, detail::kNoMatch);
      return;
    }
    detail::kernels::nearest(plain(), positions, features, feature_count, count, std::min(max_distance, kFarAway / 4),
                             indices, squared_distances);
  }

  /// Searches in position. `k` is at most size() and kMaxNeighbors.
  void kNearest(detail::ConstRows positions, std::size_t count, int k, detail::RowsOf<std::int32_t> indices) const {
    detail::kernels::kNearest(plain(), positions, count, k, 1, indices);
  }

  /// The neighbourhoods of `count` of the tree's own points from `first`. They are exact out to `exact_share` of their
  /// radius. Beyond it, a point may stand in for a nearer one in a leaf that was not visited.
  void neighborhoods(std::size_t first, std::size_t count, int k, float exact_share,
                     detail::RowsOf<std::int32_t> indices) const {
    detail::kernels::kNearest(plain(), positions_.rows().fromColumn(first), count, k, exact_share, indices);
  }

  /// For kernels that walk the tree themselves.
  detail::PlainTree plain() const {
    detail::PlainTree tree{{}, levels_.size(), size(), positions_.rows(), features_.rows()};
    for (std::size_t level = 0; level < levels_.size(); ++level) tree.levels[level] = levels_[level].data();
    return tree;
  }

  /// Whether all points have the same z.
  bool isFlat() const { return flat_; }
  /// @endcond

 private:
  static constexpr std::size_t kIndexRow = 3;  // The bits of each point's index travel with it.
  static constexpr float kFarAway = 1e18F;     // Fills the last leaf; its square is still a float.
  static constexpr std::size_t kWorthATask = 1024;

  static detail::Table tabulate(const std::vector<Eigen::Vector3f>& points) {
    detail::Table table(3, points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      detail::require((points[i].array().abs() < detail::kLargestValue).all(), "a kd-tree takes only finite points");
      table.setVector(0, i, points[i]);
    }
    return table;
  }

  static detail::TreeNode emptyNode() {
    detail::TreeNode node;
    std::fill_n(node.low, 3 * detail::kChildren, HUGE_VALF);
    std::fill_n(node.high, 3 * detail::kChildren, HUGE_VALF);
    return node;
  }

  /// Halves the widest side between two children of a node, so that every node and leaf but the last is full.
  void build(std::size_t first, std::size_t count, detail::Rows points, detail::Rows spare) {
    float low[3], high[3];
    detail::kernels::boundPoints(points, count, low, high);
    if (count == size()) flat_ = low[2] == high[2];
    if (count <= detail::kLeafSize) {
      const std::size_t leaf = first / detail::kLeafSize;
      detail::TreeNode& node = levels_[0][leaf / detail::kChildren];
      for (std::size_t k = 0, place = leaf % detail::kChildren; k < 3; ++k, place += detail::kChildren) {
        node.low[place] = low[k];
        node.high[place] = high[k];
        std::memcpy(positions_[k] + first, points[k], detail::kLeafSize * sizeof(float));
      }
      std::memcpy(&order_[first], points[kIndexRow], count * sizeof(float));
      return;
    }
    std::size_t held = detail::kLeafSize;
    while (held * detail::kChildren < count) held *= detail::kChildren;
    const std::size_t left_count = std::max(held, (count + held) / 2 & ~(held - 1));
    const float x = high[0] - low[0], y = high[1] - low[1], z = high[2] - low[2];
    const int axis = z > std::max(x, y) ? 2 : y > x ? 1 : 0;
    detail::kernels::splitPoints(points, count, left_count, axis, low[axis], high[axis], spare);
    const auto child = [&](std::size_t side) {
      if (side == 0) {
        build(first, left_count, spare, points);
      } else {
        build(first + left_count, count - left_count, spare.fromColumn(2 * left_count),
              points.fromColumn(2 * left_count));
      }
    };
    if (count >= kWorthATask) {
      detail::parallelFor(2, child);
    } else {
      child(0);
      child(1);
    }
  }

  void boundInnerNodes() {
    for (std::size_t level = 1, below = detail::divideRoundingUp(size(), detail::kLeafSize); level < levels_.size();
         below = levels_[level++ - 1].size()) {
      for (std::size_t i = 0; i < levels_[level - 1].size(); ++i) {
        const detail::TreeNode& child = levels_[level - 1][i];
        detail::TreeNode& node = levels_[level][i / detail::kChildren];
        const std::size_t count = std::min(detail::kChildren, below - i * detail::kChildren);
        for (std::size_t row = 0; row < 3 * detail::kChildren; row += detail::kChildren) {
          node.low[row + i % detail::kChildren] = *std::min_element(child.low + row, child.low + row + count);
          node.high[row + i % detail::kChildren] = *std::max_element(child.high + row, child.high + row + count);
        }
      }
    }
  }

  std::vector<std::vector<detail::TreeNode>> levels_;
  bool flat_ = true;
  std::vector<std::uint32_t> order_;
  detail::Table positions_;
  detail::Table features_;
};

}  // namespace mcreg
