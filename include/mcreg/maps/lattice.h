#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/maps/cell.h>
#include <mcreg/maps/node_index.h>
#include <mcreg/maps/point_pyramid.h>

#include <utility>

namespace mcreg::detail {

/// A cell, and the channels on it.
template <typename Cell>
struct CellView {
  const Cell* cell = nullptr;  ///< Null if there is none.
  const ChannelPatch* patches = nullptr;
};

/// One level of a VoxelMap: a Cell at each node of a lattice, updated in place.
///
/// Each point is added to the eight nodes around it, with trilinear weights. So neighbouring cells overlap, and a
/// single lookup finds the cell that is centred best on a position.
template <typename Cell>
class Lattice {
 public:
  /// A `planar` lattice holds curves in the xy plane.
  Lattice(double spacing, bool planar, std::size_t channels = 0)
      : spacing_(static_cast<float>(spacing)),
        density_(1 / spacing_),
        planar_(planar),
        channels_(channels),
        index_(planar) {}

  double spacing() const { return spacing_; }
  std::size_t size() const { return nodes_.size(); }

  /// Adds one scan's points, which `pose` takes into the lattice's frame. They have its channels, or none.
  void add(const Table& points, const Pose& pose, double distance_travelled,
           const Eigen::Vector3d& up = Eigen::Vector3d::UnitZ());

  /// The cell of the node nearest to `position`, unless it has seen too little.
  CellView<Cell> find(const Eigen::Vector3f& position) const {
    const std::uint32_t node = index_.find(NodeIndex::nodeAt(position * density_));
    const std::uint32_t cell = node != CellIndex::kNone ? cell_of_[node] : CellIndex::kNone;
    if (cell == CellIndex::kNone || !cells_[cell].usable) return {};
    return {&cells_[cell], patches_.data() + cell * channels_};
  }

  /// Drops the cells that were last seen before the sensor had travelled this far.
  void forgetBefore(double distance_travelled);

  /// The nodes' means, in three rows.
  Table means() const;

 private:
  struct Node {
    Moments moments;
    std::uint16_t last_scan = 0;
    std::uint8_t viewpoints = 0;
    std::uint8_t last_viewpoint = 0;
    float last_seen = 0;  ///< The distance travelled by then.
  };

  /// A point of a scan, in its voxel.
  struct Sample {
    Eigen::Vector3f above;  ///< From the voxel's lowest corner, in units of the spacing.
    std::uint32_t point;
    std::uint32_t voxel;
  };

  std::vector<Sample> locate(const Table& points, const Pose& pose);
  /// Calls `visit(node, offset, weight)` for each corner of a sample's voxel.
  template <typename Visit>
  void forEachCorner(const Sample& sample, const Visit& visit) const;
  void addChannels(const Table& points, const std::vector<Sample>& samples);
  std::uint32_t addCell();
  void fit(std::uint32_t node, const Eigen::Vector3f& sensor, const Eigen::Vector3f& up);

  Eigen::Vector3f meanOf(std::uint32_t node) const {
    const Moments& moments = nodes_[node].moments;
    return spacing_ *
           (Eigen::Vector3f(index_.key(node).coordinates) + moments.sums.col(3).head<3>() / moments.weight());
  }

  float spacing_;
  float density_;
  bool planar_;
  std::size_t channels_;
  // These two counters may wrap around, since each is only compared with its last value.
  std::uint16_t scan_ = 0;
  std::uint8_t viewpoint_ = 1;
  Eigen::Vector3f sensor_ = Eigen::Vector3f::Zero();  ///< At that viewpoint.

