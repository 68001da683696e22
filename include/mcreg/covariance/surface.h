#pragma once

#include <mcreg/channels/noise.h>
#include <mcreg/covariance/kernels.h>
#include <mcreg/search/downsample.h>
#include <mcreg/search/kd_tree.h>

namespace mcreg::detail {

struct SurfaceSettings {
  CovarianceModel model = CovarianceModel::Plane;
  int neighbors = 20;
  float epsilon = kEpsilon;
  float omega_floor = kEpsilon;
  float least_width = 0;  ///< In voxels; see ShapeTask.
  bool curves = false;
  NoiseSettings noise;
};

/// For points on curves in the xy plane. A few neighbours along a curve reach as far as many on a surface.
inline SurfaceSettings forCurves(SurfaceSettings settings) {
  settings.curves = true;
  settings.least_width = 0;
  settings.neighbors = 6;
  return settings;
}

/// A downsampled cloud at one scale, with all that matching needs. Every table is in the tree's order.
struct Surface {
  double voxel = 0;  ///< The grid's edge, or the points' spacing if that is larger: the unit of every threshold.
  float epsilon = kEpsilon;
  KdTree tree;
  Table channels;
  Table shapes;  ///< See ShapeRow.
  ChannelModel model;
  Eigen::MatrixXf search_weights;  ///< Turns channels, less their mean, into the tree's first features.
  std::vector<std::uint32_t> input_indices;

  std::size_t size() const { return tree.size(); }
  const Table& positions() const { return tree.positions(); }
};

/// Each point of some leaves, spread over the tree, with its two nearest neighbours.
inline IndexPairs sampleNeighbors(const KdTree& tree) {
  const int k = static_cast<int>(std::min<std::size_t>(3, tree.size()));
  TableOf<std::int32_t> neighbors(k, kLeafSize);
  IndexPairs pairs;
  for (const std::uint32_t leaf : evenSample(divideRoundingUp(tree.size(), kLeafSize), 64)) {
    const std::size_t first = leaf * kLeafSize;
    const std::size_t count = std::min(kLeafSize, tree.size() - first);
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
    surface.input_indices.reserve(surface.size());
    for (const std::uint32_t i : surface.tree.order()) surface.input_indices.push_back(points.input_indices[i]);
  };
  IndexPairs neighbors;
  inParallel(reorder, [&] { neighbors = sampleNeighbors(surface.tree); });
  surface.voxel = std::max<double>(voxel, medianDistance(surface.positions(), neighbors));
  surface.model = modelChannels(surface.channels, neighbors, settings.noise);
  return surface;
}

/// Thesis 5.1: a covariance for each point from its k nearest neighbours, with its normal and channel gradients.
inline void describeShapes(Surface& surface, const SurfaceSettings& settings) {
  constexpr int kGradientNeighbors = 9;  // A voxel and the ring around it.
  const std::size_t n = surface.model.anyUseful() ? surface.channels.height() : 0;
  const int k = static_cast<int>(std::min<std::size_t>(settings.neighbors, surface.size()));
  const ShapeTask task{surface.positions().rows(),
                       std::as_const(surface.channels).rows(),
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
  surface.shapes = Table(kGradientRow + 3 * n, surface.size());
  forEachChunk(surface.size(), kBlockSize, [&](Chunk chunk) {
    TableOf<std::int32_t> neighbors(k, chunk.count);
    surface.tree.kNearest(task.positions.fromColumn(chunk.first), chunk.count, k, neighbors.rows());
    kernels::describeShapes(task, neighbors.rows(), chunk.first, chunk.count, surface.shapes.rows());
  });
}

/// The two eigenvalues of Ω for each point, larger first, times `weight`: the descriptors of thesis 5.2. With the
/// normal's ε taken out, they follow from the covariance's trace and norm.
inline void writeEigenvalues(const Surface& surface, float weight, Rows out) {
  const ConstRows c = surface.shapes.rows().fromRow(kCovarianceRow);
  for (std::size_t i = 0; i < surface.size(); ++i) {
    const float sum = c[0][i] + c[3][i] + c[5][i] - surface.epsilon;
    const float squares = square(c[0][i]) + square(c[3][i]) + square(c[5][i]) - square(surface.epsilon) +
                          2 * (square(c[1][i]) + square(c[2][i]) + square(c[4][i]));
    const float gap = std::sqrt(std::max(0.0F, 2 * squares - sum * sum));
    out[0][i] = weight * (sum + gap) / 2;
    out[1][i] = weight * (sum - gap) / 2;
  }
}

}  // namespace mcreg::detail
