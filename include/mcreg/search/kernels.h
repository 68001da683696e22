#pragma once

#include <mcreg/core/rows.h>

#include <cstdint>

namespace mcreg::detail {

inline constexpr int kLeafBits = 4;
inline constexpr std::size_t kLeafSize = 1U << kLeafBits;
inline constexpr std::size_t kChildren = 8;
inline constexpr std::size_t kMaxLevels = 10;  // For 2³³ points.
inline constexpr int kMaxNeighbors = 128;
inline constexpr std::int32_t kNoMatch = -1;

/// The boxes of a node's children. A child that is not there is at infinity.
struct alignas(64) TreeNode {
  float low[3 * kChildren], high[3 * kChildren];  ///< A row for each axis.
};

/// The children of node i are the nodes from kChildren i on the level below; on level 0, they are leaves.
struct PlainTree {
  const TreeNode* levels[kMaxLevels];
  std::size_t level_count, size;
  ConstRows positions;
  ConstRows features;
};

/// A cell's coordinates are whole numbers kept as floats, so that no extent or edge can overflow them.
struct CellKey {
  float coordinates[3];
  std::uint32_t hash;
};

/// The valid points of a block, as runs within one cell. Sensors put out several points of a cell in a row, and a run
/// is looked up once.
struct CellRuns {
  CellKey keys[kBlockSize + kLanes];
  std::int32_t firsts[kBlockSize + kLanes], lasts[kBlockSize + kLanes];  ///< Points.
  std::size_t count;
  std::int32_t continues[kBlockSize];  ///< For each point, all bits if it is in the cell of the one before it.
};

namespace kernels {

void boundPoints(ConstRows points, std::size_t count, float* low, float* high);

/// Copies four rows of `points` to `out`, first the `left_count` that are least along `axis`, where they reach from
/// `low` to `high`. The rest go to column 2 `left_count`, so that whole vectors can be written.
void splitPoints(ConstRows points, std::size_t count, std::size_t left_count, int axis, float low, float high,
                 Rows out);

/// For each query, the point nearest in position and the first `feature_count` features together, or kNoMatch if none
/// is nearer than `max_distance`.
void nearest(const PlainTree& tree, ConstRows positions, ConstRows features, std::size_t feature_count,
             std::size_t count, float max_distance, std::int32_t* indices, float* squared_distances);

/// Row j of `indices` receives each query's j-th nearest point; two whose distances agree to about four digits may
/// change places. The tree holds at least k points. A leaf is visited only if it lies within `exact_share` of the
/// distance to the k-th point so far; with 1, the search is exact.
void kNearest(const PlainTree& tree, ConstRows positions, std::size_t count, int k, float exact_share,
              RowsOf<std::int32_t> indices);

/// Splits `positions / edge` into a whole part, written to `runs`, and a fraction, left in `positions`.
void locateCells(Rows positions, std::size_t count, const float* inverse_edge, CellRuns& runs);

/// Adds (x, y, z, 1, the channels) of the points of each run to the sums of its cell, a row of `sums`.
void accumulateCells(ConstRows block, std::size_t channel_count, std::size_t count, const CellRuns& runs,
                     const std::uint32_t* cells, Rows sums);

/// Whether the first `count` values of each row are numbers, and smaller than `limit`.
bool areAllBelow(ConstRows rows, std::size_t height, std::size_t count, float limit);

}  // namespace kernels
}  // namespace mcreg::detail
