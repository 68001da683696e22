#include "engine/verdict/overlap.h"

#include <mcreg/optimizer/motion_sum.h>

#include "engine/verdict/regional_count.h"
#include "kernels/overlap.h"

namespace mcreg::detail {
namespace {

using Eigen::Vector3f;

constexpr std::size_t kChunkSize = 8 * kLanes;

/// Sums over near points.
struct OverlapSums {
  std::array<Linearization, kForms> forms;
  RegionalCount misses;
  std::array<Correlation, 4> values;  // Of the first channels.
  double near = 0, fits = 0, squared_gaps = 0;
  double overlapping = 0, squared_distances = 0, squared_levers = 0;
  Eigen::Vector3d levers = Eigen::Vector3d::Zero();
  double gap_products = 0, gap_pairs = 0;  // Over all pairs of different points in a region.

  void add(const OverlapSums& other) {
    for (std::size_t form = 0; form < kForms; ++form) forms[form] += other.forms[form];
    misses.add(other.misses);
    for (std::size_t c = 0; c < values.size(); ++c) {
      Correlation& own = values[c];
      const Correlation& more = other.values[c];
      own = {own.weight + more.weight, own.a + more.a,   own.b + more.b,
             own.aa + more.aa,         own.ab + more.ab, own.bb + more.bb};
    }
    near += other.near;
    fits += other.fits;
    squared_gaps += other.squared_gaps;
    overlapping += other.overlapping;
    squared_distances += other.squared_distances;
    squared_levers += other.squared_levers;
    levers += other.levers;
    gap_products += other.gap_products;
    gap_pairs += other.gap_pairs;
  }
};

/// The gaps of one region. In the mean product of two of them noise cancels, and what they have in common stays.
struct Patch {
  std::size_t region = 0;
  Vector3f gaps = Vector3f::Zero();
  float weight = 0;

  void add(const Vector3f& gap, float fit, OverlapSums& sums) {
    sums.gap_products += fit * gap.dot(gaps);
    sums.gap_pairs += fit * weight;
    gaps += fit * gap;
    weight += fit;
  }
};

class OverlapComparison {
 public:
  OverlapComparison(const Surface& source, const Surface& target, const Pose& pose)
      : source_(source),
        target_(target),
        pose_(plain(pose)),
        voxel_(static_cast<float>(std::max(source.voxel, target.voxel))) {
    for (const std::size_t c : sharedChannels(source, target)) {
      const auto k = static_cast<Eigen::Index>(c);
      channels_.push_back({c, voxel_ / source.model.sigma[k], voxel_ / target.model.sigma[k]});
    }
  }

  Evidence run(std::size_t sample_size) const {
    const std::vector<std::uint32_t> sample = evenSample(source_.size(), sample_size);
    std::vector<OverlapSums> parts(divideRoundingUp(sample.size(), kChunkSize));
    forEachChunk(sample.size(), kChunkSize, [&](Chunk chunk) { parts[chunk.index] = compare(sample, chunk); });
    OverlapSums sum;
    for (const OverlapSums& part : parts) sum.add(part);
    return conclude(sum, static_cast<double>(sample.size()));
  }

 private:
  OverlapSums compare(const std::vector<std::uint32_t>& sample, Chunk chunk) const {
    Table moved(3, chunk.count, kUnset);
    for (std::size_t s = 0; s < chunk.count; ++s)
      moved.setVector(0, s, source_.shapes.vector(kPositionField, sample[chunk.first + s]));
    kernels::transformPoints(pose_, moved.rows(), chunk.count, moved.rows());
    std::int32_t matches[kChunkSize];
    float squares[kChunkSize];
    target_.tree.nearest(moved.rows(), {}, 0, chunk.count, kReach * voxel_, matches, squares);

    // A point a few voxels away: in the tree's order, that is about 32 places on.
    const auto aside = [](std::size_t index, std::size_t size) {
      return static_cast<std::int32_t>(std::min(index ^ 32U, size - 1));
    };
    std::int32_t points[4][kChunkSize] = {};
    float weights[kChunkSize] = {};
    std::size_t regions[kChunkSize], count = 0;
    for (std::size_t s = 0; s < chunk.count; ++s) {
      if (matches[s] == kNoMatch) continue;
      const std::size_t i = sample[chunk.first + s], j = matches[s];
      points[0][count] = static_cast<std::int32_t>(i);
      points[1][count] = matches[s];
      points[2][count] = aside(i, source_.size());
      points[3][count] = aside(j, target_.size());
      weights[count] = std::min(normalWeight(source_, i, voxel_), normalWeight(target_, j, voxel_));
      regions[count++] = RegionalCount::regionOf(chunk.first + s, sample.size());
    }
    Table found(kValueRow + 2 * channels_.size(), count, kUnset);
    PlainSums forms[kForms];
    kernels::comparePairs(
        {source_.shapes.rows(), target_.shapes.rows(), pose_, voxel_, channels_.data(), channels_.size()},
        {count, points[0], points[1], points[2], points[3], weights}, found.rows(), forms);
    OverlapSums sum = tally(found, regions);
    for (std::size_t form = 0; form < kForms; ++form) sum.forms[form] = unpack(forms[form]);
    return sum;
  }

