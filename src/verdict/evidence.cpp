#include "verdict/evidence.h"

#include <Eigen/Eigenvalues>

#include "methods/gicp_cost.h"

namespace mcreg::detail {
namespace {

using Eigen::Matrix3f;
using Eigen::Vector3f;

constexpr float kDenseSpan = 4;  // Square voxels: the neighbours' variance is under 2 where every voxel is filled.
constexpr float kReach = 3;      // Voxels within which a point is expected to fit the other cloud.
constexpr float kOverlap = 1.5;  // Voxels within which it lies on it.

/// Σ Jᵀ W J, for points that move by J δ = ω × lever + v.
struct MotionSum {
  Matrix3f rotation = Matrix3f::Zero(), cross = Matrix3f::Zero(), translation = Matrix3f::Zero();

  void add(const Vector3f& lever, const Matrix3f& w) {
    Matrix3f turned;
    for (int k = 0; k < 3; ++k) turned.col(k) = lever.cross(w.col(k));
    for (int k = 0; k < 3; ++k) rotation.col(k) += lever.cross(turned.row(k).transpose());
    cross += turned, translation += w;
  }
  void add(const MotionSum& other) {
    rotation += other.rotation, cross += other.cross, translation += other.translation;
  }
  Matrix6d mean(double count) const {
    Eigen::Matrix<float, 6, 6> sum;
    sum << rotation, cross, cross.transpose(), translation;
    return (sum + sum.transpose()).cast<double>() / (2 * count);
  }
};

/// What one pair of points says: which directions of motion it would notice, by each cloud alone and by both.
struct PairInformation {
  Matrix3f total = Matrix3f::Zero();
  Matrix3f agreed = Matrix3f::Zero();
};

struct InformationSum {
  MotionSum total, agreed;

  void add(const Vector3f& lever, const PairInformation& information) {
    total.add(lever, information.total), agreed.add(lever, information.agreed);
  }
  void add(const InformationSum& other) { total.add(other.total), agreed.add(other.agreed); }
  Information mean(double count) const { return {total.mean(count), agreed.mean(count)}; }
};

/// Sums over the examined points.
struct Sums {
  MotionSum motion;
  InformationSum shape, texture;
  double near = 0, fits = 0, squared_gaps = 0, texture_agreed = 0, texture_total = 0;  // Of those near a surface.
  double overlapping = 0, squared_distances = 0, squared_levers = 0;                   // Of those on it.
  Eigen::Vector3d levers = Eigen::Vector3d::Zero();

  void add(const Sums& other) {
    motion.add(other.motion), shape.add(other.shape), texture.add(other.texture);
    near += other.near, fits += other.fits, squared_gaps += other.squared_gaps;
    texture_agreed += other.texture_agreed, texture_total += other.texture_total;
    overlapping += other.overlapping, squared_distances += other.squared_distances;
    squared_levers += other.squared_levers, levers += other.levers;
  }
};

class Examination {
 public:
  Examination(const Surface& source, const Surface& target, const Pose& pose)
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
    std::vector<Sums> parts(divideRoundingUp(sample.size(), kChunkSize));
    forEachChunk(sample.size(), kChunkSize, [&](Chunk chunk) {
      std::int32_t matches[kChunkSize];
      float squares[kChunkSize];
      target_.tree.nearest(moved.rows().fromColumn(chunk.first), {}, 0, chunk.count, kReach * voxel_, matches, squares);
      Sums part;
      for (std::size_t s = 0; s < chunk.count; ++s) {
        if (matches[s] != kNoMatch) add(sample[chunk.first + s], matches[s], moved.vector(0, chunk.first + s), part);
      }
      parts[chunk.index] = part;
    });
    Sums sum;
    for (const Sums& part : parts) sum.add(part);
    return conclude(sum, static_cast<double>(sample.size()));
  }

 private:
  void add(std::size_t i, std::size_t j, const Vector3f& position, Sums& sum) const {
    const Vector3f d = position - target_.positions().vector(0, j);
    const Vector3f lever = position - pose_.translation();
    // Beside the edge of the other cloud there is nothing to agree or disagree with.
    const Vector3f normal = target_.shapes.vector(kNormalRow, j);
    if ((d - d.dot(normal) * normal).norm() > kOverlap * voxel_) return;
    sum.near += 1;
    float fit = 0;
    const PairInformation shape = compareShapes(i, j, d, fit);
    const PairInformation texture = compareGradients(i, j, fit);
    sum.motion.add(lever, Matrix3f::Identity());
    sum.shape.add(lever, shape);
    if (!channels_.empty()) sum.texture.add(lever, texture);
    sum.fits += fit, sum.squared_gaps += fit * square(d.dot(normal));
    sum.texture_agreed += texture.agreed.trace(), sum.texture_total += texture.total.trace();
    if (d.norm() > kOverlap * voxel_) return;
    sum.overlapping += 1;
    sum.squared_distances += d.squaredNorm();
    sum.levers += lever.cast<double>(), sum.squared_levers += lever.squaredNorm();
  }

