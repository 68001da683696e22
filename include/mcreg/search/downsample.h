#pragma once

#include <mcreg/core/extent.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/require.h>
#include <mcreg/search/voxel_grid.h>

namespace mcreg::detail {

/// Fills a grid from `size` points, which `read(first, count, rows)` writes a block at a time. The full cloud is never
/// copied, and the sums have the same bits for any number of threads.
template <typename Reader>
VoxelGrid fillGrid(const Eigen::Vector3d& edge, std::size_t channel_count, std::size_t size, const Reader& read) {
  constexpr std::size_t kChunkSize = 64 * kBlockSize;
  const std::size_t chunks = divideRoundingUp(size, kChunkSize);
  // Chunks are summed apart and merged in order, a few at a time, in grids whose memory is used again.
  const std::size_t at_once = availableThreads() > 1 ? 3 * availableThreads() : 1;
  std::vector<VoxelGrid> parts(std::min(chunks, at_once), VoxelGrid(edge, channel_count));
  VoxelGrid grid(edge, channel_count);
  for (std::size_t wave = 0; wave < chunks; wave += parts.size()) {
    const std::size_t wave_size = std::min(parts.size(), chunks - wave);
    parallelFor(wave_size, [&](std::size_t k) {
      VoxelGrid& part = wave + k == 0 ? grid : parts[k];
      part.clear();
      part.reserve(std::min(size, kChunkSize) / 4);
      Table block(3 + channel_count, kBlockSize);
      const std::size_t last = std::min(size, (wave + k + 1) * kChunkSize);
      for (std::size_t first = (wave + k) * kChunkSize; first < last; first += kBlockSize) {
        const std::size_t count = std::min(kBlockSize, last - first);
        read(first, count, block.rows());
        part.add(block.rows(), count, static_cast<std::uint32_t>(first));
      }
    });
    if (wave == 0) grid.reserve(std::min(grid.size() * chunks, 2 * kChunkSize));
    for (std::size_t k = wave == 0 ? 1 : 0; k < wave_size; ++k) grid.merge(parts[k]);
  }
  return grid;
}

}  // namespace mcreg::detail

namespace mcreg {

/// Sorts the cloud's valid points into cubes of the given edge, one of whose corners is `origin`. Choose an origin near
/// the points, since they are measured from it in single precision. Throws std::invalid_argument unless the edge is
/// above 0.
inline VoxelGrid voxelize(const CloudView& cloud, double edge,
                          const Eigen::Vector3d& origin = Eigen::Vector3d::Zero()) {
  detail::requirePositive(edge, "the voxel size");
  const auto read = [&](std::size_t first, std::size_t count, detail::Rows block) {
    detail::readPoints(cloud, first, count, origin, block);
  };
  return detail::fillGrid(Eigen::Vector3d::Constant(edge), cloud.channels.size(), cloud.size, read);
}

/// A point for each cube of the given edge: the mean of its positions and of its channels.
inline ChannelCloud downsample(const CloudView& cloud, double edge) {
  const Eigen::Vector3d origin = (detail::measureExtent(cloud).center / edge).array().round() * edge;
  return voxelize(cloud, edge, origin).means(detail::channelNames(cloud), origin);
}

}  // namespace mcreg

namespace mcreg::detail {

/// A point for each voxel, and for each the index of one input point that lies in it.
struct Downsampled {
  ChannelCloud cloud;
  std::vector<std::uint32_t> input_indices;
};

inline Downsampled downsample(const CloudView& cloud, double voxel, const Eigen::Vector3d& origin) {
  const VoxelGrid grid = voxelize(cloud, voxel, origin);
  return {grid.means(channelNames(cloud), origin), grid.firstPoints()};
}

/// The next level of a pyramid, built from the one below.
inline Downsampled coarsen(const Downsampled& fine, double voxel) {
  const Table& table = fine.cloud.table();
  const VoxelGrid grid = fillGrid(Eigen::Vector3d::Constant(voxel), table.height() - 3, table.size(),
                                  [&](std::size_t first, std::size_t count, Rows block) {
                                    for (std::size_t row = 0; row < table.height(); ++row) {
                                      std::copy_n(table[row] + first, count, block[row]);
                                    }
                                  });
  Downsampled coarse{grid.means(fine.cloud.channelNames(), fine.cloud.origin()), grid.firstPoints()};
  for (std::uint32_t& index : coarse.input_indices) index = fine.input_indices[index];
  return coarse;
}

}  // namespace mcreg::detail
