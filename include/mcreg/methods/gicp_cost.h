#pragma once

#include <mcreg/methods/matcher.h>
#include <mcreg/optimizer/cost.h>

namespace mcreg::detail {

/// The GICP cost, thesis (2.5), between two surfaces: ½ Σ ρ(dᵀ (C_B + R C_A Rᵀ)⁻¹ d) with d = T a - b. Its covariances
/// and search weights make it ICP, GICP, colour ICP, Korn's GICP or MCGICP. The channel residual is our addition.
class GicpCost final : public Cost {
 public:
  GicpCost(const Surface& source, const Surface& target, const MatchSettings& settings);

  std::size_t update(const Pose& pose) override;
  std::size_t size() const override { return source_.size(); }
  std::size_t alignment() const override { return kLanes; }
  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override;

 private:
  static constexpr double kChannelReach = 1.5;  // Voxels over which a gradient holds.
  // A channel's errors are mostly systematic (shading, a camera a little out of line or out of step), so it does not
  // get the weight that its noise would earn it. It still decides alone wherever the geometry says nothing.
  static constexpr float kChannelTrust = 0.15F;
  static constexpr std::size_t kLeastChannelPairs = 12;

  static PlainSurface plainSurface(const Surface& surface) {
    return {surface.positions().rows(), surface.channels.rows(), surface.shapes.rows()};
  }

  PairTask task() const;
  void fitGeometry();
  void fitChannel(std::size_t term, const Pose& pose);

  const Surface& source_;
  const Surface& target_;
  CostTerms kinds_;
  double voxel_;
  Matcher matcher_;
  std::vector<std::uint32_t> sample_;  ///< The points from which robust scales are taken.
  std::vector<ChannelTerm> terms_;
  RobustKernel kernel_;
  RecordTable pairs_;  ///< As Tiles.
};

inline GicpCost::GicpCost(const Surface& source, const Surface& target, const MatchSettings& settings)
    : source_(source),
      target_(target),
      kinds_(settings.terms),
      voxel_(std::max(source.voxel, target.voxel)),
      matcher_(source, target, settings),
      sample_(evenSample(source.size(), std::clamp<std::size_t>(source.size() / 8, 96, 384))) {
  if (kinds_.channels == ChannelRole::SearchAndResidual) {
    for (const std::size_t channel : sharedChannels(source, target))
      terms_.push_back({channel, unitGain(source, target, channel), 0, {}});
  }
  pairs_ = RecordTable(kLanes * (kSlopeRow + 4 * terms_.size()), divideRoundingUp(source.size(), kLanes));
}

inline PairTask GicpCost::task() const {
  return {plainSurface(source_),
          plainSurface(target_),
          terms_.data(),
          terms_.size(),
          kinds_.metric == Metric::PointToPoint,
          static_cast<float>(kChannelReach * voxel_),
          kernel_};
}

inline std::size_t GicpCost::update(const Pose& pose) {
  const PlainPose motion = plain(pose);
  const PairTask pair_task = task();
  const std::size_t matches = matcher_.match(pose, [&](Chunk chunk) {
    kernels::gatherPairs(pair_task, motion, &matcher_.indices()[chunk.first], chunk.first, chunk.count,
                         Tiles(pairs_.rows()));
  });
  parallelFor(terms_.size() + (kinds_.weights == Weights::Cauchy ? 1 : 0), [&](std::size_t term) {
    if (term < terms_.size()) {
      fitChannel(term, pose);
    } else {
      fitGeometry();
    }
  });
  return matches;
}

inline void GicpCost::fitGeometry() {
  std::vector<float> squares;
  squares.reserve(sample_.size());
  for (const std::uint32_t i : sample_) {
    if (matcher_.indices()[i] != kNoMatch) squares.push_back(Tiles(pairs_.rows()).at(i)[kMahalanobisRow][0]);
  }
  // dᵀ M d divides a squared distance across the surface by the sum of both ε.
  const double epsilon = kinds_.metric == Metric::PointToPoint ? 2 * kEpsilon : source_.epsilon + target_.epsilon;
  const auto floor = static_cast<float>(square(kLeastResidual * voxel_) / epsilon);
  kernel_ = RobustKernel::cauchy(std::max(robustVariance(squares), floor), kCauchyWidth);
}

/// Fits a gain and an offset for the exposure. The spread of what is left sets the channel's weight.
inline void GicpCost::fitChannel(std::size_t term, const Pose& pose) {
  ChannelTerm& fit = terms_[term];
  const std::size_t row = kSlopeRow + 4 * term;
  const Eigen::Isometry3f motion = pose.cast<float>();
  std::vector<Eigen::Vector2f> values;  // source, target
  values.reserve(sample_.size());
  Correlation moments;
  for (const std::uint32_t i : sample_) {
    const ConstRows pair = Tiles(pairs_.rows()).at(i);
    const auto vector = [&](std::size_t first) {
      return Eigen::Vector3f(*pair[first], *pair[first + 1], *pair[first + 2]);
    };
    const float there = *pair[row + 3];
    if (std::isnan(there)) continue;
    const Eigen::Vector3f d = motion * source_.positions().vector(0, i) - vector(kMatchRow);
    values.emplace_back(source_.channels[fit.channel][i], there + vector(row).dot(d));
    moments.add(values.back()[0], there);
  }
  fit.kernel = {0, 0};
  if (values.size() < kLeastChannelPairs) return;

  const bool related = moments.coefficient() > 0.7;
  fit.gain = related ? static_cast<float>(std::sqrt(moments.varianceB() / moments.varianceA()))
                     : unitGain(source_, target_, fit.channel);
  std::vector<float> residuals(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) residuals[i] = values[i][1] - fit.gain * values[i][0];
  fit.offset = median(residuals);
  for (float& residual : residuals) residual = square(residual - fit.offset);
  // On flat synthetic colours most residuals are zero; the edges' own error then sets the scale.
  const float floor = square(0.2F * target_.model.sigma[static_cast<Eigen::Index>(fit.channel)]);
  fit.kernel = RobustKernel::cauchy(std::max(robustVariance(residuals), floor), kCauchyWidth);
  fit.kernel.weight *= kChannelTrust;
}

inline Linearization GicpCost::linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const {
  return unpack(kernels::linearizePairs(task(), plain(pose), Tiles(pairs_.rows()), first, count));
}

}  // namespace mcreg::detail
