#pragma once

#include <mcreg/methods/mcgicp/plane_cell.h>
#include <mcreg/optimizer/kernels.h>

namespace mcreg::detail {

/// ½ Σ ρ(dᵀ M d) with d = T p - μ, between points and the cells (μ, M) that they fall into. This is GICP with all of
/// the shape on the map's side, so a scan need not be dense enough for normals of its own.
class PlaneCellCost final : public Cost {
 public:
  /// A point takes the cell of `level`, or else a coarser one.
  PlaneCellCost(const Table& points, const VoxelMap<PlaneCell>& map, std::size_t level)
      : points_(points),
        map_(map),
        level_(level),
        moved_(3, points.size()),
        pairs_(kLanes * kSlopeRow, divideRoundingUp(points.size(), kLanes)),
        cells_(points.size()) {
    task_.source.positions = points.rows();
    for (std::size_t i = 0; i < size(); i += kLanes) {
      const Rows tile = Tiles(pairs_.rows()).at(i);
      for (std::size_t row = 0; row < kSlopeRow; ++row)
        std::fill_n(tile[row], kLanes, row == kMahalanobisRow ? kNaN : 0);
    }
  }

  std::size_t size() const override { return points_.size(); }
  std::size_t chunkSize() const override { return 2048; }
  std::size_t alignment() const override { return kLanes; }

  std::size_t update(const Pose& pose) override {
    kernels::transformPoints(plain(pose), points_.rows(), size(), moved_.rows());
    // About 50 residuals are enough to set the scale, so only every 16th or 4th match is used for it.
    const std::size_t skip_mask = size() > 512 ? 15 : size() > 128 ? 3 : 0;
    std::vector<float> squares;
    std::size_t matches = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      const Eigen::Vector3f position = moved_.vector(0, i);
      const PlaneCell* cell = map_.find(position, level_);
      if (std::exchange(cells_[i], cell) != cell) writeMatch(i, cell);
      if (cell == nullptr || (matches++ & skip_mask) != 0) continue;
      const Eigen::Vector3f d = position - cell->mean;
      squares.push_back(d.dot(cell->matrix() * d));
    }
    // Far from the answer the residuals set the scale, and near it the cells' own thickness does. Coarse levels are
    // lenient; otherwise a floor, which fits at any pose, would make outliers of all that stands on it.
    task_.kernel = RobustKernel::cauchy(std::max<float>(robustVariance(squares), level_ > 0 ? 9 : 0.6F), 1.5F);
    return matches;
  }

  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override {
    return unpack(kernels::linearizePairs(task_, plain(pose), Tiles(pairs_.rows()), first, count));
  }

 private:
  void writeMatch(std::size_t i, const PlaneCell* cell) {
    const PlaneCell& match = cell != nullptr ? *cell : PlaneCell();
    const Rows rows = Tiles(pairs_.rows()).at(i);
    *rows[kMahalanobisRow] = cell != nullptr ? 0 : kNaN;
    for (int k = 0; k < 3; ++k) *rows[kMatchRow + k] = match.mean[k];
    for (std::size_t k = 0; k < 6; ++k) *rows[kInformationRow + k] = match.information[k];
  }

  const Table& points_;
  const VoxelMap<PlaneCell>& map_;
  std::size_t level_;
  PairTask task_{};
  Table moved_;
  RecordTable pairs_;                    ///< As Tiles.
  std::vector<const PlaneCell*> cells_;  ///< Each point's last match.
};

}  // namespace mcreg::detail
