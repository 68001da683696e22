// CCNDT's clusters as users see them.
#include <mcreg/methods/align.h>
#include <mcreg/methods/aligner.h>

#include "methods/ccndt/ccndt.h"

namespace mcreg {

ColorClusters detail::clustersOf(const Scan* scan) {
  const auto* part = scan != nullptr ? std::any_cast<ClusteredScan>(&scan->own) : nullptr;
  if (part == nullptr) return {};
  ColorClusters clusters = part->clusters;
  for (Cluster& cluster : clusters.clusters) cluster.mean = scan->frame * cluster.mean;
  return clusters;
}

ColorClusters clusterByColor(const CloudView& cloud, Options options) {
  options.method = Method::CCNDT;
  detail::validate(options);
  const detail::Extent extent = detail::measureExtent(cloud);
  const double voxel = options.voxel > 0 ? options.voxel : detail::algorithmOf(options).automaticVoxel(extent, options);
  const CloudView chosen = detail::withChannels(cloud, detail::chooseChannels(cloud, cloud, options));
  detail::Scan scan;
  detail::withThreads(options.threads, [&] { scan = detail::prepareScan(chosen, extent, voxel, options); });
  return detail::clustersOf(&scan);
}

}  // namespace mcreg
