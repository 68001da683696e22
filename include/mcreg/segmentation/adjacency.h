#pragma once

#include <mcreg/search/voxel_grid.h>

#include <vector>

namespace mcreg::detail {

/// Algorithm 1: for each cell of a 2-D grid of obstacles, whether at least `beta` of the eight around it are empty.
inline std::vector<bool> classifyAdjacency(const VoxelGrid& obstacles, double edge, int beta) {
  constexpr std::size_t kAround = 8, kCellsAtOnce = kBlockSize / kAround;
  constexpr float kSteps[kAround][2] = {{-1, -1}, {-1, 0}, {-1, 1}, {0, -1}, {0, 1}, {1, -1}, {1, 0}, {1, 1}};
  std::vector<bool> adjacent(obstacles.size());
  Table centres(3, kBlockSize);
  std::uint32_t found[kBlockSize];
  for (std::size_t first = 0; first < obstacles.size(); first += kCellsAtOnce) {
    const std::size_t count = std::min(kCellsAtOnce, obstacles.size() - first);
    for (std::size_t i = 0; i < count * kAround; ++i) {
      const CellKey& key = obstacles.key(first + i / kAround);
      for (int k = 0; k < 2; ++k)
        centres[k][i] = (key.coordinates[k] + kSteps[i % kAround][k] + 0.5F) * static_cast<float>(edge);
    }
    obstacles.find(centres.rows(), count * kAround, found);
    for (std::size_t i = 0; i < count; ++i) {
      adjacent[first + i] = std::count(found + i * kAround, found + (i + 1) * kAround, CellIndex::kNone) >= beta;
    }
  }
  return adjacent;
}

}  // namespace mcreg::detail
