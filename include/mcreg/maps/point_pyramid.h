#pragma once

#include <mcreg/search/downsample.h>

#include <array>
#include <numeric>

namespace mcreg::detail {

inline constexpr std::size_t kMapLevels = 4;

/// A scan's positions in its sensor's frame, downsampled for each level of a VoxelMap to half of that level's spacing.
struct PointPyramid {
  /// A voxel's weight is its number of returns, because a camera measures near things far better. A sensor that looks
  /// `all_around` does not, and has most returns on the ground beside it; for it, the weight is the square root.
  PointPyramid(const CloudView& cloud, double finest, bool all_around);

  /// About `count` points of a level, drawn by their weights.
  Table sample(std::size_t level, std::size_t count) const;

  double voxel;
  std::array<Table, kMapLevels> levels;  ///< x, y, z, and the weight.
};

inline PointPyramid::PointPyramid(const CloudView& cloud, double finest, bool all_around) : voxel(finest) {
  const VoxelGrid grid = voxelize(withChannels(cloud, {}), voxel, Eigen::Vector3d::Zero());
  Downsampled points{ChannelCloud(grid.size(), {"weight"}), grid.firstPoints()};
  for (std::size_t i = 0; i < grid.size(); ++i) {
    points.cloud.setPosition(i, grid.meanPosition(i));
    points.cloud.channel(0)[i] = all_around ? std::sqrt(grid.count(i)) : grid.count(i);
  }
  for (std::size_t level = 0; level < kMapLevels; ++level) {
    if (level > 0) points = coarsen(points, voxel * (1U << level));
    levels[level] = points.cloud.table();
  }
}

inline Table PointPyramid::sample(std::size_t level, std::size_t count) const {
  const Table& points = levels[level];
  const float* weights = points[3];
  const double stride = std::accumulate(weights, weights + points.size(), 0.0) / static_cast<double>(count);
  std::vector<std::uint32_t> chosen;
  for (std::uint32_t i = 0; i < points.size(); ++i) {
    const double chance = i * 2654435769U / 4294967296.0;  // Multiples of 1 / φ fill [0, 1) evenly.
    if (chance * stride < weights[i]) chosen.push_back(i);
  }
  return points.select(chosen, 0, 3);
}

}  // namespace mcreg::detail