  NodeIndex index_;
  std::vector<Node> nodes_;
  std::vector<std::uint8_t> hits_;  ///< Points in the voxel above each node.
  /// Most nodes of a sparse scan never get enough points for a shape. Only those that do have a cell, and keep
  /// channels.
  std::vector<std::uint32_t> cell_of_;
  std::vector<Cell> cells_;
  // These two have an entry for each channel of each cell.
  std::vector<ChannelMoments> channel_moments_;
  std::vector<ChannelPatch> patches_;
};

template <typename Cell>
void Lattice<Cell>::add(const Table& points, const Pose& pose, double distance_travelled, const Eigen::Vector3d& up) {
  constexpr float kLeastSamples = 6;  // Effective points, for a shape in space.
  constexpr std::size_t kAhead = 4;   // Samples whose nodes are fetched early.
  const Eigen::Vector3f sensor = pose.translation().cast<float>();
  if ((sensor - sensor_).norm() > spacing_ / 4) {
    sensor_ = sensor;
    ++viewpoint_;
  }
  ++scan_;

  const std::vector<Sample> samples = locate(points, pose);
  std::vector<std::uint32_t> touched(samples.size() * index_.cornerCount() + 1);
  std::size_t count = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const NodeIndex::Corners& soon = index_.corners(samples[std::min(i + kAhead, samples.size() - 1)].voxel);
    for (const std::uint32_t node : soon) {
      __builtin_prefetch(&nodes_[node].moments);
      __builtin_prefetch(&nodes_[node].last_seen);
    }
    forEachCorner(samples[i], [&](std::uint32_t node, const Eigen::Vector4f& offset, float weight) {
      nodes_[node].moments.add(offset, weight);
      touched[count] = node;
      count += std::exchange(nodes_[node].last_scan, scan_) != scan_ ? 1 : 0;
    });
  }
  touched.resize(count);

  std::vector<std::uint32_t> grown;
  for (const std::uint32_t index : touched) {
    Node& node = nodes_[index];
    if (std::exchange(node.last_viewpoint, viewpoint_) != viewpoint_ && node.viewpoints < 255) ++node.viewpoints;
    node.last_seen = static_cast<float>(distance_travelled);
    if (!node.moments.hasGrown()) continue;
    node.moments.fitted_weight = node.moments.weight();
    if (!(node.moments.samples() >= (planar_ ? 2 : kLeastSamples))) continue;
    if (cell_of_[index] == CellIndex::kNone) cell_of_[index] = addCell();
    grown.push_back(index);
  }
  addChannels(points, samples);
  for (const std::uint32_t node : grown) fit(node, sensor, up.cast<float>());
}

template <typename Cell>
std::vector<typename Lattice<Cell>::Sample> Lattice<Cell>::locate(const Table& points, const Pose& pose) {
  constexpr int kAmpleHits = 12;  // A voxel with so many points takes only every fourth.
  const Eigen::Affine3f to_lattice = (Eigen::Scaling(1.0 / spacing_) * pose).template cast<float>();
  std::vector<Sample> samples;
  std::vector<CellKey> keys;
  samples.reserve(points.size());
  keys.reserve(points.size());
  for (std::uint32_t i = 0; i < points.size(); ++i) {
    Eigen::Vector3f position = to_lattice * points.vector(0, i);
    if (planar_) position.z() = 0;
    const CellKey key = NodeIndex::nodeAt(position - Eigen::Vector3f::Constant(0.5F));
    const Eigen::Vector3f above = position - Eigen::Vector3f(key.coordinates);
    if (!(above.cwiseAbs().maxCoeff() <= 1)) continue;  // Too far out for the lattice's coordinates.
    samples.push_back({above, i, 0});
    keys.push_back(key);
  }
  const std::vector<std::uint32_t> voxels = index_.insertVoxels(keys);
  nodes_.resize(index_.size());
  hits_.resize(index_.size());
  cell_of_.resize(index_.size(), CellIndex::kNone);

  std::size_t kept = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    std::uint8_t& hits = hits_[voxels[i]];
    hits = hits + 1 < kAmpleHits + 4 ? hits + 1 : kAmpleHits;
    samples[kept] = {samples[i].above, samples[i].point, voxels[i]};
    kept += hits <= kAmpleHits ? 1 : 0;
  }
  samples.resize(kept);
  return samples;
}

template <typename Cell>
template <typename Visit>
void Lattice<Cell>::forEachCorner(const Sample& sample, const Visit& visit) const {
  const NodeIndex::Corners corners = index_.corners(sample.voxel);
  const Eigen::Vector3f shares[2] = {Eigen::Vector3f::Ones() - sample.above, sample.above};
  const Eigen::Vector4f from_first(sample.above.x(), sample.above.y(), sample.above.z(), 1);
#pragma GCC unroll 8
  for (int k = 0; k < 8; ++k) {
    if (k == 4 && planar_) return;
    visit(corners[k], Eigen::Vector4f(from_first - NodeIndex::cornerOffset(k)),
          shares[k % 2].x() * shares[k / 2 % 2].y() * shares[k / 4].z());
  }
}

