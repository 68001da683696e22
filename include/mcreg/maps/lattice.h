#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/core/table.h>
#include <mcreg/search/cell_index.h>

#include <array>
#include <utility>

namespace mcreg::detail {

/// What a cell is told when it is fitted to its sums.
struct NodeInfo {
  Eigen::Vector3f coordinates;  ///< Of its node, in units of the spacing.
  float spacing;
  bool planar;             ///< The lattice holds curves in the xy plane.
  Eigen::Vector3f sensor;  ///< Where the latest scan was taken.
  int viewpoints;          ///< How many places it has been seen from, up to 255.
};

/// One level of a VoxelMap: a Cell at each node of a lattice, updated in place.
///
/// Each point is added to the eight nodes around it, with trilinear weights. So neighbouring cells overlap, and a
/// single lookup finds the cell that is centred best on a position.
template <typename Cell>
class Lattice {
 public:
  /// A `planar` lattice holds curves in the xy plane.
  Lattice(double spacing, bool planar)
      : spacing_(static_cast<float>(spacing)), density_(1 / spacing_), planar_(planar) {}

  double spacing() const { return spacing_; }
  std::size_t size() const { return cells_.size(); }

  /// Adds one scan's points, which `pose` takes into the lattice's frame.
  void add(const Table& points, const Pose& pose, double distance_travelled);

  /// The cell of the node nearest to `position`, or null if it has seen too little.
  const Cell* find(const Eigen::Vector3f& position) const {
    const std::uint32_t node = index_.find(nodeAt(position * density_));
    return node != CellIndex::kNone && cells_[node].usable ? &cells_[node] : nullptr;
  }

  /// Drops the cells that were last seen before the sensor had travelled this far.
  void forgetBefore(double distance_travelled);

  /// The cells' means, in three rows.
  Table means() const;

 private:
  static constexpr int kAmpleHits = 12;  // A voxel with so many points takes only every fourth.

  struct Node {
    typename Cell::Sums sums;
    std::uint16_t last_scan = 0;
    std::uint8_t viewpoints = 0;
    std::uint8_t last_viewpoint = 0;
    float last_seen = 0;  ///< The distance travelled by then.
  };
  /// The eight nodes of the voxel above a node; kNone until a point falls into it.
  using Corners = std::array<std::uint32_t, 8>;

  static Eigen::Vector4f cornerOffset(int k) {
    return {static_cast<float>(k & 1), static_cast<float>(k >> 1 & 1), static_cast<float>(k >> 2), 0};
  }

  /// The node nearest to a position in cells. Adding 1.5 · 2²³ rounds a float, and leaves the whole number in its low
  /// bits.
  static CellKey nodeAt(const Eigen::Vector3f& cells) {
    constexpr float kRounder = 12582912;
    const std::array<float, 3> shifted{cells.x() + kRounder, cells.y() + kRounder, cells.z() + kRounder};
    std::array<std::uint32_t, 3> bits{};
    std::memcpy(bits.data(), shifted.data(), sizeof(bits));
    const std::uint32_t hash = bits[0] * 0x9E3779B1U + bits[1] * 0x85EBCA77U + bits[2] * 0xC2B2AE3DU;
    return {{shifted[0] - kRounder, shifted[1] - kRounder, shifted[2] - kRounder}, hash ^ (hash >> 15U)};
  }

  std::uint32_t insert(const CellKey& key);
  Corners cornersOf(const CellKey& cell);