  OverlapSums tally(const Table& found, const std::size_t* regions) const {
    OverlapSums sum;
    Patch patch;
    for (std::size_t i = 0; i < found.size(); ++i) {
      // Beside the edge of the other cloud there is nothing to agree or disagree with.
      if (found[kNearRow][i] == 0) continue;
      if (regions[i] != patch.region) patch = {regions[i]};
      const Vector3f gap = found.vector(kGapRow, i), lever = found.vector(kLeverRow, i);
      sum.near += 1;
      sum.fits += found[kFitRow][i];
      sum.squared_gaps += found[kFitRow][i] * gap.squaredNorm();
      patch.add(gap, found[kInlierRow][i], sum);
      if (found[kOnSurfaceRow][i] == 0) {
        sum.misses.add(patch.region, 1);
        continue;
      }
      for (std::size_t k = 0; k < std::min(channels_.size(), sum.values.size()); ++k) {
        const float own = found[kValueRow + 2 * k][i], there = found[kValueRow + 2 * k + 1][i];
        if (!std::isnan(own + there)) sum.values[k].add(own, there);
      }
      sum.overlapping += 1;
      sum.squared_distances += found[kSquaredDistanceRow][i];
      sum.levers += lever.cast<double>();
      sum.squared_levers += lever.squaredNorm();
    }
    return sum;
  }

  Evidence conclude(const OverlapSums& sum, double sampled) const {
    Evidence evidence;
    if (sum.overlapping == 0) return evidence;
    const auto mean = [&](OverlapForm form) -> Matrix6d { return sum.forms[form].hessian / sum.near; };
    evidence.overlap = sum.overlapping / sampled;
    evidence.rmse = std::sqrt(sum.squared_distances / sum.overlapping);
    evidence.near_share = sum.near / sampled;
    evidence.near_points = evidence.near_share * static_cast<double>(source_.size());
    evidence.all.misses = sum.misses.total() / sum.near;
    evidence.diffuse.misses = sum.misses.total(evidence.movableShare()) / sum.near;
    evidence.gap = sum.fits > 0 ? std::sqrt(sum.squared_gaps / sum.fits) : 0;
    if (sum.gap_pairs > 0) {  // Subtract what noise alone could have put into that mean.
      const double chance = square(evidence.gap) / std::sqrt(sum.gap_pairs);
      evidence.distortion = std::sqrt(std::max(0.0, sum.gap_products / sum.gap_pairs - chance));
    }
    evidence.surface_agreement = sum.fits / sum.near;
    const double texture = sum.forms[kTextureTotal].hessian.diagonal().tail<3>().sum();
    evidence.textured = texture > kFirmInformation * sum.near;
    if (evidence.textured)
      evidence.channel_agreement =
          std::clamp(sum.forms[kTextureSupport].hessian.diagonal().tail<3>().sum() / texture, -1.0, 1.0);
    evidence.center = sum.levers / sum.overlapping;
    evidence.radius = std::sqrt(
        std::max<double>(sum.squared_levers / sum.overlapping - evidence.center.squaredNorm(), square(voxel_)));
    evidence.motion = mean(kMotion);
    evidence.motion.diagonal().head<3>().array() += square(voxel_);  // Keeps it invertible for points on a line.
    evidence.shape = {mean(kShapeSupport), mean(kShapeConflict)};
    if (!evidence.textured) return evidence;
    double best = 0;
    for (const Correlation& values : sum.values) best = std::max(best, values.coefficient());
    evidence.channel_misfit = std::sqrt(std::max(0.0, 1 - square(best)));
    evidence.texture.support = mean(kTextureSupport);
    evidence.texture.conflict = mean(kTextureTotal) - evidence.texture.support;
    return evidence;
  }

  const Surface& source_;
  const Surface& target_;
  PlainPose pose_;
  float voxel_;
  std::vector<ChannelScales> channels_;
};

}  // namespace

Evidence compareOverlap(const Surface& source, const Surface& target, const Pose& pose, std::size_t sample_size) {
  return OverlapComparison(source, target, pose).run(sample_size);
}

}  // namespace mcreg::detail
