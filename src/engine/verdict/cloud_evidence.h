#pragma once

#include <mcreg/methods/scan_pair.h>

#include "engine/verdict/evidence.h"

namespace mcreg::detail {

// The evidence between two prepared clouds. Near points are those within kReach voxels above or below a surface.

inline constexpr std::size_t kEvidenceSample = 1024;  ///< Points of each cloud.

/// The evidence of one level, without free space.
Evidence compareLevel(const ScanPair& pair, const Pose& pose, std::size_t level, std::size_t sample_size);

/// The evidence of one level, from about `sample_size` points of each cloud.
Evidence gatherEvidence(const ScanPair& pair, const Pose& pose, std::size_t level, std::size_t sample_size);

/// The evidence of all levels that have something to add.
Evidence gatherEvidence(const ScanPair& pair, const Pose& pose);

}  // namespace mcreg::detail
