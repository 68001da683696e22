#pragma once

#include <mcreg/optimizer/cost.h>

#include <mcreg/optimizer/kernels.h>
#include "slam/surfels/surfel_map.h"

namespace mcreg::detail {

/// ½ Σ ρ(dᵀ M d) with d = T p - μ, between points and the surfels (μ, M) that they fall into: GICP with all of the
/// shape on the map's side, so that a scan need not be dense enough for normals of its own.
class SurfelCost final : public Cost {
 public:
  /// A point takes the surfel of `level`, or else a coarser one.
  SurfelCost(const Table& points, const SurfelMap& map, std::size_t level);

  std::size_t update(const Pose& pose) override;
  std::size_t size() const override { return points_.size(); }
  std::size_t chunkSize() const override { return 2048; }
  std::size_t alignment() const override { return kLanes; }
  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override;

 private:
  const Table& points_;
  const SurfelMap& map_;
  std::size_t level_;
  PairTask task_{};
  Table moved_;
  RecordTable pairs_;                   ///< As Tiles.
  std::vector<const Surfel*> surfels_;  ///< Each point's last match.
};

}  // namespace mcreg::detail
