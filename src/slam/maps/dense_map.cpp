#include "slam/maps/dense_map.h"

#include <map>
#include <numeric>

namespace mcreg::detail {
namespace {

constexpr double kVoxelsInABlock = 96;
constexpr double kBlocksInATile = 4;

/// `count` indices in an order of which each beginning is spread over all of them: that of the golden ratio.
std::vector<std::uint32_t> scatteredOrder(std::size_t count) {
  std::vector<std::uint32_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto place = [](std::uint32_t i) -> std::uint32_t { return i * 2654435769U; };
  std::sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) { return place(a) < place(b); });
  return order;
}

}  // namespace

DenseMap::DenseMap(const slam::OdometryOptions& options, std::size_t memory)
    : voxel_(options.map_voxel), threads_(options.registration.threads), spool_(options.scratch_folder, memory) {}

void DenseMap::add(WholeScans scans, std::size_t anchor, const Pose& to_anchor) {
  if (scans.first && last_) last_->scan = std::move(*scans.first);
  if (!scans.present || !failure_.empty()) return;
  try {
    withThreads(threads_, [&] { mergeLastScan(); });
    const Pose pose = to_anchor * scans.present->pose;
    last_ = {std::move(*scans.present), anchor, pose};
  } catch (const std::bad_alloc&) {
    giveUp("the scans do not fit in the memory that is available");
  } catch (const std::runtime_error& error) {
    giveUp(error.what());
  }
}

void DenseMap::giveUp(const std::string& cause) {
  last_.reset();
  open_.reset();
  submaps_ = {};
  views_ = {};
  spool_ = Spool({}, 0);
  failure_ = cause;
}

void DenseMap::mergeLastScan() {
  constexpr std::size_t kMostCells = 2'000'000;
  constexpr double kBetweenViews =
      0.15;  // Seconds. A person who walks has by then left half of the place where they were.
  if (!last_) return;
  const auto& [scan, anchor, pose] = *last_;
  if (block_edge_ == 0) {
    channels_ = scan.points.channelNames();
    // With a voxel that is tiny for the scene, blocks of the usual size would each hold one point.
    block_edge_ = voxel_ * std::max(kVoxelsInABlock, std::round(scan.extent.radius / 2 / voxel_));
  }
  if (open_ && (anchor != open_anchor_ || open_->size() > kMostCells)) closeSubmap();
  // A submap's cells lie askew in the map's. At the full voxel, they would leave holes there.
  if (!open_) open_.emplace(voxel_ / 2, channels_, pose * scan.extent.center);
  open_anchor_ = anchor;
  open_->add(scan.points, pose);
  if (views_.empty() || !(std::abs(scan.time - last_view_time_) < kBetweenViews)) {
    views_.push_back({RangeGrid(scan, spool_), anchor, pose * Eigen::Translation3d(scan.sensor)});
    last_view_time_ = scan.time;
  }
  last_.reset();
}

void DenseMap::closeSubmap() {
  if (!open_) return;
  submaps_.push_back({Submap(open_->cloud(), block_edge_, spool_), open_anchor_});
  open_.reset();
}

void DenseMap::build(const std::vector<Pose>& anchors, const slam::MapVisitor& visit) {
  if (voxel_ == 0) throw std::logic_error("a dense map needs the option map_voxel");
  if (!failure_.empty()) throw std::runtime_error(failure_);
  withThreads(threads_, [&] {
    mergeLastScan();
    closeSubmap();
    const double edge = kBlocksInATile * block_edge_;
    std::map<std::array<double, 3>, std::vector<BlockIndex>> tiles;
    for (std::uint32_t s = 0; s < submaps_.size(); ++s) {
      for (std::uint32_t b = 0; b < submaps_[s].submap.blocks(); ++b) {
        const Eigen::AlignedBox3d bounds = submaps_[s].submap.bounds(b, anchors[submaps_[s].anchor]);
        const Eigen::Array3d low = (bounds.min() / edge).array().floor();
        const Eigen::Array3d high = (bounds.max() / edge).array().floor();
        for (int corner = 0; corner < 8; ++corner) {  // A block is smaller than a tile.
          const Eigen::Array3d key = low + Eigen::Array3i(corner % 2, corner / 2 % 2, corner / 4).cast<double>();
          if ((key <= high).all()) tiles[{key.x(), key.y(), key.z()}].push_back({s, b});
        }
      }
    }
    for (const auto& [key, blocks] : tiles) {
      const Eigen::Vector3d corner = edge * Eigen::Vector3d(key.data());
      const Eigen::AlignedBox3d tile(corner, corner + Eigen::Vector3d::Constant(edge));
      const ChannelCloud part = withoutTrails(gather(tile, blocks, anchors), tile, anchors);
      if (part.size() > 0) visit(part);
    }
  });
}

