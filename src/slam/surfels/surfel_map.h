#pragma once

#include <mcreg/core/extent.h>

#include "slam/surfels/surfel_grid.h"

namespace mcreg::detail {

inline constexpr std::size_t kSurfelLevels = 4;

/// A scan's positions in its sensor's frame, for each level of a SurfelMap: a point for each half of its spacing.
struct PointPyramid {
  /// A voxel weighs as much as it has returns: a camera measures what is near far better. A sensor that looks
  /// `all_around` does not, and has most returns on the ground beside it, so for it the root counts.
  PointPyramid(const CloudView& cloud, double finest, bool all_around);

  /// About `count` points of a level, drawn by their weights.
  Table sample(std::size_t level, std::size_t count) const;

  double voxel;
  std::array<Table, kSurfelLevels> levels;  ///< x, y, z, and the weight.
};

/// Surfels at four scales, each twice the one before. Where the scans are sparse, only the coarser ones form.
class SurfelMap {
 public:
  /// The finest surfels are two voxels apart.
  SurfelMap(double voxel, bool planar);

  double voxel() const { return levels_[0].spacing() / 2; }
  bool planar() const { return planar_; }

  void add(const PointPyramid& scan, const Pose& pose, double mileage);

  /// The finest surfel at `position` of `level` and the next two, or null.
  const Surfel* find(const Eigen::Vector3f& position, std::size_t level) const {
    for (const std::size_t end = std::min(level + 3, kSurfelLevels); level < end; ++level) {
      if (const Surfel* surfel = levels_[level].find(position)) return surfel;
    }
    return nullptr;
  }

  /// Goes by octaves to `voxel`, keeping the levels that both scales share.
  void rescale(double voxel, double mileage);

  void forgetBefore(double mileage);

 private:
  bool planar_;
  std::vector<SurfelGrid> levels_;
};

}  // namespace mcreg::detail
