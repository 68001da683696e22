#pragma once

#include <mcreg/maps/incremental_map.h>
#include <mcreg/maps/lattice.h>

namespace mcreg::detail {

/// Cells on four lattices, each twice as coarse as the one before. Where the scans are sparse, only the coarser cells
/// become usable.
///
/// A Cell is what a method keeps at a node. PlaneCell in methods/mcgicp/ shows what it needs:
///  - `Sums`, with `add(offset, weight)`, `weight()` and `hasGrown()`;
///  - `fit(sums, node)`, which sets `mean` and `usable`;
///  - `contact(position, lever)`, for the evidence;
///  - `Cost`, which is made from `(points, map, level)`.
template <typename Cell>
class VoxelMap final : public IncrementalMap {
 public:
  /// The finest nodes are two voxels apart.
  VoxelMap(double voxel, bool planar) : planar_(planar) {
    for (std::size_t level = 0; level < kMapLevels; ++level) levels_.emplace_back(voxel * (2U << level), planar);
  }

  double voxel() const override { return levels_[0].spacing() / 2; }
  bool planar() const override { return planar_; }

  /// The finest usable cell at `position`, on `level` or the next two; or null.
  const Cell* find(const Eigen::Vector3f& position, std::size_t level) const {
    for (const std::size_t end = std::min(level + 3, kMapLevels); level < end; ++level) {
      if (const Cell* cell = levels_[level].find(position)) return cell;
    }
    return nullptr;
  }

  void add(const PointPyramid& scan, const Pose& pose, double distance_travelled) override {
    parallelFor(kMapLevels,
                [&](std::size_t level) { levels_[level].add(scan.levels[level], pose, distance_travelled); });
  }

  void rescale(double wanted, double distance_travelled) override {
    while (voxel() < wanted / 1.5) {
      Lattice<Cell> coarser(2 * levels_.back().spacing(), planar_);
      coarser.add(levels_.back().means(), Pose::Identity(), distance_travelled);
      levels_.erase(levels_.begin());
      levels_.push_back(std::move(coarser));
    }
    while (voxel() > wanted * 1.5) {  // The next coarser level serves until the new one has filled.
      levels_.pop_back();
      levels_.insert(levels_.begin(), Lattice<Cell>(levels_.front().spacing() / 2, planar_));
    }
  }

  void forgetBefore(double distance_travelled) override {
    parallelFor(kMapLevels, [&](std::size_t level) { levels_[level].forgetBefore(distance_travelled); });
  }

  std::unique_ptr<Cost> cost(const Table& points, std::size_t level) const override {
    return std::make_unique<typename Cell::Cost>(points, *this, level);
  }

  std::vector<Contact> contacts(const Table& points, const Pose& pose, std::size_t level) const override {
    const Eigen::Isometry3f motion = pose.cast<float>();
    std::vector<Contact> found;
    found.reserve(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      const Eigen::Vector3f lever = motion.linear() * points.vector(0, i);
      const Eigen::Vector3f position = lever + motion.translation();
      if (const Cell* cell = find(position, level)) found.push_back(cell->contact(position, lever));
    }
    return found;
  }

 private:
  bool planar_;
  std::vector<Lattice<Cell>> levels_;
};

}  // namespace mcreg::detail
