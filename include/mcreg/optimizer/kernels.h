#pragma once

#include <mcreg/core/rows.h>
#include <mcreg/optimizer/robust.h>
#include <mcreg/optimizer/sums.h>

#include <cstdint>

namespace mcreg::detail {

struct PlainSurface {
  ConstRows positions, channels;
  ConstRows shapes;  ///< A row for each point; see ShapeField.
};

/// The rows that hold, beside each source point, what is fixed about its match.
enum PairRow : std::size_t {
  kMatchRow = 0,        ///< The target point b.
  kInformationRow = 3,  ///< M = (C_B + R C_A Rᵀ)⁻¹; zero without a match.
  kMahalanobisRow = 9,  ///< dᵀ M d when the match was made; NaN without one.
  kSlopeRow = 10,       ///< For each compared channel: the gradient, then the target's value, NaN if not to be used.
};

/// Those rows in tiles of kLanes points, so that all of a packet's values lie together in memory.
template <typename T>
class Tiles {
 public:
  /// Each of the `records` is a tile.
  explicit Tiles(RowsOf<T> records) : records_(records) {}

  /// The rows for point `i` and the rest of its tile.
  RowsOf<T> at(std::size_t i) const { return {records_[i / kLanes] + i % kLanes, kLanes}; }

 private:
  RowsOf<T> records_;
};

/// A channel's part in the cost: ρ((target + gradient · d - (gain source + offset))²).
struct ChannelTerm {
  std::size_t channel;
  float gain, offset;
  RobustKernel kernel;
};

struct PairTask {
  PlainSurface source, target;
  const ChannelTerm* terms;
  std::size_t term_count;
  bool point_to_point;  ///< M = I, whatever the covariances.
  float channel_reach;  ///< A gradient is not trusted beyond this distance.
  RobustKernel kernel;  ///< On dᵀ M d.
};

namespace kernels {

void transformPoints(const PlainPose& pose, ConstRows points, std::size_t count, Rows moved);

/// Fills columns `first` to `first + count` of `pairs`, given the match of each of those source points.
void gatherPairs(const PairTask& task, const PlainPose& pose, const std::int32_t* matches, std::size_t first,
                 std::size_t count, Tiles<float> pairs);

/// ½ Σ ρ(dᵀ M d) + ½ Σ ρ(channel residual²), with its gradient and Gauss-Newton Hessian.
PlainSums linearizePairs(const PairTask& task, const PlainPose& pose, Tiles<const float> pairs, std::size_t first,
                         std::size_t count);

}  // namespace kernels
}  // namespace mcreg::detail