ChannelCloud DenseMap::whole(const std::vector<Pose>& anchors) {
  std::vector<ChannelCloud> parts;
  std::size_t size = 0;
  build(anchors, [&](const ChannelCloud& part) {
    parts.push_back(part);
    size += part.size();
  });
  if (parts.empty()) return {};
  ChannelCloud map(size, channels_, anchors[0].translation());
  std::size_t next = 0;
  for (ChannelCloud& part : parts) {
    for (std::size_t c = 0; c < channels_.size(); ++c) std::copy_n(part.channel(c), part.size(), map.channel(c) + next);
    for (std::size_t i = 0; i < part.size(); ++i) map.setPosition(next++, part.position(i));
    part = {};
  }
  return map;
}

/// The mean of each voxel of a tile.
ChannelCloud DenseMap::gather(const Eigen::AlignedBox3d& tile, const std::vector<BlockIndex>& blocks,
                              const std::vector<Pose>& anchors) const {
  const auto edge = static_cast<float>(tile.sizes().x());
  VoxelGrid grid(Eigen::Vector3d::Constant(voxel_), channels_.size());
  for (const BlockIndex& index : blocks) {
    const auto& [submap, anchor] = submaps_[index.submap];
    Table points = submap.read(index.block, Eigen::Translation3d(-tile.min()) * anchors[anchor]);
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Eigen::Vector3f position = points.vector(0, i);
      if (position.minCoeff() < 0 || position.maxCoeff() >= edge) points[0][i] = kNaN;
    }
    for (std::size_t first = 0; first < points.size(); first += kBlockSize)
      grid.add(points.rows().fromColumn(first), std::min(kBlockSize, points.size() - first), 0);
  }
  return grid.means(channels_, tile.min());
}

/// A point has moved if more scans have looked through its place than have seen it there.
ChannelCloud DenseMap::withoutTrails(const ChannelCloud& cloud, const Eigen::AlignedBox3d& tile,
                                     const std::vector<Pose>& anchors) const {
  constexpr std::size_t kMostViews = 200;
  constexpr float kLeastMisses = 1.5F;  // One scan alone may be wrong.
  constexpr float kClearLead = 6;       // After which no more scans are asked about a point.
  std::vector<const AnchoredView*> near;
  for (const AnchoredView& view : views_) {
    const Eigen::Vector3d place = anchors[view.anchor] * view.sensor.translation();
    if (tile.exteriorDistance(place) < view.ranges.reach()) near.push_back(&view);
  }
  std::vector<std::uint32_t> order = scatteredOrder(near.size());
  order.resize(std::min(order.size(), kMostViews));

  std::vector<float> seen(cloud.size());
  std::vector<float> missed(cloud.size());
  std::vector<std::uint32_t> undecided(cloud.size());
  std::iota(undecided.begin(), undecided.end(), 0);
  for (const std::uint32_t k : order) {
    if (undecided.empty()) break;
    const Pose to_sensor =
        (anchors[near[k]->anchor] * near[k]->sensor).inverse() * Eigen::Translation3d(cloud.origin());
    near[k]->ranges.vote(cloud.table(), undecided, to_sensor, voxel_, seen, missed);
    const auto is_decided = [&](std::uint32_t i) { return std::abs(seen[i] - missed[i]) >= kClearLead; };
    undecided.erase(std::remove_if(undecided.begin(), undecided.end(), is_decided), undecided.end());
  }

  std::vector<std::uint32_t> kept;
  for (std::uint32_t i = 0; i < cloud.size(); ++i) {
    if (missed[i] <= std::max(seen[i], kLeastMisses)) kept.push_back(i);
  }
  ChannelCloud still(0, channels_, cloud.origin());
  still.table() = cloud.table().select(kept, 0, cloud.table().height());
  return still;
}

}  // namespace mcreg::detail
