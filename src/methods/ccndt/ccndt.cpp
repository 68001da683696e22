#include "methods/ccndt/ccndt.h"

#include <mcreg/segmentation/region_growing.h>

#include "methods/ccndt/ndt_cost.h"
#include "methods/pyramid.h"
#include "methods/stages.h"

namespace mcreg::detail {
namespace {

constexpr std::size_t kLeastClusters = 6;

/// Lengths are in voxels.
struct CcndtPreset {
  /// Of a region; 0 for any. The mean of a wide patch says more about where the view ends than about where the patch
  /// is.
  double largest_radius = 6;
  bool seeds_on_flat_color = true;
  float least_weight = 0.02F;                      ///< Pairs with a smaller λ are skipped.
  std::vector<double> blurs = {0.25, 1, 2, 4, 8};  ///< s, last stage first.
  std::size_t near_stages = 3;                     ///< Of those, for a start that is near.
};

CcndtPreset ccndtPaper() {
  CcndtPreset preset;
  preset.largest_radius = 0;
  preset.seeds_on_flat_color = false;
  preset.least_weight = 0;
  preset.blurs = {0.05};  // None, but for a trace that keeps a flat or collinear cluster invertible.
  preset.near_stages = 1;
  return preset;
}

/// The clusters find the pose; these surfaces only check it, and search further if it is doubtful.
std::vector<Surface> surfacesForChecks(const Downsampled& points, const Surface& finest, SurfaceSettings settings) {
  settings.noise = inherit(settings.noise, finest.model);
  std::vector<Surface> levels =
      buildPyramid(coarsen(points, 2 * finest.voxel), 2 * finest.voxel, kLevels - 1, settings);
  for (Surface& level : levels) weighSearch(level, {}, kSearchWeight);
  return levels;
}

class Ccndt final : public Algorithm {
 public:
  explicit Ccndt(CcndtPreset preset) : preset_(std::move(preset)) {}

  MethodTraits traits() const override {
    MethodTraits traits;
    traits.channels = ChannelUse::Required;
    traits.matches_points = false;
    traits.fits_shapes = false;
    traits.merges_maps = false;  // Merging blurs the edges of colour patches, which are all that it has.
    return traits;
  }

  double automaticVoxel(const Extent& extent, const Options& /*options*/) const override {
    return voxelAcross(extent, 36);
  }

  void prepare(const CloudView& cloud, const Options& options, const std::optional<Attitude>& /*attitude*/,
               Scan& scan) const override {
    const Downsampled points = reduce(cloud, options.channels.color_space.value_or(ColorSpace::RGB), scan);
    if (scan.status != Status::Ok) return;
    SurfaceSettings settings;
    settings.noise.given = options.channels.covariance;
    settings.noise.drop_white = true;
    settings.neighbors = 12;
    const Surface surface = indexSurface(points, scan.voxel, settings);
    inParallel([&] { prepareClusters(surface, options, scan); },
               [&] { scan.levels = surfacesForChecks(points, surface, settings); });
  }

  Solution solve(const ScanPair& pair, const Pose& start, Start distance) const override {
    const auto &source = pair.source.part<ClusteredScan>(), &target = pair.target.part<ClusteredScan>();
    const double voxel = std::max(source.voxel, target.voxel);
    const auto pairs = std::make_shared<const ClusterPairs>(source.clusters.clusters, target.clusters.clusters,
                                                            target.whitener, preset_.least_weight);
    const std::size_t count = distance == Start::Far ? preset_.blurs.size() : preset_.near_stages;
    return minimizeInStages(pair, start, count, [&](std::size_t stage) {
      const double blur = preset_.blurs[stage] * voxel;
      const float least_term = stage == 0 ? kLeastTerm : 3e-3F;  // The others only lead to the last.
      return Stage{std::make_unique<NdtCost>(pairs, blur, least_term), stage == 0 ? 0.02 * voxel : 0.05 * blur, 3};
    });
  }

  double finestVoxel(const ScanPair& pair) const override { return pair.source.part<ClusteredScan>().voxel; }

 private:
  /// Thesis 4.1: the clusters, with the voxels that they are made of.
  void prepareClusters(const Surface& surface, const Options& options, Scan& scan) const {
    ColorClusters found =
        findClusters(surface, options.clusters, {preset_.largest_radius * surface.voxel, preset_.seeds_on_flat_color});
    found.voxels = ChannelCloud(surface.size(), scan.channel_names, scan.frame.translation());
    for (std::size_t row = 0; row < found.voxels.table().height(); ++row)
      std::copy_n(row < 3 ? surface.positions()[row] : surface.channels[row - 3], surface.size(),
                  found.voxels.table()[row]);
    const std::size_t count = found.clusters.size();
    scan.own = ClusteredScan{std::move(found), surface.voxel, surface.model.whitener};

    if (!surface.model.anyUseful()) {
      scan.fail(Status::TooFewClusters,
                "is of one colour, or its colour is noise, and CCNDT needs patches: use MCGICP");
    } else if (count < kLeastClusters) {
      scan.fail(Status::TooFewClusters, "has " + std::to_string(count) + " colour clusters, and CCNDT needs " +
                                            std::to_string(kLeastClusters) + ": use MCGICP");
    }
  }

  CcndtPreset preset_;
};

}  // namespace

const Algorithm& ccndt(Preset preset) {
  static const Ccndt kDefault(CcndtPreset{}), kPaper(ccndtPaper());
  return byPreset(preset, kDefault, kPaper);
}

}  // namespace mcreg::detail
