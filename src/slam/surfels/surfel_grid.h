#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/core/table.h>
#include <mcreg/search/cell_index.h>

#include <array>

namespace mcreg::detail {

/// The surface around one node of a lattice.
struct Surfel {
  Eigen::Vector3f mean = Eigen::Vector3f::Zero();
  std::array<float, 6> information{};  ///< xx, xy, xz, yy, yz, zz: across a plane, around a pole, all ways in a bush.
  float spacing = 0;                   ///< Of its lattice.
  bool formed = false;                 ///< Enough was seen to tell its shape.

  Eigen::Matrix3f matrix() const {
    const auto& m = information;
    return (Eigen::Matrix3f() << m[0], m[1], m[2], m[1], m[3], m[4], m[2], m[4], m[5]).finished();
  }
};

/// Surfaces at one scale, fitted across scans and updated in place. Each point adds its moments to the corners of its
/// cell with trilinear weights, so neighbouring surfels overlap, and one lookup finds the one that is centred best.
class SurfelGrid {
 public:
  /// A `planar` grid holds curves in the xy plane.
  SurfelGrid(double spacing, bool planar)
      : spacing_(static_cast<float>(spacing)), density_(1 / spacing_), planar_(planar) {}

  double spacing() const { return spacing_; }
  std::size_t size() const { return surfels_.size(); }

  /// Adds one scan's points, which `pose` takes into the grid's frame. `mileage` is the way travelled so far.
  void add(const Table& points, const Pose& pose, double mileage);

  /// The surfel of the node nearest to `position`, if it is formed.
  const Surfel* find(const Eigen::Vector3f& position) const {
    const std::uint32_t node = index_.find(nodeAt(position * density_));
    return node != CellIndex::kNone && surfels_[node].formed ? &surfels_[node] : nullptr;
  }

  /// Drops what has not been seen since `mileage`.
  void forgetBefore(double mileage);

  /// The surfels' means, in three rows.
  Table means() const;

 private:
  struct Node {
    Eigen::Matrix4f moments = Eigen::Matrix4f::Zero();  ///< Σ w u uᵀ for u = (the offset in cells, 1).
    float squared_weights = 0, fitted_weight = 0;
    std::uint16_t last_view = 0;
    std::uint8_t places = 0, last_place = 0;  ///< That it was seen from.
    float mileage = 0;
  };
  /// The nodes of the cell above a node; kNone until a point falls into it.
  using Corners = std::array<std::uint32_t, 8>;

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
  void fit(std::uint32_t node, const Eigen::Vector3f& sensor);

  float spacing_, density_;
  bool planar_;
  std::uint16_t view_ = 0;  ///< This and the next may wrap around: they only tell one from the one before.
  std::uint8_t place_ = 1;
  Eigen::Vector3f sensor_ = Eigen::Vector3f::Zero();  ///< At that place.
  CellIndex index_;
  std::vector<Node> nodes_;
  std::vector<Corners> corners_;
  std::vector<std::uint8_t> hits_;  ///< Points in the cell above each node.
  std::vector<Surfel> surfels_;
};

}  // namespace mcreg::detail
