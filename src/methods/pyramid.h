#pragma once

#include "methods/scan.h"

namespace mcreg::detail {

/// Levels of 1, 2, 4 and 8 voxels. A paper's algorithm runs on the first; the checks use the others too.
inline constexpr int kLevels = 4;

/// How many voxels one standard deviation of a channel counts for in the default search.
inline constexpr double kSearchWeight = 0.7;

/// Downsamples `cloud` about an origin near its middle, which becomes the scan's frame, and converts its colours.
/// Marks the scan as failed if too little is left.
Downsampled reduce(const CloudView& cloud, ColorSpace space, Scan& scan);

/// Up to `count` surfaces, the first of `points` and each further one at twice the voxel.
std::vector<Surface> buildPyramid(const Downsampled& points, double voxel, int count, const SurfaceSettings& settings);

/// Puts the channels into the surface's search: with the weights α if there are any, and else so that one standard
/// deviation of Λ counts as `voxels_per_sigma`.
void weighSearch(Surface& surface, const ChannelOptions& channels, double voxels_per_sigma);

}  // namespace mcreg::detail
