#include "verdict/overlap.h"

#include "optimizer/motion_sum.h"
#include "verdict/regional_count.h"

namespace mcreg::detail {
namespace {

using Eigen::Matrix3f;
using Eigen::Vector3f;

// In voxels.
constexpr float kOverlap = 1.5;    // A point this near to the other cloud lies on it.
constexpr float kExactFit = 0.2F;  // The σ of the gap between two samples of one surface, beside its roughness, ...
constexpr float kLooseFit = 0.7F;  // ... and between two that a sensor's distortion has bent apart.

/// Sums over near points.
struct OverlapSums {
  MotionSum motion, shape_support, shape_conflict, texture_support, texture_total;
  RegionalCount misses;
  std::array<Correlation, 4> values;  // Of the first channels.
  double near = 0, fits = 0, squared_gaps = 0;
  double overlapping = 0, squared_distances = 0, squared_levers = 0;
  Eigen::Vector3d levers = Eigen::Vector3d::Zero();
  double gap_products = 0, gap_pairs = 0;  // Over all pairs of different points in a region.

  void add(const OverlapSums& other) {
    motion.add(other.motion), shape_support.add(other.shape_support), shape_conflict.add(other.shape_conflict);
    texture_support.add(other.texture_support), texture_total.add(other.texture_total);
    misses.add(other.misses);
    for (std::size_t c = 0; c < values.size(); ++c) {
      Correlation& own = values[c];
      const Correlation& more = other.values[c];
      own = {own.weight + more.weight, own.a + more.a,   own.b + more.b,
             own.aa + more.aa,         own.ab + more.ab, own.bb + more.bb};
    }
    near += other.near, fits += other.fits, squared_gaps += other.squared_gaps;
    overlapping += other.overlapping, squared_distances += other.squared_distances;
    squared_levers += other.squared_levers, levers += other.levers;
    gap_products += other.gap_products, gap_pairs += other.gap_pairs;
  }
};

/// The gaps of one region. In the mean product of two of them noise cancels, and what they have in common stays.
struct Patch {
  std::size_t region = 0;
  Vector3f gaps = Vector3f::Zero();
  float weight = 0;

  void add(const Vector3f& gap, float fit, OverlapSums& sums) {
    sums.gap_products += fit * gap.dot(gaps), sums.gap_pairs += fit * weight;
    gaps += fit * gap, weight += fit;
  }
};

class OverlapComparison {
 public:
  OverlapComparison(const Surface& source, const Surface& target, const Pose& pose)
      : source_(source),
        target_(target),
        pose_(pose.cast<float>()),
        voxel_(static_cast<float>(std::max(source.voxel, target.voxel))),
        channels_(sharedChannels(source, target)) {}

  Evidence run(std::size_t sample_size) const {
    constexpr std::size_t kChunkSize = 8 * kLanes;
    const std::vector<std::uint32_t> sample = evenSample(source_.size(), sample_size);
    Table moved = source_.positions().select(sample, 0, 3);
    kernels::transformPoints(plain(pose_.cast<double>()), moved.rows(), sample.size(), moved.rows());
    std::vector<OverlapSums> parts(divideRoundingUp(sample.size(), kChunkSize));
    forEachChunk(sample.size(), kChunkSize, [&](Chunk chunk) {
      std::int32_t matches[kChunkSize];
      float squares[kChunkSize];
      target_.tree.nearest(moved.rows().fromColumn(chunk.first), {}, 0, chunk.count, kReach * voxel_, matches, squares);
      OverlapSums part;
      Patch patch;
      for (std::size_t s = 0; s < chunk.count; ++s) {
        const std::size_t region = RegionalCount::regionOf(chunk.first + s, sample.size());
        if (region != patch.region) patch = {region};
        if (matches[s] != kNoMatch)
          add(sample[chunk.first + s], matches[s], moved.vector(0, chunk.first + s), patch, part);
      }
      parts[chunk.index] = part;
    });
    OverlapSums sum;
    for (const OverlapSums& part : parts) sum.add(part);
    return conclude(sum, static_cast<double>(sample.size()));
  }

 private:
  void add(std::size_t i, std::size_t j, const Vector3f& position, Patch& patch, OverlapSums& sum) const {
    const Vector3f d = position - target_.positions().vector(0, j), lever = position - pose_.translation();
    const Vector3f b = target_.shapes.vector(kNormalRow, j);
    // Beside the edge of the other cloud there is nothing to agree or disagree with.
    if ((d - d.dot(b) * b).norm() > kOverlap * voxel_) return;
    Vector3f a = pose_.linear() * source_.shapes.vector(kNormalRow, i);
    if (a.dot(b) < 0) a = -a;
    const float roughness = source_.shapes[kRoughnessRow][i] + target_.shapes[kRoughnessRow][j];
    const auto likelihood = [&](float sigma) {
      return std::exp(-0.5F * square(d.dot(a + b) / 2) / (roughness + square(sigma * voxel_)));
    };
    const float fit = likelihood(kExactFit), inlier = likelihood(kLooseFit) * square(square(a.dot(b)));
    const float weight = std::min(normalWeight(source_, i, voxel_), normalWeight(target_, j, voxel_));

    sum.near += 1, sum.fits += fit, sum.squared_gaps += fit * square(d.dot(b));
    sum.motion.add(lever, Matrix3f::Identity());
    // The product of the two clouds' own normals loses their noise in the mean, where n nᵀ would count it as shape.
    sum.shape_support.add(lever, weight * inlier * a * b.transpose());
    sum.shape_conflict.add(lever, weight * (1 - inlier) / 2 * (a * a.transpose() + b * b.transpose()));
    patch.add(d.dot(b) * b, weight * inlier, sum);
    if (!channels_.empty()) addGradients(i, j, lever, fit, sum);
    if (d.norm() > kOverlap * voxel_) return sum.misses.add(patch.region, 1);
    for (std::size_t k = 0; k < std::min(channels_.size(), sum.values.size()); ++k) {
      const std::size_t c = channels_[k];
      const float own = source_.channels[c][i],
                  there = target_.channels[c][j] + d.dot(target_.shapes.vector(kGradientRow + 3 * c, j));
      if (!std::isnan(own + there)) sum.values[k].add(own, there);
    }
    sum.overlapping += 1;
    sum.squared_distances += d.squaredNorm();
    sum.levers += lever.cast<double>(), sum.squared_levers += lever.squaredNorm();
  }

