#pragma once

#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>
#include <mcreg/core/shared_layout.h>
#include <mcreg/optimizer/sums.h>

#include <vector>

namespace mcreg {

/// A cost near a pose: after a step δ, it is about cost + gradientᵀ δ + ½ δᵀ hessian δ.
///
/// A step δ = (ω, v) changes the pose to R ← exp(ω) R and t ← t + v. So it moves the source point p by ω × R p + v.
struct Linearization {
  Matrix6d hessian = Matrix6d::Zero();   ///< Jᵀ J for least squares.
  Vector6d gradient = Vector6d::Zero();  ///< Jᵀ r for least squares.
  double cost = 0;                       ///< ½ rᵀ r for least squares.

  /// Adds further terms.
  Linearization& operator+=(const Linearization& other) {
    hessian += other.hessian;
    gradient += other.gradient;
    cost += other.cost;
    return *this;
  }
};

/// A sum of terms that depends on a pose, with one term for each point or cluster of the source.
class Cost {
 public:
  virtual ~Cost() = default;

  /// The number of terms. Terms that are next to each other should be near each other in space: the pose's covariance
  /// comes from leaving out ranges of them.
  virtual std::size_t size() const = 0;

  /// Finds what the terms hold constant, such as matches and weights, at `pose`. Returns the number of matches.
  virtual std::size_t update(const Eigen::Isometry3d& pose) = 0;

  /// The sum of `count` terms from `first`. Several threads call it at once.
  virtual Linearization linearizeRange(const Eigen::Isometry3d& pose, std::size_t first, std::size_t count) const = 0;

  /// Whether update() changes anything.
  virtual bool rematches() const { return true; }
  /// How many terms are worth a thread.
  virtual std::size_t chunkSize() const { return 256; }
  /// Every range starts at a multiple of this.
  virtual std::size_t alignment() const { return 1; }

  /// The sum of all terms. It has the same bits for any number of threads.
  Linearization linearize(const Eigen::Isometry3d& pose) const {
    Linearization sum;
    for (const Linearization& part : linearizeParts(pose, chunkSize())) sum += part;
    return sum;
  }

  /// The sum of each range of `part_size` terms.
  std::vector<Linearization> linearizeParts(const Eigen::Isometry3d& pose, std::size_t part_size) const {
    std::vector<Linearization> parts(detail::divideRoundingUp(size(), part_size));
    detail::forEachChunk(size(), part_size,
                         [&](detail::Chunk part) { parts[part.index] = linearizeRange(pose, part.first, part.count); });
    return parts;
  }
};

}  // namespace mcreg

namespace mcreg::detail {

inline Linearization unpack(const PlainSums& sums) {
  const auto symmetric = [](const float* m) {
    return (Eigen::Matrix3d() << m[0], m[1], m[2], m[1], m[3], m[4], m[2], m[4], m[5]).finished();
  };
  const Eigen::Matrix3d cross = Eigen::Matrix3f(sums.cross_block).transpose().cast<double>();
  Linearization result;
  result.hessian << symmetric(sums.rotation_block), cross, cross.transpose(), symmetric(sums.translation_block);
  result.gradient = Eigen::Matrix<float, 6, 1>(sums.gradient).cast<double>();
  result.cost = sums.cost;
  return result;
}

}  // namespace mcreg::detail
