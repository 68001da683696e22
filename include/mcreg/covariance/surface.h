#pragma once

#include <mcreg/channels/noise.h>
#include <mcreg/covariance/kernels.h>
#include <mcreg/search/downsample.h>
#include <mcreg/search/kd_tree.h>

namespace mcreg::detail {

/// A plane fits nearly the nearest points as well as the nearest, and finding them takes a third less time.
inline constexpr float kRoughNeighborhood = 0.5F;

struct SurfaceSettings {
  CovarianceModel model = CovarianceModel::Plane;
  int neighbors = 20;
  float epsilon = kEpsilon;
  float omega_floor = kEpsilon;
  float least_width = 0;  ///< In voxels; see ShapeTask.
  bool curves = false;
  NoiseSettings noise;
  float exact_share = 1;  ///< See KdTree::neighborhoods().
};

/// For points on curves in the xy plane. A few neighbours along a curve reach as far as many on a surface.
inline SurfaceSettings forCurves(SurfaceSettings settings) {
  settings.curves = true;
  settings.least_width = 0;
  settings.neighbors = 6;
  settings.exact_share = 1;
  return settings;
}

}  // namespace mcreg::detail

namespace mcreg {

/// A downsampled cloud with a kd-tree, and a normal and a covariance for each point. Points are in the tree's order.
struct Surface {
  double voxel = 0;                          ///< The grid's edge, or the points' spacing if that is larger.
  KdTree tree;                               ///< Of the positions.
  std::vector<std::uint32_t> input_indices;  ///< For each point, one point of the input that lies in its voxel.

  /// The number of points.
  std::size_t size() const { return tree.size(); }
  /// The mean of the input points in voxel `i`.
  Eigen::Vector3f position(std::size_t i) const { return tree.position(i); }
  /// A unit vector, of either sign.
  Eigen::Vector3f normal(std::size_t i) const { return shapes.vector(detail::kNormalField, i); }
  /// GICP's covariance, which has no unit: up to 1 within the surface, and a small ε across it.
  Eigen::Matrix3f covariance(std::size_t i) const {
    const float* c = shapes[i] + detail::kCovarianceField;
    return (Eigen::Matrix3f() << c[0], c[1], c[2], c[1], c[3], c[4], c[2], c[4], c[5]).finished();
  }
  /// The number of channels.
  std::size_t channelCount() const { return channels.height(); }
  /// The value of channel `c` at point `i`, in the method's colour space; NaN if it has none.
  float channel(std::size_t c, std::size_t i) const { return channels[c][i]; }

  /// @cond Not part of the public interface.
  float epsilon = detail::kEpsilon;
  detail::Table channels;
  detail::RecordTable shapes;  ///< See ShapeField.
  detail::ChannelModel model;
  detail::ChannelMatrix search_weights;  ///< Turns channels, less their mean, into the tree's first features.

  const detail::Table& positions() const { return tree.positions(); }
  /// @endcond
};

}  // namespace mcreg

