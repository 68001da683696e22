#pragma once

#include <mcreg/maps/voxel_map.h>
#include <mcreg/methods/algorithm.h>
#include <mcreg/methods/ccndt/gaussian_cell.h>
#include <mcreg/methods/ccndt/ndt_cost.h>
#include <mcreg/methods/stages.h>
#include <mcreg/segmentation/region_growing.h>

namespace mcreg {
namespace detail {

/// CCNDT's own part of a Scan.
struct ClusteredScan {
  ColorClusters clusters;
  double voxel = 0;        ///< That they were grown on.
  ChannelMatrix whitener;  ///< W for their colours.
};

/// Lengths are in voxels.
struct CcndtSettings {
  float least_weight = 0.02F;                      ///< Pairs with a smaller λ are skipped.
  std::vector<double> blurs = {0.25, 1, 2, 4, 8};  ///< s, last stage first.
  std::size_t near_stages = 3;                     ///< How many of those a start that is near goes through.
  bool keeps_map = true;                           ///< Odometry aligns to a VoxelMap, and not to the last keyframe.

  /// One stage, whose blur is only large enough to keep a flat or collinear cluster invertible.
  static CcndtSettings asPublished() { return {0, {0.05}, 1, false}; }
};

}  // namespace detail

/// Thesis 4.1: grows regions of like colour from seeds, merges those that touch, and drops the smallest.
struct RegionGrowing {
  /// The clusters of a surface, in its coordinates, with a label for each of its points.
  ColorClusters operator()(const Surface& surface, const Options& options) const {
    // The mean of a wide patch says more about where the view ends than about where the patch is.
    constexpr double kLargestRadius = 6;  // Voxels.
    const detail::GrowthSettings ours{kLargestRadius * surface.voxel, /*flattest_first=*/true};
    return detail::findClusters(surface, options.clusters, detail::byPreset(options.preset, ours, {}));
  }
};

/// Colour-clustered NDT, thesis chapter 4: each cluster is a Gaussian, and every source Gaussian is pulled towards
/// every target Gaussian by how alike their colours are. A Clusterer of your own is called as RegionGrowing is.
template <typename Clusterer = RegionGrowing>
class CcndtAlgorithm : public Algorithm {
 public:
  /// With our additions, or as published.
  explicit CcndtAlgorithm(Preset preset = Preset::Default, Clusterer clusterer = {})
      : settings_(detail::byPreset(preset, {}, detail::CcndtSettings::asPublished())),
        clusterer_(std::move(clusterer)) {}

  MethodTraits traits() const override {
    MethodTraits traits;
    traits.channels = ChannelUse::Required;
    traits.matches_points = false;
    traits.fits_shapes = false;
    traits.fits_channels = true;
    traits.merges_maps = false;  // Merging blurs the edges of colour patches, which are all that it has.
    return traits;
  }

  double automaticVoxel(const Extent& extent, const Options& /*options*/) const override {
    return detail::voxelAcross(extent, 36);
  }

  void prepare(const CloudView& cloud, const Options& options, const std::optional<Attitude>& /*attitude*/,
               Scan& scan) const override {
    const detail::Downsampled points =
        detail::reduce(cloud, options.channels.color_space.value_or(ColorSpace::RGB), scan);
    if (scan.status != Status::Ok) return;
    detail::SurfaceSettings settings;
    settings.noise.given = options.channels.covariance;
    settings.noise.drop_white = true;
    settings.neighbors = 12;
    settings.exact_share = detail::kRoughNeighborhood;
    Surface surface = detail::indexSurface(points, scan.voxel, settings);
    // Region growing needs no normals, but a user's clusterer may ask for them.
    if constexpr (!std::is_same_v<Clusterer, RegionGrowing>) detail::describeShapes(surface, settings);
    detail::inParallel([&] { prepareClusters(surface, options, scan); },
                       [&] { scan.levels = surfacesForChecks(points, surface, settings); });
  }

  /// Thesis 4.2, in stages of ever less blur.
  Solution solve(const ScanPair& pair, const Eigen::Isometry3d& start, Start how) const override {
    const auto& source = pair.source.part<detail::ClusteredScan>();
    const auto& target = pair.target.part<detail::ClusteredScan>();
    const double voxel = std::max(source.voxel, target.voxel);
    const auto pairs = std::make_shared<const detail::ClusterPairs>(source.clusters.clusters, target.clusters.clusters,
                                                                    target.whitener, settings_.least_weight);
    const std::size_t count = how == Start::CoarseToFine ? settings_.blurs.size() : settings_.near_stages;
    return detail::minimizeInStages(pair, start, count, [&](std::size_t stage) {
      const double blur = settings_.blurs[stage] * voxel;
      const float least_term = stage == 0 ? detail::kLeastTerm : 3e-3F;  // Only the last stage must be exact.
      return detail::Stage{std::make_unique<detail::NdtCost>(pairs, blur, least_term),
                           stage == 0 ? 0.02 * voxel : 0.05 * blur, 3};
    });
  }

  /// @cond Not part of the public interface.
  double finestVoxel(const ScanPair& pair) const override { return pair.source.part<detail::ClusteredScan>().voxel; }
  std::unique_ptr<detail::IncrementalMap> makeMap(double voxel, bool planar, const Options& options) const override {
    if (!settings_.keeps_map) return nullptr;
    return std::make_unique<detail::VoxelMap<detail::GaussianCell>>(voxel, planar, options.channels.names);
  }
  /// @endcond

 private:
  static constexpr std::size_t kLeastClusters = 6;

  /// The clusters find the pose. These surfaces serve the verdict and the search.
  static std::vector<Surface> surfacesForChecks(const detail::Downsampled& points, const Surface& finest,
                                                detail::SurfaceSettings settings) {
    settings.noise = detail::inherit(settings.noise, finest.model);
    std::vector<Surface> levels = detail::buildPyramid(detail::coarsen(points, 2 * finest.voxel), 2 * finest.voxel,
                                                       detail::kLevels - 1, settings);
    for (Surface& level : levels) detail::weighSearch(level, {}, detail::kSearchWeight);
    return levels;
  }

  /// The clusters, with the voxels that they are made of.
  void prepareClusters(const Surface& surface, const Options& options, Scan& scan) const {
    ColorClusters found = clusterer_(surface, options);
    for (const Cluster& cluster : found.clusters) {
      detail::require(static_cast<std::size_t>(cluster.color.size()) == surface.channelCount(),
                      "each cluster needs a value for each channel");
    }
    found.voxels = ChannelCloud(surface.size(), scan.channel_names, scan.frame.translation());
    for (std::size_t row = 0; row < found.voxels.table().height(); ++row)
      std::copy_n(row < 3 ? surface.positions()[row] : surface.channels[row - 3], surface.size(),
                  found.voxels.table()[row]);
    const std::size_t count = found.clusters.size();
    scan.own = detail::ClusteredScan{std::move(found), surface.voxel, surface.model.whitener};

    if (!surface.model.anyUseful()) {
      scan.fail(Status::TooFewClusters,
                "is of one colour, or its colour is noise, and CCNDT needs patches: use MCGICP");
    } else if (count < kLeastClusters) {
      scan.fail(Status::TooFewClusters, "has " + std::to_string(count) + " colour clusters, and CCNDT needs " +
                                            std::to_string(kLeastClusters) + ": use MCGICP");
    }
  }

  detail::CcndtSettings settings_;
  Clusterer clusterer_;
};

}  // namespace mcreg
