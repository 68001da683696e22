#include "methods/mcgicp/mcgicp.h"

#include "methods/mcgicp/plane_scan.h"
#include "methods/mcgicp/presets.h"

namespace mcreg::detail {
namespace {

class Mcgicp final : public Algorithm {
 public:
  explicit Mcgicp(GicpPreset preset) : preset_(std::move(preset)) {}

  MethodTraits traits() const override {
    MethodTraits traits;
    traits.channels = preset_.channels;
    traits.prefers_color = preset_.channels == ChannelUse::Required;
    traits.fits_shapes = preset_.terms.metric == Metric::PlaneToPlane;
    traits.fits_channels = preset_.terms.channels == ChannelRole::SearchAndResidual;
    traits.tracks_surfels = traits.fits_shapes && preset_.schedule.coarse_to_fine;
    return traits;
  }

  /// About 1.5 cm at a desk and 50 cm in a street.
  double automaticVoxel(const Extent& extent, const Options& /*options*/) const override {
    return voxelAcross(extent, 40);
  }

  void prepare(const CloudView& cloud, const Options& options, const std::optional<Attitude>& /*attitude*/,
               Scan& scan) const override {
    ChannelOptions channels = options.channels;
    if (channels.weights.empty()) channels.weights = preset_.channel_weights;
    SurfaceSettings settings = preset_.surface;
    settings.noise.given = channels.covariance;
    if (options.neighbors > 0) settings.neighbors = options.neighbors;

    Downsampled points = reduce(cloud, channels.color_space.value_or(preset_.color_space), scan);
    if (scan.status != Status::Ok) return;
    const int levels = preset_.schedule.coarse_to_fine || !cloud.channels.empty() ? kLevels : 1;
    scan.levels = buildPyramid(points, scan.voxel, levels, settings);
    scan.planar = layFlat(points, scan);
    if (scan.planar) scan.levels = buildPyramid(points, scan.voxel, levels, forCurves(settings));
    parallelFor(scan.levels.size(),
                [&](std::size_t level) { weighSearch(scan.levels[level], channels, preset_.search_weight); });
  }

  Solution solve(const ScanPair& pair, const Pose& start, Start distance) const override {
    return minimizeOverLevels(pair, start, distance, preset_.schedule, preset_.terms, pair.hooks.filter,
                              [&](std::size_t level) -> const Surface& { return pair.source.levels[level]; });
  }

 private:
  GicpPreset preset_;
};

}  // namespace

const Algorithm& mcgicp(Preset preset) {
  static const Mcgicp kDefault(mcgicpDefault()), kPaper(mcgicpPaper());
  return byPreset(preset, kDefault, kPaper);
}

const Algorithm& gicp(Preset preset) {
  static const Mcgicp kDefault(asGicp(mcgicpDefault())), kPaper(asGicp(mcgicpPaper()));
  return byPreset(preset, kDefault, kPaper);
}

const Algorithm& colorGicp(Preset preset) {
  constexpr double kKornWeight = 0.024;  // Metres for each unit of L*a*b*.
  static const Mcgicp kDefault(asColorGicp(mcgicpDefault(), {})), kPaper(asColorGicp(mcgicpPaper(), {kKornWeight}));
  return byPreset(preset, kDefault, kPaper);
}

const Algorithm& colorIcp(Preset preset) {
  static const Mcgicp kDefault(asColorIcp(mcgicpDefault())), kPaper(asColorIcp(mcgicpPaper()));
  return byPreset(preset, kDefault, kPaper);
}

}  // namespace mcreg::detail
