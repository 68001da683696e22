#pragma once

#include <mcreg/maps/incremental_map.h>

#include "engine/verdict/verdict.h"

namespace mcreg::detail {

// The evidence between a scan and a VoxelMap. Near points are those that fall into a usable cell, and they are the
// overlap. One that is off its cell's surface is mostly on a surface that the map lacks, so it lowers the agreement but
// is no miss. A map keeps no rays, so free space is not part of this.

/// The share of `points` that lie on the cells of `level`.
double inlierShare(const Table& points, const IncrementalMap& map, const Pose& pose, std::size_t level);

/// The channels are looked at only if the shapes do not decide all of `basis`. `near_points` are for kTextureLevel, and
/// may be none.
Evidence gatherEvidence(const Table& points, const Table& near_points, const IncrementalMap& map, const Pose& pose,
                        const Steps& basis);

}  // namespace mcreg::detail
