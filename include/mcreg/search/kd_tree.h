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
  explicit KdTree(const Table& points) : order_(points.size()), positions_(3, points.size()) {
    if (size() == 0) return;
    // Each split copies its points from one table to the other.
    Table scratch[2] = {Table(4, size()), Table(4, size())};
    for (int k = 0; k < 3; ++k) std::copy_n(points[k], size(), scratch[0][k]);
    std::iota(order_.begin(), order_.end(), 0U);
    std::memcpy(scratch[0][kIndexRow], order_.data(), size() * sizeof(float));
    nodes_.resize(2 * divideRoundingUp(size(), kLeafSize) - 1);
    build(0, 0, size(), scratch[0].rows(), scratch[1].rows());
    for (std::size_t i = size(); i < padded(size()); ++i) positions_[0][i] = kFarAway;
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
    if (nodes_.empty()) return static_cast<void>(std::fill_n(indices, count, kNoMatch));
    kernels::nearest(plain(), positions, features, feature_count, count, std::min(max_distance, kFarAway / 4), indices,
                     squared_distances);
  }

  /// Searches in position. `k` is at most size() and kMaxNeighbors.
  void kNearest(ConstRows positions, std::size_t count, int k, RowsOf<std::int32_t> indices) const {
    kernels::kNearest(plain(), positions, count, k, indices);
  }

  /// For kernels that walk the tree themselves.
  PlainTree plain() const { return {nodes_.data(), positions_.rows(), features_.rows()}; }

 private:
  static constexpr std::size_t kIndexRow = 3;  // The bits of each point's index travel with it.
  static constexpr float kFarAway = 1e18F;     // Fills the last leaf; its square is still a float.
  static constexpr std::size_t kWorthATask = 4096;

  /// Halves the widest side at a multiple of the leaf size, so that every leaf but the last is full.
  void build(std::size_t index, std::size_t first, std::size_t count, Rows points, Rows spare) {
    TreeNode& node = nodes_[index];
    kernels::boundPoints(points.fromColumn(first), count, node.low, node.high);
    if (count <= kLeafSize) {
      node.axis = -1;
      node.next = static_cast<std::uint32_t>(first);
      for (int k = 0; k < 3; ++k) std::copy_n(points[k] + first, count, positions_[k] + first);
      std::memcpy(&order_[first], points[kIndexRow] + first, count * sizeof(float));
      return;
    }
    const std::size_t left_leaves = divideRoundingUp(count, kLeafSize) / 2;
    const std::size_t left_count = left_leaves * kLeafSize;
    (Eigen::Vector3f(node.high) - Eigen::Vector3f(node.low)).maxCoeff(&node.axis);
    node.next = static_cast<std::uint32_t>(index + 2 * left_leaves);
    node.split = kernels::splitPoints(points.fromColumn(first), count, left_count, node, spare.fromColumn(first));
    const auto child = [&](std::size_t side) {
      side == 0 ? build(index + 1, first, left_count, spare, points)
                : build(node.next, first + left_count, count - left_count, spare, points);
    };
    if (count >= kWorthATask) {
      parallelFor(2, child);
    } else {
      child(0), child(1);
    }
  }

  std::vector<TreeNode> nodes_;
  std::vector<std::uint32_t> order_;
  Table positions_;
  Table features_;
};

}  // namespace mcreg::detail
