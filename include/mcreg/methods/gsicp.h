#pragma once

#include <mcreg/methods/pairing.h>

namespace mcreg::detail {

/// The channels of GSICP's levels.
enum CellChannel : std::size_t { kHeight, kHeightSigma, kAdjacent };

/// Ground-segmented ICP, thesis ch. 3.
void prepareGsicp(const CloudView& cloud, const Options& options, const std::optional<Attitude>& attitude, Scan& scan);
Solution solveGsicp(const Pairing& pair, const Pose& start, Start distance);

struct PlacedScan {
  const Scan* scan;
  Pose pose;  ///< Takes its cloud into the map's.
};

/// Gives `map`, whose frame and voxel are set, the cells of all the parts.
void mergeCells(const std::vector<PlacedScan>& parts, const Options& options, Scan& map);

}  // namespace mcreg::detail
