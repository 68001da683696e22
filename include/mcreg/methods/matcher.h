#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/covariance/surface.h>
#include <mcreg/optimizer/kernels.h>

#include <functional>
#include <vector>

namespace mcreg::detail {

/// For each source point: the index of its match, or kNoMatch, and the squared distance in the search's space.
struct Matches {
  std::vector<std::int32_t> indices;
  std::vector<float> squared_distances;
};

/// May remove matches by setting them to kNoMatch.
using MatchFilter = std::function<void(const Surface& source, const Surface& target, const Pose& pose, Matches&)>;

/// Writes a match within `max_distance`, or kNoMatch, for each source point.
using MatchFinder =
    std::function<void(const Surface& source, const Surface& target, const Pose& pose, double max_distance, Matches&)>;

/// What a short trial on a sample says of a pose.
enum class Outlook {
  Open,      ///< All points and iterations may be needed.
  Firm,      ///< The shapes hold it so well that more points would change nothing.
  Hopeless,  ///< It is so far from fitting that refining it would change nothing.
};

/// Where a caller can take part in the iterations.
struct Hooks {
  MatchFilter filter{};
  MatchFinder finder{};                          ///< Replaces the kd-tree.
  std::function<void(const Pose&)> observe{};    ///< Is shown each new pose.
  std::function<Outlook(const Pose&)> assess{};  ///< If set, the finest level begins with a trial.
};

enum class Metric { PlaneToPlane, PointToPoint };
enum class Weights { Equal, Cauchy };  ///< Cauchy's are scaled by the median residual.
enum class ChannelRole { None, Search, SearchAndResidual };

struct CostTerms {
  Metric metric = Metric::PlaneToPlane;
  Weights weights = Weights::Cauchy;
  ChannelRole channels = ChannelRole::SearchAndResidual;
};

inline constexpr CostTerms kShapeAlone = {Metric::PlaneToPlane, Weights::Cauchy, ChannelRole::None};

inline constexpr float kCauchyWidth = 2;  ///< Standard deviations at which a residual has half its weight.
/// In voxels. Even with no noise, the means of two samplings lie this far from each other's planes.
inline constexpr double kLeastResidual = 0.05;

}  // namespace mcreg::detail

namespace mcreg {

/// How a cost is to match two surfaces on one level.
struct MatchSettings {
  double max_distance = 0;  ///< The farthest that a match may be.

  /// @cond Not part of the public interface.
  detail::CostTerms terms{};
  detail::Hooks hooks{};
  /// @endcond
};

}  // namespace mcreg

namespace mcreg::detail {

/// What takes a channel from the source's unit to the target's, as from 0..255 to 0..1. Under a factor of ten, it is
/// the views that differ.
inline float unitGain(const Surface& source, const Surface& target, std::size_t channel) {
  const float ratio = target.model.spread.data()[channel] / source.model.spread.data()[channel];
  return ratio < 10 && ratio > 0.1F ? 1 : ratio;
}

/// The source's channels, weighted as the target's tree has them. If only the target can use some channel, it would
/// steer the search at random; then the result is empty, and the search uses position alone.
inline Table sourceFeatures(const Surface& source, const Surface& target) {
  const auto& useful = target.model.useful;
  const auto target_count = static_cast<std::size_t>(std::count(useful.begin(), useful.end(), true));
  if (sharedChannels(source, target).size() < target_count) return {};
  const Table& own = source.tree.features();
  if (target.search_weights.rows() == 0 && own.height() < target.tree.features().height()) return {};
  const auto weighted = static_cast<std::size_t>(target.search_weights.rows());
  const auto own_weighted = static_cast<std::size_t>(source.search_weights.rows());
  Table features(target.tree.features().height(), source.size(), kUnset);
  ChannelVector mean = target.model.mean;
  ChannelMatrix weights = target.search_weights;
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

/// Finds each source point's nearest target point in position and weighted channels, thesis (5.2).
class Matcher {
 public:
  Matcher(const Surface& source, const Surface& target, const MatchSettings& settings)
      : source_(source),
        target_(target),
        max_distance_(settings.max_distance),
        hooks_(settings.hooks),
        features_(settings.terms.channels == ChannelRole::None ? Table() : sourceFeatures(source, target)),
        matches_{std::vector<std::int32_t>(padded(source.size())), std::vector<float>(padded(source.size()))} {}

  /// The match of each source point, or kNoMatch.
  const std::vector<std::int32_t>& indices() const { return matches_.indices; }

  /// Matches at `pose`, and returns the number of matches. `use(chunk)` is called for each chunk of the source once its
  /// matches are final: at once if there is no hook, while they are still in the cache.
  template <typename Use>
  std::size_t match(const Pose& pose, const Use& use) {
    const PlainPose motion = plain(pose);
    const bool hooked = hooks_.finder || hooks_.filter;
    if (hooks_.finder) {
      hooks_.finder(source_, target_, pose, max_distance_, matches_);
    } else {
      forEachChunk(source_.size(), kChunkSize, [&](Chunk chunk) {
        search(motion, chunk);
        if (!hooked) use(chunk);
      });
    }
    if (hooks_.filter) hooks_.filter(source_, target_, pose, matches_);
    if (hooked) forEachChunk(source_.size(), kChunkSize, use);
    const auto first = matches_.indices.begin();
    return source_.size() - std::count(first, first + static_cast<std::ptrdiff_t>(source_.size()), kNoMatch);
  }

 private:
  static constexpr std::size_t kChunkSize = 4 * kLanes;

  void search(const PlainPose& pose, Chunk chunk) {
    alignas(64) float moved[3][kChunkSize];
    const Rows queries{moved[0], kChunkSize};
    kernels::transformPoints(pose, source_.positions().rows().fromColumn(chunk.first), chunk.count, queries);
    const ConstRows features = features_.height() > 0 ? features_.rows().fromColumn(chunk.first) : Rows{};
    target_.tree.nearest(queries, features, features_.height(), chunk.count, static_cast<float>(max_distance_),
                         &matches_.indices[chunk.first], &matches_.squared_distances[chunk.first]);
  }

  const Surface& source_;
  const Surface& target_;
  double max_distance_;
  Hooks hooks_;
  Table features_;
  Matches matches_;
};

}  // namespace mcreg::detail
