#pragma once

#include <mcreg/core/parallel.h>
#include <mcreg/core/pose.h>
#include <mcreg/optimizer/sums.h>

#include <vector>

namespace mcreg::detail {

/// cost(stepped(pose, δ)) ≈ cost + gradientᵀ δ + ½ δᵀ hessian δ.
struct Linearization {
  Matrix6d hessian = Matrix6d::Zero();
  Vector6d gradient = Vector6d::Zero();
  double cost = 0;

  Linearization& operator+=(const Linearization& other) {
    hessian += other.hessian;
    gradient += other.gradient;
    cost += other.cost;
    return *this;
  }
};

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

/// A sum of terms, one for each point or cluster of the source, that depends on a pose.
class Cost {
 public:
  virtual ~Cost() = default;

  /// Fixes what the terms hold constant, such as matches and weights, at `pose`. Returns the number of matches.
  virtual std::size_t update(const Pose& pose) = 0;

  /// Whether update() changes anything.
  virtual bool rematches() const { return true; }

  /// The number of terms. Those next to each other are near each other in space.
  virtual std::size_t size() const = 0;

  /// Terms that are worth a task. A range starts at a multiple of `alignment()`.
  virtual std::size_t chunkSize() const = 0;
  virtual std::size_t alignment() const = 0;

  virtual Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const = 0;

  std::vector<Linearization> linearizeParts(const Pose& pose, std::size_t part_size) const {
    std::vector<Linearization> parts(divideRoundingUp(size(), part_size));
    forEachChunk(size(), part_size,
                 [&](Chunk part) { parts[part.index] = linearizeRange(pose, part.first, part.count); });
    return parts;
  }

  Linearization linearize(const Pose& pose) const {
    Linearization sum;
    for (const Linearization& part : linearizeParts(pose, chunkSize())) sum += part;
    return sum;
  }
};

}  // namespace mcreg::detail
