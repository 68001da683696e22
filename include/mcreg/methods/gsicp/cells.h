#pragma once

#include <mcreg/methods/pyramid.h>
#include <mcreg/optimizer/kernels.h>
#include <mcreg/segmentation/adjacency.h>
#include <mcreg/segmentation/ground_model.h>

#include <mcreg/methods/algorithm.h>

// Thesis 3.2 and 3.3: what stands on the ground, as 2-D cells. A grid's two channels are heights and their squares.
namespace mcreg::detail {

/// The channels of GSICP's levels.
enum CellChannel : std::size_t { kHeight, kHeightSigma, kAdjacent };

inline std::vector<std::string> cellChannelNames() { return {"height", "height_sigma", "adjacent"}; }

/// Writes level x and y, z = 0, and the height above the ground, with NaN as x for all but what stands on it.
inline void readObstacles(const GroundModel& ground, float threshold, std::size_t first, std::size_t count,
                          Rows block) {
  ground.readHeights(first, count, block);
  float *x = block[0], *z = block[2], *height = block[3];
  for (std::size_t i = 0; i < count; ++i) {
    const bool stands = z[i] >= threshold;
    height[i] = stands ? z[i] : 0;
    x[i] = stands ? x[i] : kNaN;
    z[i] = 0;
  }
}

/// For each of a scan's `size` points, 1 if it stands at least `threshold` above the ground, and else 0. All are NaN if
/// no ground was found.
inline std::vector<float> classifyPoints(const GroundModel& ground, double threshold, std::size_t size) {
  std::vector<float> classes(size, kNaN);
  if (!ground.found()) return classes;
  forEachChunk(size, kBlockSize, [&](Chunk chunk) {
    Table block(3, kBlockSize);
    ground.readHeights(chunk.first, chunk.count, block.rows());
    for (std::size_t i = 0; i < chunk.count; ++i) classes[chunk.first + i] = block[2][i] >= threshold ? 1 : 0;
  });
  return classes;
}

/// Thesis 3.2: a point for each cell that holds obstacles, with their heights' mean and deviation and its class.
inline Downsampled describeCells(const VoxelGrid& grid, const std::vector<bool>& adjacent) {
  Downsampled cells{ChannelCloud(grid.size(), cellChannelNames()), grid.firstPoints()};
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const float mean = grid.meanChannel(i, 0);
    cells.cloud.setPosition(i, grid.meanPosition(i));
    cells.cloud.channel(kHeight)[i] = mean;
    cells.cloud.channel(kHeightSigma)[i] = std::sqrt(std::max(0.0F, grid.meanChannel(i, 1) - mean * mean));
    cells.cloud.channel(kAdjacent)[i] = adjacent[i] ? 1 : 0;
  }
  return cells;
}

inline SurfaceSettings cellSettings() {
  SurfaceSettings settings = forCurves({});
  settings.epsilon = 0.1F;  // A hedge or a tree is far less of a line than a wall is.
  settings.noise.ignored.assign(cellChannelNames().size(), true);
  return settings;
}

/// The grid of those of a scan's `size` points that stand at least `threshold` above its ground.
inline VoxelGrid gridOfObstacles(const GroundModel& ground, float threshold, std::size_t size, double edge) {
  return fillGrid({edge, edge, HUGE_VAL}, 2, size, [&](std::size_t first, std::size_t count, Rows block) {
    readObstacles(ground, threshold, first, count, block);
    for (std::size_t i = 0; i < count; ++i) block[4][i] = square(block[3][i]);
  });
}

/// The grid of the cells of several scans, in the coordinates of `map`.
inline VoxelGrid gridOfScans(const std::vector<PlacedScan>& parts, const Scan& map) {
  VoxelGrid grid({map.voxel, map.voxel, HUGE_VAL}, 2);
  for (const PlacedScan& part : parts) {
    const Surface& cells = part.scan->levels[0];
    const PlainPose pose = plain(planarPart(map.frame.inverse() * part.pose * part.scan->frame));
    grid.merge(fillGrid({map.voxel, map.voxel, HUGE_VAL}, 2, cells.size(),
                        [&](std::size_t first, std::size_t count, Rows block) {
                          kernels::transformPoints(pose, cells.positions().rows().fromColumn(first), count, block);
                          for (std::size_t i = 0; i < count; ++i) {
                            block[3][i] = cells.channels[kHeight][first + i];
                            block[4][i] = square(block[3][i]) + square(cells.channels[kHeightSigma][first + i]);
                          }
                        }));
  }
  return grid;
}

/// Makes the class a dimension of the search, in which the two classes lie farther apart than any gate.
inline void separateClasses(Surface& surface, double voxel) {
  Table features(1, surface.size());
  for (std::size_t i = 0; i < surface.size(); ++i)
    features[0][i] = surface.channels[kAdjacent][i] * static_cast<float>(1e6 * voxel);
  surface.tree.setFeatures(std::move(features));
}

/// Builds `count` levels of the scan from a grid, or marks it as failed. Returns each cell's class.
inline std::vector<bool> prepareCells(const VoxelGrid& grid, const CellOptions& options, int count, Scan& scan) {
  if (grid.size() < kLeastPoints) {
    scan.fail(Status::NoObstacles,
              "has obstacles in only " + std::to_string(grid.size()) +
                  " cells, and open ground fixes no pose: use MCGICP, which can hold on to its texture");
    return {};
  }
  std::vector<bool> adjacent = classifyAdjacency(grid, scan.voxel, options.empty_neighbors);
  scan.levels = buildPyramid(describeCells(grid, adjacent), scan.voxel, count, cellSettings());
  if (options.match_within_class) separateClasses(scan.levels[0], scan.voxel);
  return adjacent;
}

/// Every obstacle point, with the class of its cell: the scene cloud of thesis 3.3.
inline Surface prepareObstaclePoints(const GroundModel& ground, float threshold, std::size_t size,
                                     const VoxelGrid& grid, const std::vector<bool>& adjacent, double edge) {
  std::vector<Eigen::Vector4f> points;  // x, y, height, class
  std::vector<std::uint32_t> indices;
  Table block(4, kBlockSize);
  std::uint32_t cells[kBlockSize];
  for (std::size_t first = 0; first < size; first += kBlockSize) {
    const std::size_t count = std::min(kBlockSize, size - first);
    readObstacles(ground, threshold, first, count, block.rows());
    Table spent = block;
    grid.find(spent.rows(), count, cells);
    for (std::size_t i = 0; i < count; ++i) {
      if (cells[i] == CellIndex::kNone) continue;
      points.emplace_back(block[0][i], block[1][i], block[3][i], adjacent[cells[i]] ? 1 : 0);
      indices.push_back(static_cast<std::uint32_t>(first + i));
    }
  }
  Downsampled result{ChannelCloud(points.size(), cellChannelNames()), std::move(indices)};
  for (std::size_t i = 0; i < points.size(); ++i) {
    result.cloud.setPosition(i, {points[i][0], points[i][1], 0});
    result.cloud.channel(kHeight)[i] = points[i][2];
    result.cloud.channel(kAdjacent)[i] = points[i][3];
  }
  return indexSurface(result, edge, cellSettings());
}

}  // namespace mcreg::detail
