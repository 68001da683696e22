#pragma once

#include <mcreg/core/parallel.h>
#include <mcreg/core/table.h>
#include <mcreg/search/kernels.h>

#include <algorithm>
#include <cstring>
#include <numeric>
#include <vector>

namespace mcreg::detail {

/// Exact nearest neighbours in 3 + n dimensions: position and any number of features.
///
/// The tree splits on position alone, whose distance is a lower bound of the whole, so one tree serves every weighting
/// of the channels. Queries descend together, one in each vector lane, and are fastest when neighbours in the list are
/// neighbours in space, as another tree's points are. Indices refer to the tree's own order.
class KdTree {
 public:
  KdTree() = default;

  /// Indexes the first three rows of `points`, which must be finite.
  explicit KdTree(const Table& points) : order_(points.size()), positions_(3, points.size(), kUnset) {
    if (size() == 0) return;
    // Each split copies its points from one table to the other. They have room for a gap after each leaf.
    Table scratch[2] = {Table(4, 2 * padded(size()), kUnset), Table(4, 2 * padded(size()), kUnset)};
    for (int k = 0; k < 3; ++k) std::copy_n(points[k], size(), scratch[0][k]);
    std::iota(order_.begin(), order_.end(), 0U);
    std::memcpy(scratch[0][kIndexRow], order_.data(), size() * sizeof(float));
    for (std::size_t held = kLeafSize; levels_.empty() || held < size(); held *= kChildren)
      levels_.emplace_back(divideRoundingUp(size(), held * kChildren), emptyNode());
    build(0, size(), scratch[0].rows(), scratch[1].rows());
    boundInnerNodes();
    for (std::size_t i = size(); i < padded(size()); ++i) positions_.setVector(0, i, {kFarAway, 0, 0});
  }

  std::size_t size() const { return order_.size(); }
  /// The index in the input of each point of the tree.
  const std::vector<std::uint32_t>& order() const { return order_; }
  const Table& positions() const { return positions_; }

  /// Further dimensions, already weighted, in the tree's order.
  void setFeatures(Table features) { features_ = std::move(features); }
  const Table& features() const { return features_; }

  /// Searches in position and the first `feature_count` features. All arrays are padded.
  void nearest(ConstRows positions, ConstRows features, std::size_t feature_count, std::size_t count,
               float max_distance, std::int32_t* indices, float* squared_distances) const {
    if (levels_.empty()) {
      std::fill_n(indices, count, kNoMatch);
      return;
    }
    kernels::nearest(plain(), positions, features, feature_count, count, std::min(max_distance, kFarAway / 4), indices,
                     squared_distances);
  }

  /// Searches in position. `k` is at most size() and kMaxNeighbors.
  void kNearest(ConstRows positions, std::size_t count, int k, RowsOf<std::int32_t> indices) const {
    kernels::kNearest(plain(), positions, count, k, indices);
  }

  /// For kernels that walk the tree themselves.
  PlainTree plain() const {
    PlainTree tree{{}, levels_.size(), size(), positions_.rows(), features_.rows()};
    for (std::size_t level = 0; level < levels_.size(); ++level) tree.levels[level] = levels_[level].data();
    return tree;
  }

  /// Whether all points have the same z.
  bool isFlat() const { return flat_; }

 private:
  static constexpr std::size_t kIndexRow = 3;  // The bits of each point's index travel with it.
  static constexpr float kFarAway = 1e18F;     // Fills the last leaf; its square is still a float.
  static constexpr std::size_t kWorthATask = 1024;

  static TreeNode emptyNode() {
    TreeNode node;
    std::fill_n(node.low, 3 * kChildren, HUGE_VALF);
    std::fill_n(node.high, 3 * kChildren, HUGE_VALF);
    return node;
  }

  /// Halves the widest side between two children of a node, so that every node and leaf but the last is full.
  void build(std::size_t first, std::size_t count, Rows points, Rows spare) {
    float low[3], high[3];
    kernels::boundPoints(points, count, low, high);
    if (count == size()) flat_ = low[2] == high[2];
    if (count <= kLeafSize) {
      const std::size_t leaf = first / kLeafSize;
      TreeNode& node = levels_[0][leaf / kChildren];
      for (std::size_t k = 0, place = leaf % kChildren; k < 3; ++k, place += kChildren) {
        node.low[place] = low[k];
        node.high[place] = high[k];
        std::memcpy(positions_[k] + first, points[k], kLeafSize * sizeof(float));
      }
      std::memcpy(&order_[first], points[kIndexRow], count * sizeof(float));
      return;
    }
    std::size_t held = kLeafSize;
    while (held * kChildren < count) held *= kChildren;
    const std::size_t left_count = std::max(held, (count + held) / 2 & ~(held - 1));
    const float x = high[0] - low[0], y = high[1] - low[1], z = high[2] - low[2];
    const int axis = z > std::max(x, y) ? 2 : y > x ? 1 : 0;
    kernels::splitPoints(points, count, left_count, axis, low[axis], high[axis], spare);
    const auto child = [&](std::size_t side) {
      if (side == 0) {
        build(first, left_count, spare, points);
      } else {
        build(first + left_count, count - left_count, spare.fromColumn(2 * left_count),
              points.fromColumn(2 * left_count));
      }
    };
    if (count >= kWorthATask) {
      parallelFor(2, child);
    } else {
      child(0);
      child(1);
    }
  }

  void boundInnerNodes() {
    for (std::size_t level = 1, below = divideRoundingUp(size(), kLeafSize); level < levels_.size();
         below = levels_[level++ - 1].size()) {
      for (std::size_t i = 0; i < levels_[level - 1].size(); ++i) {
        const TreeNode& child = levels_[level - 1][i];
        TreeNode& node = levels_[level][i / kChildren];
        const std::size_t count = std::min(kChildren, below - i * kChildren);
        for (std::size_t row = 0; row < 3 * kChildren; row += kChildren) {
          node.low[row + i % kChildren] = *std::min_element(child.low + row, child.low + row + count);
          node.high[row + i % kChildren] = *std::max_element(child.high + row, child.high + row + count);
        }
      }
    }
  }

  std::vector<std::vector<TreeNode>> levels_;
  bool flat_ = true;
  std::vector<std::uint32_t> order_;
  Table positions_;
  Table features_;
};

}  // namespace mcreg::detail
