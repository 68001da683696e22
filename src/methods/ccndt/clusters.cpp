// CCNDT's clusters as users see them.
#include <mcreg/methods/aligner.h>

#include <mcreg/methods/ccndt/ccndt.h>

namespace mcreg::detail {

ColorClusters clustersOf(const KeptScan* scan) {
  const auto* part = scan != nullptr ? std::any_cast<ClusteredScan>(&scan->own) : nullptr;
  if (part == nullptr) return {};
  ColorClusters clusters = part->clusters;
  for (Cluster& cluster : clusters.clusters) cluster.mean = scan->frame * cluster.mean;
  return clusters;
}

ColorClusters findClusters(const CloudView& cloud, const Options& options) {
  validate(options);
  const Extent extent = measureExtent(cloud);
  const double voxel = options.voxel > 0 ? options.voxel : algorithmOf(options).automaticVoxel(extent, options);
  const CloudView chosen = withChannels(cloud, chooseChannels(cloud, cloud, options));
  KeptScan scan;
  withThreads(options.threads, [&] { scan = {prepareScan(chosen, extent, voxel, options)}; });
  return clustersOf(&scan);
}

}  // namespace mcreg::detail