  float spacing_, density_;
  bool planar_;
  // These two counters may wrap around, since each is only compared with its last value.
  std::uint16_t scan_ = 0;
  std::uint8_t viewpoint_ = 1;
  Eigen::Vector3f sensor_ = Eigen::Vector3f::Zero();  ///< At that viewpoint.
  CellIndex index_;
  std::vector<Node> nodes_;
  std::vector<Corners> corners_;
  std::vector<std::uint8_t> hits_;  ///< Points in the voxel above each node.
  std::vector<Cell> cells_;
};

template <typename Cell>
std::uint32_t Lattice<Cell>::insert(const CellKey& key) {
  const std::uint32_t node = index_.insert(key);
  if (node == nodes_.size()) {
    nodes_.emplace_back();
    cells_.emplace_back();
    corners_.push_back({CellIndex::kNone});
    hits_.push_back(0);
  }
  return node;
}

template <typename Cell>
typename Lattice<Cell>::Corners Lattice<Cell>::cornersOf(const CellKey& cell) {
  const std::uint32_t first = insert(cell);
  if (corners_[first][0] != CellIndex::kNone) return corners_[first];
  Corners corners{first};
  for (int k = 1; k < (planar_ ? 4 : 8); ++k)
    corners[k] = insert(nodeAt(Eigen::Vector3f(cell.coordinates) + cornerOffset(k).template head<3>()));
  corners_[first] = corners;
  return corners;
}

template <typename Cell>
void Lattice<Cell>::add(const Table& points, const Pose& pose, double distance_travelled) {
  const Eigen::Affine3f to_lattice = (Eigen::Scaling(1.0 / spacing_) * pose).template cast<float>();
  const Eigen::Vector3f sensor = pose.translation().cast<float>();
  if ((sensor - sensor_).norm() > spacing_ / 4) {
    sensor_ = sensor;
    ++viewpoint_;
  }
  ++scan_;
  std::array<Eigen::Vector4f, 8> offsets;
  for (int k = 0; k < 8; ++k) offsets[k] = cornerOffset(k);

  std::vector<std::uint32_t> touched;
  for (std::size_t i = 0; i < points.size(); ++i) {
    Eigen::Vector3f position = to_lattice * points.vector(0, i);
    if (planar_) position.z() = 0;
    const CellKey voxel = nodeAt(position - Eigen::Vector3f::Constant(0.5F));
    const Eigen::Vector3f above = position - Eigen::Vector3f(voxel.coordinates);
    if (!(above.cwiseAbs().maxCoeff() <= 1)) continue;  // Too far out for the lattice's coordinates.
    const Corners corners = cornersOf(voxel);
    std::uint8_t& hits = hits_[corners[0]];
    hits = hits + 1 < kAmpleHits + 4 ? hits + 1 : kAmpleHits;
    if (hits > kAmpleHits) continue;
    const Eigen::Vector3f shares[2] = {Eigen::Vector3f::Ones() - above, above};
    const Eigen::Vector4f from_first(above.x(), above.y(), above.z(), 1);
    for (int k = 0; k < (planar_ ? 4 : 8); ++k) {
      const float weight = shares[k % 2].x() * shares[k / 2 % 2].y() * shares[k / 4].z();
      Node& node = nodes_[corners[k]];
      node.sums.add(from_first - offsets[k], weight);
      if (std::exchange(node.last_scan, scan_) != scan_) touched.push_back(corners[k]);
    }
  }

  for (const std::uint32_t index : touched) {
    Node& node = nodes_[index];
    if (std::exchange(node.last_viewpoint, viewpoint_) != viewpoint_ && node.viewpoints < 255) ++node.viewpoints;
    node.last_seen = static_cast<float>(distance_travelled);
    if (!node.sums.hasGrown()) continue;
    cells_[index].fit(node.sums,
                      {Eigen::Vector3f(index_.key(index).coordinates), spacing_, planar_, sensor, node.viewpoints});
  }
}

template <typename Cell>
void Lattice<Cell>::forgetBefore(double distance_travelled) {
  Lattice kept(spacing_, planar_);
  kept.scan_ = scan_;
  kept.viewpoint_ = viewpoint_;
  kept.sensor_ = sensor_;
  for (std::size_t node = 0; node < size(); ++node) {
    if (nodes_[node].last_seen < distance_travelled) continue;
    const std::uint32_t place = kept.insert(index_.key(node));
    kept.nodes_[place] = nodes_[node];
    kept.cells_[place] = cells_[node];
    kept.hits_[place] = hits_[node];
  }
  *this = std::move(kept);
}

template <typename Cell>
Table Lattice<Cell>::means() const {
  std::vector<std::uint32_t> seen;
  for (std::uint32_t node = 0; node < size(); ++node) {
    if (nodes_[node].sums.weight() > 0.1F) seen.push_back(node);
  }
  Table points(3, seen.size());
  for (std::size_t i = 0; i < seen.size(); ++i) points.setVector(0, i, cells_[seen[i]].mean);
  return points;
}

}  // namespace mcreg::detail
