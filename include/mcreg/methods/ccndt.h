#pragma once

#include <mcreg/methods/pairing.h>

namespace mcreg::detail {

/// Colour-clustered NDT, thesis ch. 4.
void prepareCcndt(const CloudView& cloud, const Options& options, Scan& scan);
Solution solveCcndt(const Pairing& pair, const Pose& start, Start distance);

/// A scan's clusters in the user's coordinates.
ColorClusters clustersOf(const Scan& scan);

}  // namespace mcreg::detail
