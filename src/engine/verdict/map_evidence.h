#pragma once

#include <mcreg/maps/incremental_map.h>

#include "engine/verdict/evidence.h"

namespace mcreg::detail {

// The evidence between a scan and a VoxelMap. Near points are those that fall into a usable cell, and they are the
// overlap. One that is off its cell's surface is mostly on a surface that the map lacks, so it lowers the agreement but
// is no miss. A map keeps no rays, so free space is not part of this.

/// The share of `points` that lie on the cells of `level`.
double inlierShare(const Table& points, const IncrementalMap& map, const Pose& pose, std::size_t level);

Evidence gatherEvidence(const Table& points, const IncrementalMap& map, const Pose& pose);

}  // namespace mcreg::detail
