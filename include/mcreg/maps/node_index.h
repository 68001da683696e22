#pragma once

#include <mcreg/search/cell_index.h>

#include <array>

namespace mcreg::detail {

/// Numbers the nodes of a lattice, and knows the corners of each voxel between them. Positions are in units of the
/// spacing. A voxel has the number of its lowest corner.
class NodeIndex {
 public:
  using Corners = std::array<std::uint32_t, 8>;

  /// In a `planar` lattice, a voxel has only its four lower corners.
  explicit NodeIndex(bool planar) : corner_count_(planar ? 4 : 8) {}

  std::size_t size() const { return index_.size(); }
  int cornerCount() const { return corner_count_; }
  const CellKey& key(std::uint32_t node) const { return index_.key(node); }
  const Corners& corners(std::uint32_t voxel) const { return corners_[voxel]; }

  static Eigen::Vector4f cornerOffset(int k) {
    return {static_cast<float>(k & 1), static_cast<float>(k >> 1 & 1), static_cast<float>(k >> 2), 0};
  }

  /// The node nearest to a position. Adding 1.5 · 2²³ rounds a float, and leaves the whole number in its low bits.
  static CellKey nodeAt(const Eigen::Vector3f& position) {
    constexpr float kRounder = 12582912;
    const std::array<float, 3> shifted{position.x() + kRounder, position.y() + kRounder, position.z() + kRounder};
    std::array<std::uint32_t, 3> bits{};
    std::memcpy(bits.data(), shifted.data(), sizeof(bits));
    const std::uint32_t hash = bits[0] * 0x9E3779B1U + bits[1] * 0x85EBCA77U + bits[2] * 0xC2B2AE3DU;
    return {{shifted[0] - kRounder, shifted[1] - kRounder, shifted[2] - kRounder}, hash ^ (hash >> 15U)};
  }

  /// CellIndex::kNone if there is no such node.
  std::uint32_t find(const CellKey& key) const { return index_.find(key); }

  /// The number of each node, which is made if it is new. Many at once are far faster, since their cache misses
  /// overlap.
  std::vector<std::uint32_t> insertNodes(const std::vector<CellKey>& keys) {
    std::vector<std::uint32_t> nodes(keys.size());
    std::uint32_t makers[kBlockSize];
    for (std::size_t first = 0; first < keys.size(); first += kBlockSize)
      index_.insert(&keys[first], std::min(kBlockSize, keys.size() - first), &nodes[first], makers);
    corners_.resize(size(), {CellIndex::kNone});
    return nodes;
  }

  /// The same for voxels, with all of their corners.
  std::vector<std::uint32_t> insertVoxels(const std::vector<CellKey>& keys) {
    std::vector<std::uint32_t> voxels = insertNodes(keys);
    std::vector<std::uint32_t> fresh;
    std::vector<CellKey> missing;
    for (std::size_t i = 0; i < voxels.size(); ++i) {
      std::uint32_t& lowest = corners_[voxels[i]][0];
      if (lowest != CellIndex::kNone) continue;
      lowest = voxels[i];
      fresh.push_back(voxels[i]);
      for (int k = 1; k < corner_count_; ++k)
        missing.push_back(nodeAt(Eigen::Vector3f(keys[i].coordinates) + cornerOffset(k).head<3>()));
    }
    const std::vector<std::uint32_t> nodes = insertNodes(missing);
    const std::size_t others = corner_count_ - 1;
    for (std::size_t i = 0; i < fresh.size(); ++i) std::copy_n(&nodes[i * others], others, &corners_[fresh[i]][1]);
    return voxels;
  }

  /// Keeps only these nodes, numbered in this order.
  void replaceNodes(const std::vector<CellKey>& keys) {
    index_.clear();
    corners_.clear();
    insertNodes(keys);
  }

 private:
  int corner_count_;
  CellIndex index_;
  std::vector<Corners> corners_;  ///< The first is kNone until a point falls into that voxel.
};

}  // namespace mcreg::detail
