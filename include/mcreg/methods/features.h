#pragma once

#include <mcreg/methods/scan.h>
#include <mcreg/search/feature_kernels.h>

namespace mcreg::detail {

/// A scan at the scale of its features: a descriptor of the shape around each point, and one of the paint.
struct Features {
  std::shared_ptr<const Surface> surface;
  Table points;  ///< Position and normal, in six rows.
  Table shape;   ///< Unit vectors.
  Table paint;   ///< Likewise, or zero where there is none. Empty if no channel says anything.
};

/// How two scans must be described to be compared.
struct FeatureScale {
  double voxel;
  bool oriented;  ///< Both know their sensor, and normals face it.
};

inline constexpr double kVoxelsInRadius = 20;
inline constexpr float kShapeRadius = 7, kPaintRadius = 5;  // Voxels. Paint has more to tell in less room.
inline constexpr double kMostKeypoints = 1 << 19;
inline constexpr std::size_t kMostPaintChannels = 4;

/// The level nearest to `voxel`, or a coarser surface if the user's voxel has made them all too fine.
inline std::shared_ptr<const Surface> surfaceAt(const Scan& scan, double voxel) {
  for (const Surface& level : scan.levels) {
    if (level.voxel > 0.7 * voxel) return {std::shared_ptr<void>(), &level};
  }
  const Surface& fine = scan.levels.back();
  Downsampled points{ChannelCloud(fine.size(), std::vector<std::string>(fine.channels.height())), fine.input_indices};
  for (std::size_t row = 0; row < points.cloud.table().height(); ++row)
    std::copy_n(row < 3 ? fine.positions()[row] : fine.channels[row - 3], fine.size(), points.cloud.table()[row]);
  SurfaceSettings settings;
  settings.noise = inherit({}, fine.model);
  if (scan.planar) settings = forCurves(settings);
  auto coarse = std::make_shared<Surface>(indexSurface(coarsen(points, voxel), voxel, settings));
  describeShapes(*coarse, settings);
  return coarse;
}

inline void faceSensor(const Eigen::Vector3f& sensor, Table& points) {
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3f normal = points.vector(3, i);
    if (normal.dot(sensor - points.vector(0, i)) < 0) points.setVector(3, i, -normal);
  }
}

/// Each channel counts by its own noise. The offset has cancelled, and the unit length cancels the gain.
inline Table describePaint(const Surface& surface, const PatchTask& task) {
  if (!surface.model.anyUseful()) return {};
  const std::size_t channels = std::min(surface.model.size(), kMostPaintChannels);
  Table paint(channels * kPaintDescriptorSize, surface.size());
  forEachChunk(surface.size(), kBlockSize, [&](Chunk chunk) {
    const auto block = [&](std::size_t row) {
      return Eigen::ArrayXf::Map(paint[row] + chunk.first, static_cast<Eigen::Index>(chunk.count));
    };
    Eigen::ArrayXf squares = Eigen::ArrayXf::Constant(static_cast<Eigen::Index>(chunk.count), 1e-12F);
    for (std::size_t c = 0; c < channels; ++c) {
      if (!surface.model.useful[c]) continue;
      const std::size_t first = c * kPaintDescriptorSize;
      kernels::describePaintPatches(task, surface.channels[c], chunk.first, chunk.count, paint.rows().fromRow(first));
      for (std::size_t row = first; row < first + kPaintDescriptorSize; ++row)
        squares += (block(row) /= surface.model.sigma[static_cast<Eigen::Index>(c)]).square();
    }
    for (std::size_t row = 0; row < paint.height(); ++row) block(row) /= squares.sqrt();
  });
  return paint;
}

inline Features describeFeatures(const Scan& scan, FeatureScale scale) {
  Features features;
  const Surface& surface = *(features.surface = surfaceAt(scan, scale.voxel));
  features.points = orientedPoints(surface, evenSample(surface.size(), surface.size()));
  if (scale.oriented) faceSensor(scan.rays.sensor(), features.points);
  const auto voxel = static_cast<float>(scale.voxel);
  PatchTask task{surface.tree.plain(), surface.size(), features.points.rows().fromRow(3), kShapeRadius * voxel,
                 scale.oriented};
  features.shape = Table(kShapeDescriptorSize, surface.size());
  forEachChunk(surface.size(), kBlockSize, [&](Chunk chunk) {
    kernels::describeShapePatches(task, chunk.first, chunk.count, features.shape.rows());
  });
  task.radius = kPaintRadius * voxel;
  features.paint = describePaint(surface, task);
  return features;
}

inline FeatureScale featureScale(const Scan& source, const Scan& target) {
  double voxel = std::min(source.extent.radius, target.extent.radius) / kVoxelsInRadius;
  for (const Scan* scan : {&source, &target}) {
    const Surface& finest = scan->levels[0];
    voxel =
        std::max(voxel, finest.voxel * std::sqrt(std::max(1.0, static_cast<double>(finest.size()) / kMostKeypoints)));
  }
  // In half octaves of the grid, so that a map serves scans of about the same size with the same features.
  const double grid = target.voxel;
  return {grid * std::exp2(std::round(2 * std::log2(voxel / grid)) / 2), !source.rays.empty() && !target.rays.empty()};
}

/// Made on the first call, and kept with the scan.
inline std::shared_ptr<const Features> featuresOf(const Scan& scan, FeatureScale scale) {
  return scan.features.get({scale.voxel, scale.oriented}, [&] { return describeFeatures(scan, scale); });
}

}  // namespace mcreg::detail
