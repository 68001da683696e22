#pragma once

#include <mcreg/covariance/surface.h>
#include <mcreg/optimizer/cost.h>

#include <functional>
#include <vector>

#include "kernels/point_pairs.h"

namespace mcreg::detail {

/// For each source point: the index of its match, or kNoMatch, and the squared distance in the search's space.
struct Matches {
  std::vector<std::int32_t> indices;
  std::vector<float> squared_distances;
};

/// May strike out matches by setting them to kNoMatch.
using MatchFilter = std::function<void(const Surface& source, const Surface& target, const Pose& pose, Matches&)>;

enum class Metric { PlaneToPlane, PointToPoint };
enum class Weights { Equal, Cauchy };  ///< Cauchy's are scaled by the median residual.
enum class ChannelRole { None, Search, SearchAndResidual };

struct CostTerms {
  Metric metric = Metric::PlaneToPlane;
  Weights weights = Weights::Cauchy;
  ChannelRole channels = ChannelRole::SearchAndResidual;
};

inline constexpr CostTerms kShapeAlone = {Metric::PlaneToPlane, Weights::Cauchy, ChannelRole::None};

struct MatchSettings {
  double max_distance = 0;
  CostTerms terms;
  MatchFilter filter;
};

/// The GICP cost, thesis (2.5), between two surfaces: ½ Σ ρ(dᵀ (C_B + R C_A Rᵀ)⁻¹ d) with d = T a - b, over matches
/// that are nearest in position and weighted channels (5.2). Its covariances and search weights make it ICP, GICP,
/// colour ICP, Korn's GICP or MCGICP. The channel residual is our addition.
class GicpCost final : public Cost {
 public:
  GicpCost(const Surface& source, const Surface& target, MatchSettings settings);

  std::size_t update(const Pose& pose) override;
  std::size_t size() const override { return source_.size(); }
  std::size_t chunkSize() const override { return 256; }
  std::size_t alignment() const override { return kLanes; }
  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override;

 private:
  PairTask task() const;
  void search(const PlainPose& pose, Chunk chunk);
  void fitGeometry();
  void fitChannel(std::size_t term, const Pose& pose);

  const Surface& source_;
  const Surface& target_;
  MatchSettings settings_;
  double voxel_;
  Table features_;                     ///< The source's, on the target's scale.
  std::vector<std::uint32_t> sample_;  ///< The points from which robust scales are taken.
  std::vector<ChannelTerm> terms_;
  RobustKernel kernel_;
  Matches matches_;
  RecordTable pairs_;  ///< As Tiles.
};

/// The channels that are useful in both surfaces.
std::vector<std::size_t> sharedChannels(const Surface& source, const Surface& target);

}  // namespace mcreg::detail
