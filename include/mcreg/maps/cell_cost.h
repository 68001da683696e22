#pragma once

#include <mcreg/maps/lattice.h>

#include <mcreg/optimizer/cost.h>
#include <mcreg/optimizer/kernels.h>

namespace mcreg::detail {

/// ½ Σ λ ρ(dᵀ M d) + ½ Σ ρ((c + g · d - c_p - exposure)² / σ²) with d = T p - μ, between points p and the cells that
/// they fall into. A cell has a mean μ and an information M, and for each channel a value c, a gradient g and a noise
/// σ. All of the shape is on the map's side, so a scan need not be dense enough for normals of its own.
template <typename Map>
class CellCost final : public Cost {
 public:
  /// A point takes the cell of `level`, or else a coarser one.
  CellCost(const Table& points, const Map& map, std::size_t level);

  std::size_t size() const override { return points_.size(); }
  std::size_t chunkSize() const override { return 2048; }
  std::size_t alignment() const override { return kLanes; }

  std::size_t update(const Pose& pose) override;

  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override {
    return unpack(kernels::linearizePairs(task_, plain(pose), Tiles(pairs_.rows()), first, count));
  }

 private:
  using Cell = typename Map::CellType;

  void writeMatch(std::size_t i, const CellView<Cell>& match);
  void fitChannel(std::size_t channel, const std::vector<std::uint32_t>& sample);