  /// Likewise for gradients, in units of σ for each voxel; a point with a strong one counts as much as a normal.
  /// Shading, vignetting and the fall of a return with range have the same slope a few voxels away, and paint has not.
  /// So one factor of each product is taken less the gradient there, which leaves the mean for paint and 0 for them.
  void addGradients(std::size_t i, std::size_t j, const Vector3f& lever, float fit, OverlapSums& sum) const {
    const auto aside = [](std::size_t index, std::size_t size) { return std::min(index ^ (2 * kLeafSize), size - 1); };
    Matrix3f total = Matrix3f::Zero(), support = Matrix3f::Zero();
    auto strength = static_cast<float>(channels_.size());
    for (const std::size_t c : channels_) {
      if (std::isnan(source_.channels[c][i] + target_.channels[c][j])) continue;
      const std::size_t row = kGradientRow + 3 * c;
      const auto k = static_cast<Eigen::Index>(c);
      const Matrix3f turn = pose_.linear() * (voxel_ / source_.model.sigma[k]);
      const float scale = voxel_ / target_.model.sigma[k];
      const Vector3f a = turn * source_.shapes.vector(row, i), b = scale * target_.shapes.vector(row, j);
      const Vector3f a_detail = a - turn * source_.shapes.vector(row, aside(i, source_.size()));
      const Vector3f b_detail = b - scale * target_.shapes.vector(row, aside(j, target_.size()));
      total += (a * a_detail.transpose() + b * b_detail.transpose()) / 2;
      support += (a * b_detail.transpose() + b * a_detail.transpose()) / 2;
      strength += (a.squaredNorm() + b.squaredNorm()) / 2;
    }
    sum.texture_total.add(lever, total / strength), sum.texture_support.add(lever, fit / strength * support);
  }

  Evidence conclude(const OverlapSums& sum, double sampled) const {
    Evidence evidence;
    if (sum.overlapping == 0) return evidence;
    evidence.overlap = sum.overlapping / sampled;
    evidence.rmse = std::sqrt(sum.squared_distances / sum.overlapping);
    evidence.near_points = sum.near / sampled * static_cast<double>(source_.size());
    evidence.all.misses = sum.misses.total() / sum.near;
    evidence.diffuse.misses = sum.misses.total(evidence.movable()) / sum.near;
    evidence.gap = sum.fits > 0 ? std::sqrt(sum.squared_gaps / sum.fits) : 0;
    if (sum.gap_pairs > 0) {  // Less what noise alone could have put into that mean.
      const double chance = square(evidence.gap) / std::sqrt(sum.gap_pairs);
      evidence.distortion = std::sqrt(std::max(0.0, sum.gap_products / sum.gap_pairs - chance));
    }
    evidence.surface_agreement = sum.fits / sum.near;
    const double texture = sum.texture_total.translation.trace();
    evidence.textured = texture > 0.01 * sum.near;
    if (evidence.textured)
      evidence.channel_agreement = std::clamp(sum.texture_support.translation.trace() / texture, -1.0, 1.0);
    evidence.center = sum.levers / sum.overlapping;
    evidence.radius = std::sqrt(
        std::max<double>(sum.squared_levers / sum.overlapping - evidence.center.squaredNorm(), square(voxel_)));
    evidence.motion = sum.motion.mean(sum.near);
    evidence.motion.diagonal().head<3>().array() += square(voxel_);  // A voxel has a size even on a line of them.
    evidence.shape = {sum.shape_support.mean(sum.near), sum.shape_conflict.mean(sum.near)};
    if (!evidence.textured) return evidence;
    double best = 0;
    for (const Correlation& values : sum.values) best = std::max(best, values.coefficient());
    evidence.channel_misfit = std::sqrt(std::max(0.0, 1 - square(best)));
    evidence.texture.support = sum.texture_support.mean(sum.near);
    evidence.texture.conflict = sum.texture_total.mean(sum.near) - evidence.texture.support;
    return evidence;
  }

  const Surface& source_;
  const Surface& target_;
  Eigen::Isometry3f pose_;
  float voxel_;
  std::vector<std::size_t> channels_;
};

}  // namespace

Evidence compareOverlap(const Surface& source, const Surface& target, const Pose& pose, std::size_t sample_size) {
  return OverlapComparison(source, target, pose).run(sample_size);
}

}  // namespace mcreg::detail
