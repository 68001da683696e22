#pragma once

#include <mcreg/core/rows.h>
#include <mcreg/optimizer/sums.h>

#include <cstdint>

namespace mcreg::detail {

/// A channel that both surfaces can use, and the voxel over its σ in each.
struct ChannelScales {
  std::size_t channel;
  float source, target;
};

struct OverlapTask {
  ConstRows source, target;  ///< Records of ShapeField.
  PlainPose pose;
  float voxel;
  const ChannelScales* channels;
  std::size_t channel_count;
};

/// Points of the source and their nearest in the target. Arrays are padded with valid indices.
struct OverlapPairs {
  std::size_t count;
  const std::int32_t *source, *target;
  const std::int32_t *source_aside, *target_aside;  ///< A few voxels from each.
  const float* weights;                             ///< How far both normals can be believed.
};

/// What is found for each pair.
enum OverlapRow : std::size_t {
  kNearRow = 0,   ///< 1 if the point lies over the other surface, not beside its edge.
  kOnSurfaceRow,  ///< 1 if it also lies on it.
  kFitRow,        ///< The likelihood of the gap, from 0 to 1.
  kInlierRow,     ///< The same, more lenient, times the normals' agreement and their weight.
  kSquaredDistanceRow,
  kLeverRow,                ///< From the source's origin, in the target's axes.
  kGapRow = kLeverRow + 3,  ///< Along the target's normal.
  kValueRow = kGapRow + 3,  ///< For each channel, the source's value and the target's at the same place.
};

/// Each is Σ Jᵀ W J for another W; see Evidence.
enum OverlapForm : std::size_t { kMotion, kShapeSupport, kShapeConflict, kTextureSupport, kTextureTotal, kForms };

namespace kernels {

/// Fills a column of `found` for each pair, and the Hessians of kForms sums.
void comparePairs(const OverlapTask& task, const OverlapPairs& pairs, Rows found, PlainSums* forms);

}  // namespace kernels
}  // namespace mcreg::detail
