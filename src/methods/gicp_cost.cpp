#include "methods/gicp_cost.h"

namespace mcreg::detail {
namespace {

constexpr float kCauchyWidth = 2;      // Standard deviations at which a residual has half its weight.
constexpr double kChannelReach = 1.5;  // Voxels.
// A channel's errors are mostly systematic (shading, a camera a little out of line or out of step), so it does not get
// the weight that its noise would earn it. It still decides alone wherever the geometry says nothing.
constexpr float kChannelTrust = 0.15F;
constexpr std::size_t kLeastChannelPairs = 12;
constexpr std::size_t kSearchChunk = 4 * kLanes;

/// What takes a channel from the source's unit to the target's, as from 0..255 to 0..1. Under a factor of ten, it is
/// the views that differ.
float unitGain(const Surface& source, const Surface& target, std::size_t channel) {
  const float ratio = target.model.spread.data()[channel] / source.model.spread.data()[channel];
  return ratio < 10 && ratio > 0.1F ? 1 : ratio;
}

/// A channel that only the target can use would steer the search at random, so then it runs on position alone.
Table sourceFeatures(const Surface& source, const Surface& target) {
  const auto& useful = target.model.useful;
  const auto target_count = static_cast<std::size_t>(std::count(useful.begin(), useful.end(), true));
  if (sharedChannels(source, target).size() < target_count) return {};
  const Table& own = source.tree.features();
  if (target.search_weights.rows() == 0 && own.height() < target.tree.features().height()) return {};
  const auto weighted = static_cast<std::size_t>(target.search_weights.rows());
  const auto own_weighted = static_cast<std::size_t>(source.search_weights.rows());
  Table features(target.tree.features().height(), source.size(), kUnset);
  Eigen::VectorXf mean = target.model.mean;
  Eigen::MatrixXf weights = target.search_weights;
  for (const std::size_t channel : weighted > 0 ? sharedChannels(source, target) : std::vector<std::size_t>{}) {
    const auto c = static_cast<Eigen::Index>(channel);
    const float gain = unitGain(source, target, channel);
    if (gain == 1) continue;
    mean[c] = source.model.mean[c];
    weights.col(c) *= gain;
  }
  projectChannels(source.channels, mean, weights, features.rows());
  for (std::size_t row = weighted; row < features.height(); ++row) {  // Descriptors that need no common scale.
    std::copy_n(own[own_weighted + row - weighted], source.size(), features[row]);
  }
  return features;
}

PlainSurface plainSurface(const Surface& surface) {
  return {surface.positions().rows(), surface.channels.rows(), surface.shapes.rows()};
}

}  // namespace

std::vector<std::size_t> sharedChannels(const Surface& source, const Surface& target) {
  std::vector<std::size_t> shared;
  for (std::size_t c = 0; c < std::min(source.model.size(), target.model.size()); ++c) {
    if (source.model.useful[c] && target.model.useful[c]) shared.push_back(c);
  }
  return shared;
}

GicpCost::GicpCost(const Surface& source, const Surface& target, MatchSettings settings)
    : source_(source),
      target_(target),
      settings_(std::move(settings)),
      voxel_(std::max(source.voxel, target.voxel)),
      features_(settings_.terms.channels == ChannelRole::None ? Table() : sourceFeatures(source, target)),
      sample_(evenSample(source.size(), std::clamp<std::size_t>(source.size() / 8, 96, 384))),
      matches_{std::vector<std::int32_t>(padded(source.size())), std::vector<float>(padded(source.size()))} {
  if (settings_.terms.channels == ChannelRole::SearchAndResidual) {
    for (const std::size_t channel : sharedChannels(source, target))
      terms_.push_back({channel, unitGain(source, target, channel), 0, {}});
  }
  pairs_ = RecordTable(kLanes * (kSlopeRow + 4 * terms_.size()), divideRoundingUp(source.size(), kLanes));
}

PairTask GicpCost::task() const {
  return {plainSurface(source_),
          plainSurface(target_),
          terms_.data(),
          terms_.size(),
          settings_.terms.metric == Metric::PointToPoint,
          static_cast<float>(kChannelReach * voxel_),
          kernel_};
}

void GicpCost::search(const PlainPose& pose, Chunk chunk) {
  alignas(64) float moved[3][kSearchChunk];
  const Rows queries{moved[0], kSearchChunk};
  kernels::transformPoints(pose, source_.positions().rows().fromColumn(chunk.first), chunk.count, queries);
  const ConstRows features = features_.height() > 0 ? features_.rows().fromColumn(chunk.first) : Rows{};
  target_.tree.nearest(queries, features, features_.height(), chunk.count, static_cast<float>(settings_.max_distance),
                       &matches_.indices[chunk.first], &matches_.squared_distances[chunk.first]);
}

std::size_t GicpCost::update(const Pose& pose) {
  const PlainPose motion = plain(pose);
  const PairTask pair_task = task();
  const auto gather = [&](Chunk chunk) {
    kernels::gatherPairs(pair_task, motion, &matches_.indices[chunk.first], chunk.first, chunk.count,
                         Tiles(pairs_.rows()));
  };
  forEachChunk(size(), kSearchChunk, [&](Chunk chunk) {
    search(motion, chunk);
    if (!settings_.filter) gather(chunk);
  });
  if (settings_.filter) {
    settings_.filter(source_, target_, pose, matches_);
    forEachChunk(size(), kSearchChunk, gather);
  }
  parallelFor(terms_.size() + (settings_.terms.weights == Weights::Cauchy ? 1 : 0),
              [&](std::size_t term) { term < terms_.size() ? fitChannel(term, pose) : fitGeometry(); });
  const auto first = matches_.indices.begin();
  return size() - std::count(first, first + static_cast<std::ptrdiff_t>(size()), kNoMatch);
}

void GicpCost::fitGeometry() {
  std::vector<float> squares;
  squares.reserve(sample_.size());
  for (const std::uint32_t i : sample_) {
    if (matches_.indices[i] != kNoMatch) squares.push_back(Tiles(pairs_.rows()).at(i)[kMahalanobisRow][0]);
  }
  // Even with no noise, centroids lie a twentieth of a voxel off each other's planes; dᵀ M d counts that over 2ε.
  const double epsilon = settings_.terms.metric == Metric::PointToPoint ? kEpsilon : target_.epsilon;
  const auto floor = static_cast<float>(square(0.05 * voxel_) / (2 * epsilon));
  kernel_ = RobustKernel::cauchy(std::max(robustVariance(squares), floor), kCauchyWidth);
}

/// Exposure as a gain and an offset, then the spread of what is left: a channel that fits badly weighs little.
void GicpCost::fitChannel(std::size_t term, const Pose& pose) {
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

Linearization GicpCost::linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const {
  return unpack(kernels::linearizePairs(task(), plain(pose), Tiles(pairs_.rows()), first, count));
}

}  // namespace mcreg::detail
