#pragma once

#include <mcreg/channels/color.h>
#include <mcreg/methods/plane_scan.h>
#include <mcreg/methods/scan.h>
#include <mcreg/search/thinning.h>

namespace mcreg::detail {

/// Levels of 1, 2, 4 and 8 voxels. A paper's algorithm runs on the first; the checks use the others too.
inline constexpr int kLevels = 4;

/// How many voxels one standard deviation of a channel counts for in the default search.
inline constexpr double kSearchWeight = 0.7;

/// Fills the levels from `level` on, from the points of the one below, while enough points are left.
inline void buildLevelsFrom(std::size_t level, const Downsampled& below, double edge, const SurfaceSettings& settings,
                            std::vector<Surface>& levels) {
  constexpr std::size_t kLeastCoarsePoints = 32;
  if (level == levels.size()) return;
  const Downsampled points = coarsen(below, edge);
  if (points.cloud.size() < kLeastCoarsePoints) return;
  const auto describe = [&] {
    levels[level] = indexSurface(points, edge, settings);
    describeShapes(levels[level], settings);
  };
  inParallel(describe, [&] { buildLevelsFrom(level + 1, points, 2 * edge, settings, levels); });
}

/// Downsamples `cloud` about an origin near its middle, which becomes the scan's frame, and converts its colours.
/// Marks the scan as failed if too little is left.
inline Downsampled reduce(const CloudView& cloud, ColorSpace space, Scan& scan) {
  // On the lattice of the coarsest level, so that the voxels do not depend on where the sample put the middle.
  const double lattice = 8 * scan.voxel;
  Eigen::Vector3d origin = (scan.extent.center / lattice).array().round() * lattice;
  // Rounded to few digits, so that it is a float: floats are then measured from it exactly, in single precision.
  const double digit = std::exp2(std::floor(std::log2(scan.voxel)) - 10);
  origin = (origin / digit).array().round() * digit;
  if (scan.extent.flat) origin.z() = scan.extent.center.z();
  scan.frame = Eigen::Translation3d(origin);
  const std::size_t step = readingStep(cloud, scan.voxel);
  Downsampled points = downsample(thinned(cloud, step), scan.voxel, origin);
  for (std::uint32_t& index : points.input_indices) index *= static_cast<std::uint32_t>(step);
  convertColor(points.cloud, space);
  if (points.cloud.size() < kLeastPoints) {
    scan.fail(Status::TooFewPoints, "fills only " + std::to_string(points.cloud.size()) + " voxels, and " +
                                        std::to_string(kLeastPoints) + " are needed: use a smaller voxel");
  }
  return points;
}

/// Up to `count` surfaces, the first of `points` and each further one at twice the voxel.
inline std::vector<Surface> buildPyramid(const Downsampled& points, double voxel, int count,
                                         const SurfaceSettings& settings) {
  std::vector<Surface> levels(count);
  levels[0] = indexSurface(points, voxel, settings);
  SurfaceSettings coarse = settings;
  coarse.noise = inherit(settings.noise, levels[0].model);
  inParallel([&] { describeShapes(levels[0], settings); },
             [&] { buildLevelsFrom(1, points, 2 * levels[0].voxel, coarse, levels); });
  while (levels.size() > 1 && levels.back().size() == 0) levels.pop_back();
  return levels;
}

/// Puts the channels into the surface's search: with the weights α if there are any, and else so that one standard
/// deviation of Λ counts as `voxels_per_sigma`.
inline void weighSearch(Surface& surface, const ChannelOptions& channels, double voxels_per_sigma) {
  const ChannelModel& model = surface.model;
  const auto n = static_cast<Eigen::Index>(model.size());
  ChannelMatrix all = static_cast<float>(voxels_per_sigma * surface.voxel) * model.whitener;
  if (!channels.weights.empty()) {
    all.setZero();
    for (Eigen::Index c = 0; c < n; ++c) {
      if (model.useful[c]) all(c, c) = static_cast<float>(channels.weights[channels.weights.size() == 1 ? 0 : c]);
    }
  }
  Eigen::Index rows = 0;
  for (Eigen::Index c = 0; c < n; ++c) {
    if (!all.row(c).isZero(0)) all.row(rows++) = all.row(c).eval();
  }
  surface.search_weights = all.topRows(rows);

  const bool eigenvalues = channels.eigenvalue_weight > 0;
  Table features(rows + (eigenvalues ? 2 : 0), surface.size(), kUnset);
  projectChannels(surface.channels, model.mean, surface.search_weights, features.rows());
  if (eigenvalues) {
    writeEigenvalues(surface, static_cast<float>(channels.eigenvalue_weight * surface.voxel),
                     features.rows().fromRow(rows));
  }
  surface.tree.setFeatures(std::move(features));
}

/// How a method prepares the surfaces of a cloud.
struct Preparation {
  ColorSpace color_space = ColorSpace::YUV;
  SurfaceSettings surface = defaultSurface();
  double search_weight = kSearchWeight;  ///< Voxels that one σ of a channel counts for in the search.
  std::vector<double> channel_weights;  ///< α, a length for each unit of a channel. If given, it replaces that weight.
  bool always_coarse_levels = true;     ///< If false, a cloud without channels gets only its finest level.

  static SurfaceSettings defaultSurface() {
    SurfaceSettings settings;
    settings.neighbors = 16;
    settings.exact_share = kRoughNeighborhood;
    settings.least_width = 0.3F;
    settings.noise.drop_white = true;
    return settings;
  }
};

/// Fills `scan.levels`: downsamples, estimates the covariances, and puts the channels into the search.
inline void prepareSurfaces(const CloudView& cloud, const Options& options, const Preparation& how, Scan& scan) {
  ChannelOptions channels = options.channels;
  if (channels.weights.empty()) channels.weights = how.channel_weights;
  SurfaceSettings settings = how.surface;
  settings.noise.given = channels.covariance;
  if (options.neighbors > 0) settings.neighbors = options.neighbors;

  Downsampled points = reduce(cloud, channels.color_space.value_or(how.color_space), scan);
  if (scan.status != Status::Ok) return;
  const int levels = how.always_coarse_levels || !cloud.channels.empty() ? kLevels : 1;
  scan.levels = buildPyramid(points, scan.voxel, levels, settings);
  scan.planar = layFlat(cloud, points, scan);
  if (scan.planar) scan.levels = buildPyramid(points, scan.voxel, levels, forCurves(settings));
  parallelFor(scan.levels.size(),
              [&](std::size_t level) { weighSearch(scan.levels[level], channels, how.search_weight); });
}

}  // namespace mcreg::detail
