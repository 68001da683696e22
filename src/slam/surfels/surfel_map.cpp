#include "slam/surfels/surfel_map.h"

#include <mcreg/search/downsample.h>

#include <numeric>

namespace mcreg::detail {

PointPyramid::PointPyramid(const CloudView& cloud, double finest, bool all_around) : voxel(finest) {
  const VoxelGrid grid = voxelize(withChannels(cloud, {}), voxel, Eigen::Vector3d::Zero());
  Downsampled points{ChannelCloud(grid.size(), {"weight"}), grid.firstPoints()};
  for (std::size_t i = 0; i < grid.size(); ++i) {
    points.cloud.setPosition(i, grid.meanPosition(i));
    points.cloud.channel(0)[i] = all_around ? std::sqrt(grid.count(i)) : grid.count(i);
  }
  for (std::size_t level = 0; level < kSurfelLevels; ++level) {
    if (level > 0) points = coarsen(points, voxel * (1U << level));
    levels[level] = points.cloud.table();
  }
}

Table PointPyramid::sample(std::size_t level, std::size_t count) const {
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

SurfelMap::SurfelMap(double voxel, bool planar) : planar_(planar) {
  for (std::size_t level = 0; level < kSurfelLevels; ++level) levels_.emplace_back(voxel *= 2, planar);
}

void SurfelMap::add(const PointPyramid& scan, const Pose& pose, double mileage) {
  parallelFor(kSurfelLevels, [&](std::size_t level) { levels_[level].add(scan.levels[level], pose, mileage); });
}

void SurfelMap::rescale(double voxel, double mileage) {
  while (this->voxel() < voxel / 1.5) {
    SurfelGrid coarser(2 * levels_.back().spacing(), planar_);
    coarser.add(levels_.back().means(), Pose::Identity(), mileage);
    levels_.erase(levels_.begin());
    levels_.push_back(std::move(coarser));
  }
  while (this->voxel() > voxel * 1.5) {  // The next coarser level serves until this one has formed.
    levels_.pop_back();
    levels_.insert(levels_.begin(), SurfelGrid(levels_.front().spacing() / 2, planar_));
  }
}

void SurfelMap::forgetBefore(double mileage) {
  parallelFor(kSurfelLevels, [&](std::size_t level) { levels_[level].forgetBefore(mileage); });
}

}  // namespace mcreg::detail
