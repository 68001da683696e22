#include <mcreg/methods/gsicp.h>
#include <mcreg/methods/pyramid.h>
#include <mcreg/segmentation/adjacency.h>
#include <mcreg/segmentation/ground_model.h>

namespace mcreg::detail {
namespace {

const std::vector<std::string> kCellChannels = {"height", "height_sigma", "adjacent"};

/// Writes level x and y, z = 0, and the height above the ground, with NaN as x for all but what stands on it.
void readObstacles(const GroundModel& ground, float threshold, std::size_t first, std::size_t count, Rows block) {
  ground.readHeights(first, count, block);
  float *x = block[0], *z = block[2], *height = block[3];
  for (std::size_t i = 0; i < count; ++i) {
    const bool stands = z[i] >= threshold;
    height[i] = stands ? z[i] : 0;
    x[i] = stands ? x[i] : kNaN;
    z[i] = 0;
  }
}

/// Thesis 3.2: a point for each cell that holds obstacles, with their heights' mean and deviation and its class.
Downsampled describeCells(const VoxelGrid& grid, const std::vector<bool>& adjacent) {
  Downsampled cells{ChannelCloud(grid.size(), kCellChannels), grid.firstPoints()};
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const float mean = grid.meanChannel(i, 0);
    cells.cloud.setPosition(i, grid.meanPosition(i));
    cells.cloud.channel(kHeight)[i] = mean;
    cells.cloud.channel(kHeightSigma)[i] = std::sqrt(std::max(0.0F, grid.meanChannel(i, 1) - mean * mean));
    cells.cloud.channel(kAdjacent)[i] = adjacent[i] ? 1 : 0;
  }
  return cells;
}

/// Every obstacle point, with the class of its cell: the scene cloud of thesis 3.3.
Downsampled describePoints(const GroundModel& ground, float threshold, std::size_t size, const VoxelGrid& grid,
                           const std::vector<bool>& adjacent) {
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
  Downsampled result{ChannelCloud(points.size(), kCellChannels), std::move(indices)};
  for (std::size_t i = 0; i < points.size(); ++i) {
    result.cloud.setPosition(i, {points[i][0], points[i][1], 0});
    result.cloud.channel(kHeight)[i] = points[i][2];
    result.cloud.channel(kAdjacent)[i] = points[i][3];
  }
  return result;
}

/// The class is a dimension of the search in which the two classes lie farther apart than any gate.
void separateClasses(Surface& surface, double voxel) {
  Table features(1, surface.size());
  for (std::size_t i = 0; i < surface.size(); ++i)
    features[0][i] = surface.channels[kAdjacent][i] * static_cast<float>(1e6 * voxel);
  surface.tree.setFeatures(std::move(features));
}

/// Thesis 3.3: a match stands if the height is within a standard deviation of the cell's, or within `floor`.
MatchFilter heightRejection(float floor, MatchFilter then) {
  return [floor, then = std::move(then)](const Surface& source, const Surface& target, const Pose& pose,
                                         Matches& matches) {
    for (std::size_t i = 0; i < source.size(); ++i) {
      const std::int32_t j = matches.indices[i];
      if (j == kNoMatch) continue;
      const float difference = std::abs(source.channels[kHeight][i] - target.channels[kHeight][j]);
      if (difference > std::max(target.channels[kHeightSigma][j], floor)) matches.indices[i] = kNoMatch;
    }
    if (then) then(source, target, pose, matches);
  };
}

SurfaceSettings cellSettings() {
  SurfaceSettings settings = forCurves({});
  settings.epsilon = 0.1F;  // A hedge or a tree is far less of a line than a wall is.
  settings.noise.ignored.assign(kCellChannels.size(), true);
  return settings;
}

/// Builds the scan's levels from a 2-D grid of heights and their squares. Returns each cell's class.
std::vector<bool> prepareCells(const VoxelGrid& grid, const Options& options, Scan& scan) {
  if (grid.size() < kLeastPoints) {
    scan.fail(Status::NoObstacles,
              "has obstacles in only " + std::to_string(grid.size()) +
                  " cells, and open ground fixes no pose: use MCGICP, which can hold on to its texture");
    return {};
  }
  std::vector<bool> adjacent = classifyAdjacency(grid, scan.voxel, options.cells.empty_neighbors);
  scan.levels = buildPyramid(describeCells(grid, adjacent), scan.voxel, options.preset == Preset::Paper ? 1 : kLevels,
                             cellSettings());
  if (options.cells.match_within_class) separateClasses(scan.levels[0], scan.voxel);
  return adjacent;
}

}  // namespace

void prepareGsicp(const CloudView& cloud, const Options& options, const std::optional<Attitude>& attitude, Scan& scan) {
  const GroundModel ground(cloud, scan.extent, options.ground, attitude);
  if (!ground.found())
    return scan.fail(Status::NoGround, "shows no ground under the sensor: give its attitude, or use MCGICP");
  scan.frame = ground.frame();
  scan.planar = true;
  scan.ground_threshold = options.ground.threshold * ground.unit();
  const auto threshold = static_cast<float>(scan.ground_threshold);

  const VoxelGrid grid = fillGrid({scan.voxel, scan.voxel, HUGE_VAL}, 2, cloud.size,
                                  [&](std::size_t first, std::size_t count, Rows block) {
                                    readObstacles(ground, threshold, first, count, block);
                                    for (std::size_t i = 0; i < count; ++i) block[4][i] = square(block[3][i]);
                                  });
  const std::vector<bool> adjacent = prepareCells(grid, options, scan);
  if (options.preset == Preset::Default || scan.status != Status::Ok) return;
  scan.points = indexSurface(describePoints(ground, threshold, cloud.size, grid, adjacent), scan.voxel, cellSettings());
  if (options.cells.match_within_class) separateClasses(scan.points, scan.voxel);
}

void mergeCells(const std::vector<PlacedScan>& parts, const Options& options, Scan& map) {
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
  prepareCells(grid, options, map);
}

Solution solveGsicp(const Pairing& pair, const Pose& start, Start distance) {
  const std::size_t count = pair.usableLevels(distance);
  return minimizeInStages(pair, start, count, [&](std::size_t level) {
    MatchSettings settings{pair.gate(level, distance == Start::Far && level + 1 == count), !pair.paper(), false,
                           isPointToPoint(pair.options), pair.hooks.filter};
    if (pair.options.cells.reject_by_height) {
      settings.filter =
          heightRejection(pair.paper() ? 0 : static_cast<float>(pair.target.ground_threshold), pair.hooks.filter);
    }
    const Surface& source = pair.paper() ? pair.source.points : pair.source.levels[level];
    return gicpStage(pair, source, level, settings, 0.01);
  });
}

}  // namespace mcreg::detail
