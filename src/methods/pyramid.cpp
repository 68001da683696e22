#include <mcreg/channels/color.h>
#include <mcreg/methods/pyramid.h>

namespace mcreg::detail {

Downsampled reduce(const CloudView& cloud, ColorSpace space, Scan& scan) {
  // On the lattice of the coarsest level, so that the voxels do not depend on where the sample put the middle.
  const double lattice = 8 * scan.voxel;
  Eigen::Vector3d origin = (scan.extent.center / lattice).array().round() * lattice;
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

std::vector<Surface> buildPyramid(Downsampled points, double voxel, int count, const SurfaceSettings& settings) {
  constexpr std::size_t kLeastCoarsePoints = 32;
  std::vector<Surface> levels;
  levels.push_back(indexSurface(points, voxel, settings));
  SurfaceSettings coarse = settings;
  coarse.noise = inherit(settings.noise, levels[0].model);
  while (static_cast<int>(levels.size()) < count) {
    const double edge = std::ldexp(levels[0].voxel, static_cast<int>(levels.size()));
    points = coarsen(points, edge);
    if (points.cloud.size() < kLeastCoarsePoints) break;
    levels.push_back(indexSurface(points, edge, coarse));
  }
  for (Surface& level : levels) describeShapes(level, settings);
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
  Table features(rows + (eigenvalues ? 2 : 0), surface.size());
  projectChannels(surface.channels, model.mean, surface.search_weights, features.rows());
  if (eigenvalues) {
    writeEigenvalues(surface, static_cast<float>(channels.eigenvalue_weight * surface.voxel),
                     features.rows().fromRow(rows));
  }
  surface.tree.setFeatures(std::move(features));
}

}  // namespace mcreg::detail