namespace mcreg::detail {

/// Each point of some small patches, spread over the tree, with its two nearest neighbours.
inline IndexPairs sampleNeighbors(const KdTree& tree) {
  constexpr std::size_t kPatch = 16, kPatches = 64;
  const int k = static_cast<int>(std::min<std::size_t>(3, tree.size()));
  TableOf<std::int32_t> neighbors(k, kPatch);
  IndexPairs pairs;
  pairs.reserve(2 * kPatch * kPatches);
  for (const std::uint32_t patch : evenSample(divideRoundingUp(tree.size(), kPatch), kPatches)) {
    const std::size_t first = patch * kPatch;
    const std::size_t count = std::min(kPatch, tree.size() - first);
    tree.kNearest(tree.positions().rows().fromColumn(first), count, k, neighbors.rows());
    for (int j = 1; j < k; ++j) {
      for (std::size_t i = 0; i < count; ++i) pairs.emplace_back(first + i, neighbors[j][i]);
    }
  }
  return pairs;
}

inline float medianDistance(const Table& positions, const IndexPairs& pairs) {
  std::vector<float> distances;
  for (const std::uint32_t i : evenSample(pairs.size(), 256)) {
    distances.push_back((positions.vector(0, pairs[i].first) - positions.vector(0, pairs[i].second)).norm());
  }
  return median(distances);
}

/// The tree and the channel model; no shapes yet.
inline Surface indexSurface(const Downsampled& points, double voxel, const SurfaceSettings& settings) {
  Surface surface;
  surface.tree = KdTree(points.cloud.table());
  const auto reorder = [&] {
    surface.channels = points.cloud.table().select(surface.tree.order(), 3, points.cloud.channelNames().size());
    surface.input_indices = surface.tree.order();
    for (std::uint32_t& index : surface.input_indices) index = points.input_indices[index];
  };
  IndexPairs neighbors;
  inParallel(reorder, [&] { neighbors = sampleNeighbors(surface.tree); });
  surface.voxel = std::max<double>(voxel, medianDistance(surface.positions(), neighbors));
  surface.model = modelChannels(surface.channels, neighbors, settings.noise);
  return surface;
}

/// The rows of `table`, then the first `count` of `more`, side by side.
inline RecordTable makeRecords(const Table& table, const Table& more, std::size_t count) {
  RecordTable records(table.height() + count, table.size());
  forEachChunk(table.size(), 16 * kBlockSize, [&](Chunk chunk) {
    std::vector<const float*> rows(table.height() + count);
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[row] = (row < table.height() ? table[row] : more[row - table.height()]) + chunk.first;
    kernels::makeRecords(rows.data(), rows.size(), chunk.count, records.rows().fromRow(chunk.first));
  });
  return records;
}

/// Thesis 5.1: a covariance for each point from its k nearest neighbours, with its normal and channel gradients.
inline void describeShapes(Surface& surface, const SurfaceSettings& settings) {
  constexpr int kGradientNeighbors = 9;  // A voxel and the ring around it.
  const std::size_t n = surface.model.anyUseful() ? surface.channels.height() : 0;
  const int k = static_cast<int>(std::min<std::size_t>(settings.neighbors, surface.size()));
  const RecordTable points = makeRecords(surface.positions(), surface.channels, n);
  const ShapeTask task{points.rows(),
                       n,
                       surface.model.whitener.data(),
                       settings.model,
                       k,
                       std::min(k, kGradientNeighbors),
                       settings.epsilon,
                       settings.omega_floor,
                       square(settings.least_width * static_cast<float>(surface.voxel)),
                       settings.curves};
  surface.epsilon = settings.epsilon;
  surface.shapes = RecordTable(gradientField(n), surface.size());
  forEachChunk(surface.size(), kBlockSize, [&](Chunk chunk) {
    TableOf<std::int32_t> neighbors(k, chunk.count, kUnset);
    surface.tree.neighborhoods(chunk.first, chunk.count, k, settings.exact_share, neighbors.rows());
    kernels::describeShapes(task, neighbors.rows(), chunk.first, chunk.count, surface.shapes.rows());
  });
}

/// The two eigenvalues of Ω for each point, larger first, times `weight`: the descriptors of thesis 5.2. With the
/// normal's ε taken out, they follow from the covariance's trace and norm.
inline void writeEigenvalues(const Surface& surface, float weight, Rows out) {
  for (std::size_t i = 0; i < surface.size(); ++i) {
    const float* c = surface.shapes[i] + kCovarianceField;
    const float sum = c[0] + c[3] + c[5] - surface.epsilon;
    const float squares = square(c[0]) + square(c[3]) + square(c[5]) - square(surface.epsilon) +
                          2 * (square(c[1]) + square(c[2]) + square(c[4]));
    const float gap = std::sqrt(std::max(0.0F, 2 * squares - sum * sum));
    out[0][i] = weight * (sum + gap) / 2;
    out[1][i] = weight * (sum - gap) / 2;
  }
}

/// The channels that are useful in both surfaces.
inline std::vector<std::size_t> sharedChannels(const Surface& source, const Surface& target) {
  std::vector<std::size_t> shared;
  for (std::size_t c = 0; c < std::min(source.model.size(), target.model.size()); ++c) {
    if (source.model.useful[c] && target.model.useful[c]) shared.push_back(c);
  }
  return shared;
}

}  // namespace mcreg::detail

namespace mcreg {

/// Downsamples a cloud to `voxel`, and fits a plane to each point's `neighbors` nearest points: thesis (2.6). Positions
/// are measured from `origin`. The result is empty if fewer than three voxels hold a point. Throws
/// std::invalid_argument on a setting that makes no sense.
inline Surface estimateSurface(const CloudView& cloud, double voxel, int neighbors = 20,
                               const Eigen::Vector3d& origin = Eigen::Vector3d::Zero()) {
  detail::requireBetween(neighbors, 3, detail::kMaxNeighbors, "the number of neighbours");
  const detail::Downsampled points = detail::downsample(cloud, voxel, origin);
  if (points.cloud.size() < 3) return {};
  detail::SurfaceSettings settings;
  settings.neighbors = neighbors;
  Surface surface = detail::indexSurface(points, voxel, settings);
  detail::describeShapes(surface, settings);
  return surface;
}

}  // namespace mcreg
