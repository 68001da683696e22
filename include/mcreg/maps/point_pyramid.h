#pragma once

#include <mcreg/search/downsample.h>

#include <array>
#include <numeric>
#include <optional>

namespace mcreg::detail {

inline constexpr std::size_t kMapLevels = 4;
/// One more level of a map, finer than all others, for the channels alone. Paint is as fine in a large hall as in a
/// small one, so the scene's size does not tell how finely it must be held.
inline constexpr std::size_t kTextureLevel = kMapLevels;

/// The rows of a scan's points for a VoxelMap, after x, y and z. Without channels, the time is the last.
enum PointRow : std::size_t {
  kCountRow = 3,  ///< The weight that its number of returns gives it.
  kTimeRow = 4,   ///< Seconds after the stamp; 0 if the points have no times.
  kBeamRow = 5,   ///< The sine of the ray's elevation when it was measured, which tells a LiDAR's beams apart.
  kChannelRow = 6,
};

inline std::size_t channelCountOf(const Table& points) {
  return points.height() > kChannelRow ? points.height() - kChannelRow : 0;
}

inline Table withoutChannels(const Table& points) {
  Table plain(kTimeRow + 1, points.size(), kUnset);
  for (std::size_t row = 0; row < plain.height(); ++row) std::copy_n(points[row], points.size(), plain[row]);
  return plain;
}

/// For a scan that has been deskewed: what kTimeRow and kBeamRow hold for each of its points. Either may be empty.
struct SweepColumns {
  std::vector<float> times;
  std::vector<float> beams;
};

/// A scan in its sensor's frame, downsampled for each level of a VoxelMap to half of that level's spacing.
struct PointPyramid {
  PointPyramid(const CloudView& cloud, const Extent& extent, double finest, const SweepColumns& sweep = {});

  /// About `count` points of a level, drawn by their weights.
  Table sample(std::size_t level, std::size_t count) const;

  double voxel;
  std::array<Table, kMapLevels> levels;
  bool dense = false;                 ///< Much of the scan has finer detail than a voxel holds.
  std::optional<Eigen::Vector3d> up;  ///< In the sensor's frame, if the method has levelled the scan.
};

inline PointPyramid::PointPyramid(const CloudView& cloud, const Extent& extent, double finest,
                                  const SweepColumns& sweep)
    : voxel(finest) {
  constexpr float kDenseReturns = 4;  // In one voxel.
  const std::size_t channels = cloud.channels.size();
  CloudView all = cloud;
  if (!sweep.times.empty()) all.channels.push_back({"time", Column::of(sweep.times.data())});
  if (!sweep.beams.empty()) all.channels.push_back({"beam", Column::of(sweep.beams.data())});
  const VoxelGrid grid = voxelize(all, voxel, Eigen::Vector3d::Zero());

  // A voxel's weight is its number of returns, because a camera measures near things far better. A sensor that looks
  // all around does not, and has most returns on the ground beside it; for it, the weight is the square root.
  const bool all_around = extent.center.norm() < extent.radius / 2;
  const std::size_t rows = channels > 0 ? kChannelRow + channels : kTimeRow + 1;
  Downsampled points{ChannelCloud(grid.size(), std::vector<std::string>(rows - 3)), grid.firstPoints()};
  Table& table = points.cloud.table();
  float returns = 0;
  float dense_returns = 0;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const Eigen::Vector3f position = grid.meanPosition(i).cast<float>();
    table.setVector(0, i, position);
    table[kCountRow][i] = all_around ? std::sqrt(grid.count(i)) : grid.count(i);
    returns += grid.count(i);
    dense_returns += grid.count(i) >= kDenseReturns ? grid.count(i) : 0;
    if (!sweep.times.empty()) table[kTimeRow][i] = grid.meanChannel(i, channels);
    if (channels == 0) continue;
    table[kBeamRow][i] =
        sweep.beams.empty() ? position.z() / position.norm() : grid.meanChannel(i, all.channels.size() - 1);
    for (std::size_t c = 0; c < channels; ++c) table[kChannelRow + c][i] = grid.meanChannel(i, c);
  }
  dense = dense_returns > returns / 5;
  for (std::size_t level = 0; level < kMapLevels; ++level) {
    if (level > 0) points = coarsen(points, voxel * (1U << level));
    levels[level] = points.cloud.table();
  }
}

inline Table PointPyramid::sample(std::size_t level, std::size_t count) const {
  const Table& points = levels[level];
  const float* weights = points[kCountRow];
  const double stride = std::accumulate(weights, weights + points.size(), 0.0) / static_cast<double>(count);
  std::vector<std::uint32_t> chosen;
  for (std::uint32_t i = 0; i < points.size(); ++i) {
    const double chance = i * 2654435769U / 4294967296.0;  // Multiples of 1 / φ fill [0, 1) evenly.
    if (chance * stride < weights[i]) chosen.push_back(i);
  }
  return points.select(chosen, 0, points.height());
}

/// An even sample of the nearer half of a scan's points, where it is dense, in the rows of a PointPyramid's levels.
inline Table nearPoints(const CloudView& cloud, const SweepColumns& sweep = {}) {
  constexpr std::size_t kSampleSize = 8192;
  std::vector<std::uint32_t> valid;
  std::vector<Eigen::Vector3f> positions;
  std::vector<float> ranges;
  for (const std::uint32_t i : evenSample(cloud.size, kSampleSize)) {
    const Eigen::Vector3d position = positionAt(cloud, i);
    if (!isValid(position)) continue;
    valid.push_back(i);
    positions.emplace_back(position.cast<float>());
    ranges.push_back(positions.back().norm());
  }
  const float reach = median(ranges);
  std::vector<std::uint32_t> near;
  for (std::uint32_t k = 0; k < valid.size(); ++k) {
    if (positions[k].norm() <= reach) near.push_back(k);
  }
  Table points(kChannelRow + cloud.channels.size(), near.size());
  for (std::size_t n = 0; n < near.size(); ++n) {
    const Eigen::Vector3f& position = positions[near[n]];
    const std::uint32_t i = valid[near[n]];
    points.setVector(0, n, position);
    points[kBeamRow][n] = sweep.beams.empty() ? position.z() / position.norm() : sweep.beams[i];
    for (std::size_t c = 0; c < cloud.channels.size(); ++c) {
      const double value = valueAt(cloud.channels[c].column, i);
      points[kChannelRow + c][n] = std::abs(value) < kLargestValue ? static_cast<float>(value) : kNaN;
    }
  }
  return points;
}

}  // namespace mcreg::detail
