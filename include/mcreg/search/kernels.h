#pragma once

#include <mcreg/core/rows.h>

#include <cstdint>

namespace mcreg::detail {

inline constexpr std::size_t kLeafSize = kLanes;
inline constexpr int kMaxNeighbors = 128;
inline constexpr std::int32_t kNoMatch = -1;

/// Nodes are stored in pre-order: a node's left child follows it.
struct TreeNode {
  float low[3], high[3];
  float split;
  std::int32_t axis;   ///< Negative in a leaf.
  std::uint32_t next;  ///< The right child, or a leaf's first point.
};

struct PlainTree {
  const TreeNode* nodes;
  ConstRows positions;
  ConstRows features;
};

/// A cell's coordinates are whole numbers kept as floats, so that no extent or edge can overflow them.
struct CellKey {
  float coordinates[3];
  std::uint32_t hash;
};

/// The cells of a block of points. Sensors put out several points of a cell in a row, and a run is looked up once.
struct CellRuns {
  float coordinates[3][kLanes + kBlockSize];  ///< From column kLanes, so that the first point has a predecessor.
  std::uint32_t hashes[kBlockSize];
  std::uint32_t of_point[kBlockSize];
  std::uint32_t starts[kBlockSize + 1];
  std::size_t count;

  CellKey key(std::size_t i) const {
    return {{coordinates[0][kLanes + i], coordinates[1][kLanes + i], coordinates[2][kLanes + i]}, hashes[i]};
  }
};

namespace kernels {

void boundPoints(ConstRows points, std::size_t count, float* low, float* high);

/// Copies four rows of `points` to `out`, first the `left_count` that are least along the node's axis. Returns the
/// coordinate that parts them from the rest. The node's box holds the points.
float splitPoints(ConstRows points, std::size_t count, std::size_t left_count, const TreeNode& node, Rows out);

/// For each query, the point nearest in position and the first `feature_count` features together, or kNoMatch if none
/// is nearer than `max_distance`.
void nearest(const PlainTree& tree, ConstRows positions, ConstRows features, std::size_t feature_count,
             std::size_t count, float max_distance, std::int32_t* indices, float* squared_distances);

/// Row j of `indices` receives each query's j-th nearest point. The tree holds at least k points.
void kNearest(const PlainTree& tree, ConstRows positions, std::size_t count, int k, RowsOf<std::int32_t> indices);

/// Splits `positions / edge` into a whole part, written to `runs`, and a fraction, left in `positions`.
void locateCells(Rows positions, std::size_t count, const float* inverse_edge, CellRuns& runs);

/// Adds (x, y, z, 1, the channels) of each point to the `width` sums of its cell, if it has one.
void accumulateCells(ConstRows block, std::size_t channel_count, const std::uint32_t* cells, std::size_t count,
                     float* sums, std::size_t width);

}  // namespace kernels
}  // namespace mcreg::detail