template <typename Cell>
void Lattice<Cell>::addChannels(const Table& points, const std::vector<Sample>& samples) {
  for (std::size_t c = 0; c < channelCountOf(points); ++c) {
    const float* values = points[kChannelRow + c];
    for (const Sample& sample : samples) {
      const float value = values[sample.point];
      if (std::isnan(value)) continue;
      forEachCorner(sample, [&](std::uint32_t node, const Eigen::Vector4f& offset, float weight) {
        if (cell_of_[node] != CellIndex::kNone)
          channel_moments_[cell_of_[node] * channels_ + c].add(offset, weight, value);
      });
    }
  }
}

template <typename Cell>
std::uint32_t Lattice<Cell>::addCell() {
  cells_.emplace_back();
  for (std::size_t c = 0; c < channels_; ++c) {
    channel_moments_.emplace_back();
    patches_.emplace_back();
  }
  return static_cast<std::uint32_t>(cells_.size() - 1);
}

template <typename Cell>
void Lattice<Cell>::fit(std::uint32_t node, const Eigen::Vector3f& sensor, const Eigen::Vector3f& up) {
  constexpr float kMostWeight = 200;  // Beyond this, old points fade, so that the map can follow a change.
  Moments& moments = nodes_[node].moments;
  Cell& cell = cells_[cell_of_[node]];
  cell.mean = meanOf(node);
  cell.spacing = spacing_;
  const NodeShape shape{moments.scatter(),      moments.samples(), spacing_, planar_, cell.mean - sensor, up,
                        nodes_[node].viewpoints};
  const std::size_t first = cell_of_[node] * channels_;
  fitChannels(moments, shape, channel_moments_.data() + first, channels_, patches_.data() + first);
  cell.fit(shape, patches_.data() + first);
  if (moments.weight() <= kMostWeight) return;
  moments.fade();
  for (std::size_t c = 0; c < channels_; ++c) channel_moments_[first + c].fade();
}

template <typename Cell>
void Lattice<Cell>::forgetBefore(double distance_travelled) {
  // What stays moves up in place, since fresh memory costs more than all the rest.
  std::vector<CellKey> keys;
  std::vector<std::uint32_t> owners(cells_.size(), CellIndex::kNone);
  for (std::uint32_t node = 0; node < size(); ++node) {
    if (nodes_[node].last_seen < distance_travelled) continue;
    const auto place = static_cast<std::uint32_t>(keys.size());
    keys.push_back(index_.key(node));
    nodes_[place] = nodes_[node];
    hits_[place] = hits_[node];
    if (cell_of_[node] != CellIndex::kNone) owners[cell_of_[node]] = place;
  }
  if (keys.size() == size()) return;
  nodes_.resize(keys.size());
  hits_.resize(keys.size());
  cell_of_.assign(keys.size(), CellIndex::kNone);
  index_.replaceNodes(keys);

  std::uint32_t kept = 0;
  for (std::size_t cell = 0; cell < owners.size(); ++cell) {
    if (owners[cell] == CellIndex::kNone) continue;
    cells_[kept] = cells_[cell];
    for (std::size_t c = 0; c < channels_; ++c) {
      channel_moments_[kept * channels_ + c] = channel_moments_[cell * channels_ + c];
      patches_[kept * channels_ + c] = patches_[cell * channels_ + c];
    }
    cell_of_[owners[cell]] = kept++;
  }
  cells_.resize(kept);
  channel_moments_.resize(kept * channels_);
  patches_.resize(kept * channels_);
}

template <typename Cell>
Table Lattice<Cell>::means() const {
  std::vector<std::uint32_t> seen;
  for (std::uint32_t node = 0; node < size(); ++node) {
    if (nodes_[node].moments.weight() > 0.1F) seen.push_back(node);
  }
  Table points(3, seen.size());
  for (std::size_t i = 0; i < seen.size(); ++i) points.setVector(0, i, meanOf(seen[i]));
  return points;
}

}  // namespace mcreg::detail
