#include "slam/localization/stored_map.h"

#include "core/centred_copy.h"

namespace mcreg::detail {
namespace {

/// The valid points in each cube of the given edge.
std::vector<std::vector<std::uint32_t>> pointsByCube(const Table& points, double edge) {
  const auto read = [&](std::size_t first, std::size_t count, Rows block) {
    for (std::size_t row = 0; row < 3; ++row) std::copy_n(points[row] + first, count, block[row]);
  };
  const VoxelGrid grid = fillGrid(Eigen::Vector3d::Constant(edge), 0, points.size(), read);
  std::vector<std::vector<std::uint32_t>> members(grid.size());
  Table block(3, kBlockSize);
  std::array<std::uint32_t, kBlockSize> cubes{};
  for (std::uint32_t first = 0; first < points.size(); first += kBlockSize) {
    const std::size_t count = std::min<std::size_t>(kBlockSize, points.size() - first);
    read(first, count, block.rows());
    grid.find(block.rows(), count, cubes.data());
    for (std::uint32_t i = 0; i < count; ++i) {
      if (cubes[i] != CellIndex::kNone && !std::isnan(points[0][first + i])) members[cubes[i]].push_back(first + i);
    }
  }
  return members;
}

/// The mean of some of the points in each voxel.
ChannelCloud meansOf(const ChannelCloud& cloud, const std::vector<std::uint32_t>& points, double voxel) {
  const Table& table = cloud.table();
  const auto read = [&](std::size_t first, std::size_t count, Rows block) {
    for (std::size_t row = 0; row < table.height(); ++row) {
      for (std::size_t i = 0; i < count; ++i) block[row][i] = table[row][points[first + i]];
    }
  };
  return fillGrid(Eigen::Vector3d::Constant(voxel), table.height() - 3, points.size(), read)
      .means(cloud.channelNames(), cloud.origin());
}

}  // namespace

StoredMap::StoredMap(const CloudView& cloud) : extent_(measureExtent(cloud)) {
  require(extent_.sampled >= kLeastPoints, "the map has next to no valid points");
  cloud_ = ChannelCloud(0, channelNames(cloud), extent_.center);
  cloud_.table() = std::move(centredOn(cloud, extent_.center).table());
}

StoredMap::StoredMap(std::shared_ptr<const MapContents> saved) : saved_(std::move(saved)) {
  require(saved_ != nullptr, "the saved map is empty");
  extent_ = measureExtent(merged(4 * saved_->keyframes[0].voxel));
}

ChannelCloud StoredMap::merged(double edge) const {
  const SavedKeyframe& first = saved_->keyframes[0];
  MapGrid grid(edge, first.points->channelNames(), saved_->pose(0) * first.extent.center);
  for (std::size_t i = 0; i < saved_->keyframes.size(); ++i) grid.add(*saved_->keyframes[i].points, saved_->pose(i));
  ChannelCloud cloud = grid.cloud();
  // A flat map must stay flat.
  const bool is_level = std::abs(saved_->pose(0).linear()(2, 2)) > 1 - 1e-9;
  if (first.extent.flat && is_level) std::fill_n(cloud.table()[2], cloud.size(), cloud.table()[2][0]);
  return cloud;
}

const std::shared_ptr<const ChannelCloud>& StoredMap::points(double voxel) {
  constexpr double kVoxelsInABlock = 32;
  if (voxel == voxel_) return thinned_;
  if (saved_) cloud_ = merged(voxel / 2);
  // One grid over all of a large map would miss the cache at every point.
  const std::vector<std::vector<std::uint32_t>> members = pointsByCube(cloud_.table(), kVoxelsInABlock * voxel);
  std::vector<ChannelCloud> parts(members.size());
  parallelFor(parts.size(), [&](std::size_t k) { parts[k] = meansOf(cloud_, members[k], voxel / 2); });
  std::vector<Block> blocks;
  std::uint32_t size = 0;
  for (const ChannelCloud& part : parts) {
    blocks.push_back({{}, size, static_cast<std::uint32_t>(part.size())});
    size += blocks.back().count;
  }
  const auto cloud = std::make_shared<ChannelCloud>(size, cloud_.channelNames(), cloud_.origin());
  parallelFor(parts.size(), [&](std::size_t k) {
    const Table& part = parts[k].table();
    for (std::size_t row = 0; row < part.height(); ++row)
      std::copy_n(part[row], part.size(), cloud->table()[row] + blocks[k].first);
    for (std::size_t i = 0; i < part.size(); ++i) blocks[k].bounds.extend(part.vector(0, i));
  });
  if (extent_.flat) std::fill_n(cloud->table()[2], size, cloud->table()[2][0]);
  if (saved_) cloud_ = {};
  thinned_ = cloud;
  blocks_ = std::move(blocks);
  voxel_ = voxel;
  return thinned_;
}

ChannelCloud StoredMap::around(const Pose& pose, double reach, double voxel) {
  const ChannelCloud& map = *points(voxel);
  const Eigen::Vector3f place = (pose.translation() - map.origin()).cast<float>();
  std::vector<std::uint32_t> near;
  for (const Block& block : blocks_) {
    if (block.bounds.exteriorDistance(place) > reach) continue;
    for (std::uint32_t i = block.first; i < block.first + block.count; ++i) {
      if ((map.table().vector(0, i) - place).squaredNorm() < square(reach)) near.push_back(i);
    }
  }
  ChannelCloud part(0, map.channelNames());
  part.table() = map.table().select(near, 0, map.table().height());
  const Pose from_map = pose.inverse();
  for (std::size_t i = 0; i < near.size(); ++i) part.setPosition(i, from_map * map.position(near[i]));
  return part;
}

}  // namespace mcreg::detail
