#pragma once

#include <mcreg/search/voxel_grid.h>

#include <vector>

namespace mcreg::detail {

/// Algorithm 1: for each cell of a 2-D grid of obstacles, whether at least `beta` of the eight around it are empty.
inline std::vector<bool> classifyAdjacency(const VoxelGrid& obstacles, double edge, int beta) {
  constexpr std::size_t kAhead = 4, kCellsAtOnce = kBlockSize / kAhead;  // A neighbour that is found counts for both.
  constexpr float kSteps[kAhead][2] = {{0, 1}, {1, -1}, {1, 0}, {1, 1}};
  std::vector<std::uint32_t> found(kAhead * obstacles.size());
  forEachChunk(obstacles.size(), kCellsAtOnce, [&](Chunk chunk) {
    alignas(64) float centres[3][kBlockSize] = {};
    for (std::size_t i = 0; i < chunk.count; ++i) {
      for (int k = 0; k < 2; ++k) {
        const float centre = obstacles.key(chunk.first + i).coordinates[k] + 0.5F;
        for (std::size_t s = 0; s < kAhead; ++s)
          centres[k][i * kAhead + s] = (centre + kSteps[s][k]) * static_cast<float>(edge);
      }
    }
    obstacles.find({centres[0], kBlockSize}, chunk.count * kAhead, &found[chunk.first * kAhead]);
  });
  std::vector<int> occupied(obstacles.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    const bool there = found[i] != CellIndex::kNone;
    occupied[i / kAhead] += there ? 1 : 0;
    occupied[there ? found[i] : i / kAhead] += there ? 1 : 0;
  }
  std::vector<bool> adjacent(obstacles.size());
  for (std::size_t i = 0; i < obstacles.size(); ++i) adjacent[i] = 8 - occupied[i] >= beta;
  return adjacent;
}

}  // namespace mcreg::detail
