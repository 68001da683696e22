#include <mcreg/methods/align.h>
#include <mcreg/methods/ccndt.h>
#include <mcreg/methods/ndt_cost.h>
#include <mcreg/methods/pyramid.h>
#include <mcreg/segmentation/region_growing.h>

namespace mcreg {
namespace detail {
namespace {

constexpr std::size_t kLeastClusters = 6;
// Voxels. The mean of a wider patch says more about where the view ends than about where the patch is.
constexpr double kLargestRadius = 6;

/// Thesis 4.1: the clusters, with the voxels that they are made of.
void prepareClusters(const Surface& surface, const Options& options, Scan& scan) {
  const bool paper = options.preset == Preset::Paper;
  scan.clusters = findClusters(surface, options.clusters, {paper ? 0 : kLargestRadius * surface.voxel, !paper});
  scan.clusters.voxels = ChannelCloud(surface.size(), scan.channel_names, scan.frame.translation());
  for (std::size_t row = 0; row < scan.clusters.voxels.table().height(); ++row) {
    std::copy_n(row < 3 ? surface.positions()[row] : surface.channels[row - 3], surface.size(),
                scan.clusters.voxels.table()[row]);
  }
  scan.cluster_voxel = surface.voxel;
  scan.cluster_whitener = surface.model.whitener;

  const std::size_t count = scan.clusters.clusters.size();
  if (!surface.model.anyUseful()) {
    scan.fail(Status::TooFewClusters, "is of one colour, or its colour is noise, and CCNDT needs patches: use MCGICP");
  } else if (count < kLeastClusters) {
    scan.fail(Status::TooFewClusters, "has " + std::to_string(count) + " colour clusters, and CCNDT needs " +
                                          std::to_string(kLeastClusters) + ": use MCGICP");
  }
}

/// The clusters find the pose; these surfaces only check it, and search further if it is doubtful.
std::vector<Surface> surfacesForChecks(const Downsampled& points, const Surface& finest, SurfaceSettings settings) {
  settings.noise = inherit(settings.noise, finest.model);
  std::vector<Surface> levels =
      buildPyramid(coarsen(points, 2 * finest.voxel), 2 * finest.voxel, kLevels - 1, settings);
  for (Surface& level : levels) weighSearch(level, {}, kSearchWeight);
  return levels;
}

}  // namespace

void prepareCcndt(const CloudView& cloud, const Options& options, Scan& scan) {
  const Downsampled points = reduce(cloud, options.channels.color_space.value_or(ColorSpace::RGB), scan);
  if (scan.status != Status::Ok) return;
  SurfaceSettings settings;
  settings.noise = {options.channels.covariance, true, {}};
  settings.neighbors = 12;
  const Surface surface = indexSurface(points, scan.voxel, settings);
  inParallel([&] { prepareClusters(surface, options, scan); },
             [&] { scan.levels = surfacesForChecks(points, surface, settings); });
}

Solution solveCcndt(const Pairing& pair, const Pose& start, Start distance) {
  // The blur in voxels, last stage first. As published there is none, but for a trace that keeps a flat or collinear
  // cluster invertible.
  constexpr double kBlurs[] = {0.25, 1, 2, 4, 8};
  const std::size_t count = pair.paper() ? 1 : distance == Start::Far ? std::size(kBlurs) : 3;
  const double voxel = std::max(pair.source.cluster_voxel, pair.target.cluster_voxel);
  const auto pairs = std::make_shared<const ClusterPairs>(pair.source.clusters.clusters, pair.target.clusters.clusters,
                                                          pair.target.cluster_whitener, pair.paper() ? 0 : 0.02F);
  return minimizeInStages(pair, start, count, [&](std::size_t stage) {
    const double blur = (pair.paper() ? 0.05 : kBlurs[stage]) * voxel;
    return Stage{std::make_unique<NdtCost>(pairs, blur), stage == 0 ? 0.02 * voxel : 0.05 * blur, 3};
  });
}

ColorClusters clustersOf(const Scan& scan) {
  ColorClusters clusters = scan.clusters;
  for (Cluster& cluster : clusters.clusters) cluster.mean = scan.frame * cluster.mean;
  return clusters;
}

}  // namespace detail

ColorClusters clusterByColor(const CloudView& cloud, Options options) {
  options.method = Method::CCNDT;
  detail::validate(options);
  const detail::Extent extent = detail::measureExtent(cloud);
  const double voxel = options.voxel > 0 ? options.voxel : detail::automaticVoxel(extent, options);
  const CloudView chosen = detail::withChannels(cloud, detail::chooseChannels(cloud, cloud, options));
  detail::Scan scan;
  detail::withThreads(options.threads, [&] { scan = detail::prepareScan(chosen, extent, voxel, options); });
  return detail::clustersOf(scan);
}

}  // namespace mcreg
