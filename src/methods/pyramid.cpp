#include "methods/pyramid.h"

#include <mcreg/channels/color.h>

namespace mcreg::detail {
namespace {

/// Fills the levels from `level` on, from the points of the one below, while enough points are left.
void buildLevelsFrom(std::size_t level, const Downsampled& below, double edge, const SurfaceSettings& settings,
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

}  // namespace

Downsampled reduce(const CloudView& cloud, ColorSpace space, Scan& scan) {
  // On the lattice of the coarsest level, so that the voxels do not depend on where the sample put the middle.
  const double lattice = 8 * scan.voxel;
  Eigen::Vector3d origin = (scan.extent.center / lattice).array().round() * lattice;
  // Rounded to few digits, so that it is a float: floats are then measured from it exactly, in single precision.
  const double digit = std::exp2(std::floor(std::log2(scan.voxel)) - 10);
  origin = (origin / digit).array().round() * digit;
  if (scan.extent.flat) origin.z() = scan.extent.center.z();
  scan.frame = Eigen::Translation3d(origin);
  Downsampled points = downsample(cloud, scan.voxel, origin);
  convertColor(points.cloud, space);
  if (points.cloud.size() < kLeastPoints) {
    scan.fail(Status::TooFewPoints, "fills only " + std::to_string(points.cloud.size()) + " voxels, and " +
                                        std::to_string(kLeastPoints) + " are needed: use a smaller voxel");
  }
  return points;
}

std::vector<Surface> buildPyramid(const Downsampled& points, double voxel, int count, const SurfaceSettings& settings) {
  std::vector<Surface> levels(count);
  levels[0] = indexSurface(points, voxel, settings);
  SurfaceSettings coarse = settings;
  coarse.noise = inherit(settings.noise, levels[0].model);
  inParallel([&] { describeShapes(levels[0], settings); },
             [&] { buildLevelsFrom(1, points, 2 * levels[0].voxel, coarse, levels); });
  while (levels.size() > 1 && levels.back().size() == 0) levels.pop_back();
  return levels;
}

void weighSearch(Surface& surface, const ChannelOptions& channels, double voxels_per_sigma) {
  const ChannelModel& model = surface.model;
  const auto n = static_cast<Eigen::Index>(model.size());
  Eigen::MatrixXf all = static_cast<float>(voxels_per_sigma * surface.voxel) * model.whitener;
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

}  // namespace mcreg::detail
