#pragma once

#include <mcreg/covariance/surface.h>
#include <mcreg/segmentation/color_clusters.h>

namespace mcreg::detail {

struct GrowthSettings {
  double max_radius = 0;        ///< A region stops this far from its seed; 0 for nowhere.
  bool flattest_first = false;  ///< Seed where the colour varies least, not in the order of the points.
};

/// Region growing, merging and trimming, in time linear in the points. Positions are the surface's own.
ColorClusters findClusters(const Surface& surface, const ClusterOptions& options, const GrowthSettings& growth);

}  // namespace mcreg::detail