  const Table& points_;
  const Map& map_;
  std::size_t level_;
  std::vector<ChannelQuality> qualities_;  ///< For each channel that gives a residual.
  std::vector<ChannelTerm> terms_;
  PairTask task_{};
  Table moved_;
  /// 1 / σ of each channel at each point's cell. The kernel takes these for the source's channels, so its gain is the
  /// exposure.
  Table weights_;
  RecordTable pairs_;                       ///< As Tiles.
  std::vector<const Cell*> cells_;          ///< Each point's last match.
  std::vector<Eigen::Vector3f> looked_up_;  ///< Where it was then.
  std::vector<float> values_;               ///< The channels of one point.
};

template <typename Map>
CellCost<Map>::CellCost(const Table& points, const Map& map, std::size_t level)
    : points_(points),
      map_(map),
      level_(level),
      qualities_(channelCountOf(points) > 0 ? map.channelQualities() : std::vector<ChannelQuality>()),
      moved_(3, points.size()),
      weights_(qualities_.size(), points.size()),
      pairs_(kLanes * (kSlopeRow + 4 * qualities_.size()), divideRoundingUp(points.size(), kLanes)),
      cells_(points.size()),
      looked_up_(points.size(), Eigen::Vector3f::Constant(kNaN)),
      values_(channelCountOf(points)) {
  for (std::size_t c = 0; c < qualities_.size(); ++c) terms_.push_back({c, 0, 0, {0, 0}});
  task_.source = {points.rows(), weights_.rows(), {}};
  task_.terms = terms_.data();
  task_.term_count = terms_.size();
  for (std::size_t i = 0; i < size(); i += kLanes) {
    const Rows tile = Tiles(pairs_.rows()).at(i);
    for (std::size_t row = 0; row < kSlopeRow + 4 * terms_.size(); ++row)
      std::fill_n(tile[row], kLanes, row < kMahalanobisRow ? 0 : kNaN);
  }
}

template <typename Map>
std::size_t CellCost<Map>::update(const Pose& pose) {
  kernels::transformPoints(plain(pose), points_.rows(), size(), moved_.rows());
  // About 50 residuals are enough to set the scale, so only every 16th or 4th match is used for it.
  const std::size_t skip_mask = size() > 512 ? 15 : size() > 128 ? 3 : 0;
  // Cells overlap, so a point that has moved by a small part of one may keep its match.
  const auto slack = static_cast<float>(map_.spacing(level_) / 10);
  std::vector<std::uint32_t> sample;
  std::vector<float> squares;
  std::size_t matches = 0;
  for (std::uint32_t i = 0; i < size(); ++i) {
    const Eigen::Vector3f position = moved_.vector(0, i);
    if (!((position - looked_up_[i]).squaredNorm() < square(slack))) {
      looked_up_[i] = position;
      const CellView<Cell> match = map_.find(position, level_);
      if (std::exchange(cells_[i], match.cell) != match.cell) writeMatch(i, match);
    }
    if (cells_[i] == nullptr || (matches++ & skip_mask) != 0) continue;
    const Eigen::Vector3f d = position - cells_[i]->mean;
    squares.push_back(d.dot(cells_[i]->matrix() * d));
    sample.push_back(i);
  }
  // Far from the answer the residuals set the scale, and near it the cells' own thickness does. Coarse levels are
  // lenient; otherwise a floor, which fits at any pose, would make outliers of all that stands on it.
  task_.kernel = RobustKernel::cauchy(std::max<float>(robustVariance(squares), level_ > 0 ? 9 : 0.6F), 1.5F);
  for (std::size_t c = 0; c < terms_.size(); ++c) fitChannel(c, sample);
  return matches;
}

template <typename Map>
void CellCost<Map>::writeMatch(std::size_t i, const CellView<Cell>& match) {
  const Rows rows = Tiles(pairs_.rows()).at(i);
  if (match.cell == nullptr) {
    for (std::size_t k = 0; k < 6; ++k) *rows[kInformationRow + k] = 0;
    *rows[kMahalanobisRow] = kNaN;
    for (std::size_t c = 0; c < terms_.size(); ++c) *rows[kSlopeRow + 4 * c + 3] = kNaN;
    return;
  }
  for (std::size_t c = 0; c < values_.size(); ++c) values_[c] = points_[kChannelRow + c][i];
  // The finest cells are too small for their normals to be of use.
  const float likeness =
      level_ == kTextureLevel ? 0 : match.cell->matchWeight(match.patches, values_.data(), values_.size());
  *rows[kMahalanobisRow] = 0;
  for (int k = 0; k < 3; ++k) *rows[kMatchRow + k] = match.cell->mean[k];
  for (std::size_t k = 0; k < 6; ++k) *rows[kInformationRow + k] = likeness * match.cell->information[k];
  for (std::size_t c = 0; c < terms_.size(); ++c) {
    const ChannelPatch& patch = match.patches[c];
    const float weight = 1 / std::sqrt(patch.variance + qualities_[c].noise);
    const Eigen::Vector3f slope = weight * patch.slope();
    weights_[c][i] = weight;
    for (int k = 0; k < 3; ++k) *rows[kSlopeRow + 4 * c + k] = slope[k];
    *rows[kSlopeRow + 4 * c + 3] = weight * (patch.value - values_[c]);
  }
}

/// Fits the exposure. The spread of what is left sets the channel's weight.
template <typename Map>
void CellCost<Map>::fitChannel(std::size_t channel, const std::vector<std::uint32_t>& sample) {
  constexpr std::size_t kLeastResiduals = 8;
  const std::size_t row = kSlopeRow + 4 * channel;
  std::vector<float> residuals;
  std::vector<float> weights;
  residuals.reserve(sample.size());
  weights.reserve(sample.size());
  for (const std::uint32_t i : sample) {
    const ConstRows pair = Tiles(pairs_.rows()).at(i);
    const Eigen::Vector3f slope(*pair[row], *pair[row + 1], *pair[row + 2]);
    const float residual = *pair[row + 3] + slope.dot(moved_.vector(0, i) - cells_[i]->mean);
    if (std::isnan(residual)) continue;
    weights.push_back(weights_[channel][i]);
    residuals.push_back(residual / weights.back());
  }
  ChannelTerm& term = terms_[channel];
  term.kernel = {0, 0};
  if (residuals.size() < kLeastResiduals) return;
  std::vector<float> scratch = residuals;
  term.gain = median(scratch);
  for (std::size_t k = 0; k < residuals.size(); ++k) scratch[k] = square(weights[k] * (residuals[k] - term.gain));
  term.kernel = RobustKernel::cauchy(std::max(robustVariance(scratch), 0.5F), 2.5F);
  // The finest texture is used only where the shapes are faint. There it must outweigh the noise of their normals.
  const float trust = qualities_[channel].trust;
  term.kernel.weight *= level_ == kTextureLevel ? std::sqrt(trust) : trust;
}

}  // namespace mcreg::detail