  /// The product of the two clouds' own normals, n_a n_bᵀ, loses their noise in the mean, where n nᵀ would count it as
  /// structure.
  PairInformation compareShapes(std::size_t i, std::size_t j, const Vector3f& d, float& fit) const {
    const Vector3f b = target_.shapes.vector(kNormalRow, j);
    Vector3f a = pose_.linear() * source_.shapes.vector(kNormalRow, i);
    if (a.dot(b) < 0) a = -a;
    const float tolerance = source_.shapes[kRoughnessRow][i] + target_.shapes[kRoughnessRow][j] + square(0.2F * voxel_);
    fit = std::exp(-0.5F * square(d.dot(a + b) / 2) / tolerance);
    // Points on a line, such as one ring of a LiDAR, fix no normal. Nor do sparse ones: two rings that meet in a corner
    // make a plane that is not there, and that moves with the sensor.
    const float breadth = std::min(source_.shapes[kBreadthRow][i], target_.shapes[kBreadthRow][j]);
    const float span = std::max(source_.shapes[kSpanRow][i], target_.shapes[kSpanRow][j]) / square(voxel_);
    const float weight = std::min(1.0F, breadth / 0.1F) * square(kDenseSpan / std::max(span, kDenseSpan));
    return {weight / 2 * (a * a.transpose() + b * b.transpose()), weight * fit * a * b.transpose()};
  }

  /// Likewise for gradients, in units of σ for each voxel; a point with a strong one counts as much as a normal.
  PairInformation compareGradients(std::size_t i, std::size_t j, float fit) const {
    PairInformation sum;
    for (const std::size_t c : channels_) {
      if (std::isnan(source_.channels[c][i] + target_.channels[c][j])) continue;
      const std::size_t row = kGradientRow + 3 * c;
      const auto k = static_cast<Eigen::Index>(c);
      const Vector3f a = pose_.linear() * source_.shapes.vector(row, i) * (voxel_ / source_.model.sigma[k]);
      const Vector3f b = target_.shapes.vector(row, j) * (voxel_ / target_.model.sigma[k]);
      sum.total += (a * a.transpose() + b * b.transpose()) / 2;
      sum.agreed += a * b.transpose();
    }
    const float scale = 1 / (sum.total.trace() + static_cast<float>(std::max<std::size_t>(1, channels_.size())));
    return {scale * sum.total, scale * fit * sum.agreed};
  }

  Evidence conclude(const Sums& sum, double sampled) const {
    Evidence evidence;
    if (sum.overlapping == 0) return evidence;
    evidence.overlap = sum.overlapping / sampled;
    evidence.rmse = std::sqrt(sum.squared_distances / sum.overlapping);
    evidence.gap = sum.fits > 0 ? std::sqrt(sum.squared_gaps / sum.fits) : 0;
    evidence.surface_agreement = sum.fits / sum.near;
    evidence.textured = sum.texture_total > 0.01 * sum.near;
    evidence.channel_agreement = evidence.textured ? sum.texture_agreed / sum.texture_total : 0;
    evidence.center = sum.levers / sum.overlapping;
    evidence.radius = std::sqrt(
        std::max<double>(sum.squared_levers / sum.overlapping - evidence.center.squaredNorm(), square(voxel_)));
    evidence.motion = sum.motion.mean(sum.near);
    evidence.motion.diagonal().head<3>().array() += square(voxel_);  // A voxel has a size even on a line of them.
    evidence.shape = sum.shape.mean(sum.near);
    evidence.texture = sum.texture.mean(sum.near);
    return evidence;
  }

  const Surface& source_;
  const Surface& target_;
  Eigen::Isometry3f pose_;
  float voxel_;
  std::vector<std::size_t> channels_;
};

}  // namespace

Evidence examine(const Surface& source, const Surface& target, const Pose& pose, std::size_t sample_size) {
  return Examination(source, target, pose).run(sample_size);
}

Evidence turnedAround(Evidence evidence, const Pose& pose) {
  // The forms are quadratic, so the step's sign does not matter: only its axes and its pivot change.
  const Matrix6d change = axesChange(pose.linear().transpose()) * pivotShift(-pose.translation());
  for (Matrix6d* form : {&evidence.motion, &evidence.shape.agreed, &evidence.shape.total, &evidence.texture.agreed,
                         &evidence.texture.total})
    *form = change.transpose() * *form * change;
  evidence.center = pose.linear() * evidence.center - pose.translation();
  return evidence;
}

Spectrum spectrum(const Matrix6d& a, const Matrix6d& b, const Steps& basis) {
  if (basis.cols() == 0) return {basis, {}};
  const Eigen::GeneralizedSelfAdjointEigenSolver<SmallMatrix> solver(basis.transpose() * a * basis,
                                                                     basis.transpose() * b * basis);
  return {basis * solver.eigenvectors(), solver.eigenvalues()};
}

}  // namespace mcreg::detail
