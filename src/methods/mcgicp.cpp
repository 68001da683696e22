#include <mcreg/methods/mcgicp.h>
#include <mcreg/methods/pyramid.h>

namespace mcreg::detail {
namespace {

constexpr double kKornWeight = 0.024;     // Metres for each unit of L*a*b*.
constexpr double kPaperSearchWeight = 4;  // Voxels for each σ: on one scale, the channels must widen the basin.

SurfaceSettings surfaceSettings(const Options& options) {
  SurfaceSettings settings;
  settings.model = options.method == Method::MCGICP ? CovarianceModel::MultiChannel : CovarianceModel::Plane;
  settings.noise.given = options.channels.covariance;
  if (options.preset == Preset::Default) {
    settings.neighbors = 16;
    settings.omega_floor = 0.05F;  // A lone voxel of its colour is still only somewhere within a voxel.
    settings.least_width = 0.3F;
    // Within the plane, matches only pull one sampling pattern onto the other; the channels know better.
    settings.epsilon = 1e-4F;
    settings.noise.drop_white = true;
  }
  if (options.neighbors > 0) settings.neighbors = options.neighbors;
  return settings;
}

ColorSpace usualColorSpace(const Options& options) {
  if (options.method == Method::ColorGICP) return ColorSpace::Lab;
  return options.preset == Preset::Paper ? ColorSpace::RGB : ColorSpace::YUV;
}

/// A 2-D scan and a picture of a wall are both flat; in the scan, a point's neighbours lie on a line.
bool isTwoDimensionalScan(const Scan& scan) {
  if (!scan.extent.flat) return false;
  const Surface& finest = scan.levels[0];
  const float* breadths = finest.shapes[kBreadthRow];
  const std::size_t on_lines = std::count_if(breadths, breadths + finest.size(), [](float b) { return b < 0.2F; });
  return 2 * on_lines > finest.size();
}

}  // namespace

void prepareMcgicp(const CloudView& cloud, const Options& options, Scan& scan) {
  const bool paper = options.preset == Preset::Paper;
  ChannelOptions channels = options.channels;
  if (options.method == Method::ColorGICP && paper && channels.weights.empty()) channels.weights = {kKornWeight};

  const Downsampled points = reduce(cloud, channels.color_space.value_or(usualColorSpace(options)), scan);
  if (scan.status != Status::Ok) return;
  SurfaceSettings settings = surfaceSettings(options);
  const int levels = paper && cloud.channels.empty() ? 1 : kLevels;
  scan.levels = buildPyramid(points, scan.voxel, levels, settings);
  scan.planar = isTwoDimensionalScan(scan);
  if (scan.planar) scan.levels = buildPyramid(points, scan.voxel, levels, forCurves(settings));
  const double weight = paper ? kPaperSearchWeight : kSearchWeight;
  parallelFor(scan.levels.size(), [&](std::size_t level) { weighSearch(scan.levels[level], channels, weight); });
}

Solution solveMcgicp(const Pairing& pair, const Pose& start, Start distance) {
  const std::size_t count = pair.usableLevels(distance);
  return minimizeInStages(pair, start, count, [&](std::size_t level) {
    const MatchSettings settings{pair.gate(level, distance == Start::Far && level + 1 == count), !pair.paper(),
                                 !pair.paper(), isPointToPoint(pair.options), pair.hooks.filter};
    return gicpStage(pair, pair.source.levels[level], level, settings, 0.02);
  });
}

}  // namespace mcreg::detail
