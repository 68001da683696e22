#include "slam/localization/stored_map.h"

#include <numeric>

#include "core/centred_copy.h"

namespace mcreg::detail {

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
  // A flat map must stay flat, so the cells start in its plane.
  if (!saved_) return downsample(cloud_, edge, cloud_.origin()).cloud;
  const SavedKeyframe& first = saved_->keyframes[0];
  MapGrid grid(edge, first.points->channelNames(), saved_->pose(0) * first.extent.center);
  for (std::size_t i = 0; i < saved_->keyframes.size(); ++i) grid.add(*saved_->keyframes[i].points, saved_->pose(i));
  ChannelCloud cloud = grid.cloud();
  const bool is_level = std::abs(saved_->pose(0).linear()(2, 2)) > 1 - 1e-9;
  if (first.extent.flat && is_level) std::fill_n(cloud.table()[2], cloud.size(), cloud.table()[2][0]);
  return cloud;
}

const std::shared_ptr<const ChannelCloud>& StoredMap::points(double voxel) {
  constexpr double kVoxelsInABlock = 32;
  if (voxel == voxel_) return thinned_;
  ChannelCloud cloud = merged(voxel / 2);
  const Table& table = cloud.table();
  const auto edge = static_cast<float>(kVoxelsInABlock * voxel);
  std::vector<std::pair<std::array<float, 3>, std::uint32_t>> keys(cloud.size());
  for (std::uint32_t i = 0; i < keys.size(); ++i)
    keys[i] = {{std::floor(table[0][i] / edge), std::floor(table[1][i] / edge), std::floor(table[2][i] / edge)}, i};
  std::sort(keys.begin(), keys.end());
  std::vector<std::uint32_t> order(keys.size());
  std::vector<Block> blocks;
  for (std::uint32_t k = 0; k < keys.size(); ++k) {
    if (k == 0 || keys[k].first != keys[k - 1].first) blocks.push_back({{}, k, 0});
    order[k] = keys[k].second;
    blocks.back().bounds.extend(table.vector(0, order[k]));
    ++blocks.back().count;
  }
  cloud.table() = table.select(order, 0, table.height());
  thinned_ = std::make_shared<ChannelCloud>(std::move(cloud));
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
