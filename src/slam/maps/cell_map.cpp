#include "slam/maps/cell_map.h"

#include <mcreg/core/statistics.h>
#include <mcreg/optimizer/kernels.h>
#include <mcreg/search/downsample.h>

#include "slam/maps/log_odds.h"

namespace mcreg::detail {

CellMap::CellMap(double edge, bool planar)
    : edge_(edge, edge, planar ? HUGE_VAL : edge), planar_(planar), cells_(edge_, 2) {}

VoxelGrid CellMap::gridOf(const Table& points, const Pose& pose) const {
  const PlainPose motion = plain(pose);
  return fillGrid(edge_, 2, points.size(), [&](std::size_t first, std::size_t count, Rows block) {
    kernels::transformPoints(motion, points.rows().fromColumn(first), count, block);
    for (std::size_t i = 0; i < count; ++i) {
      block[3][i] = block[2][i];
      block[4][i] = square(block[2][i]);
    }
  });
}

std::vector<std::uint32_t> CellMap::find(const std::vector<Eigen::Vector3f>& positions) const {
  std::vector<std::uint32_t> found(positions.size());
  forEachChunk(positions.size(), kBlockSize, [&](Chunk chunk) {
    Table block(3, chunk.count);
    for (std::size_t i = 0; i < chunk.count; ++i) block.setVector(0, i, positions[chunk.first + i]);
    cells_.find(block.rows(), chunk.count, &found[chunk.first]);
  });
  return found;
}

std::vector<std::uint32_t> CellMap::findCellsOf(const VoxelGrid& scan) const {
  std::vector<std::uint32_t> found(scan.size());
  for (std::size_t i = 0; i < scan.size(); ++i) found[i] = cells_.find(scan.key(i));
  return found;
}

bool CellMap::isOccupied(std::uint32_t cell) const { return cell != CellIndex::kNone && log_odds_[cell] > 0; }
bool CellMap::isOccupied(const Eigen::Vector3d& position) const {
  return isOccupied(find({position.cast<float>()})[0]);
}

/// A cell with one point has a height known only to within the cell.
float CellMap::heightVariance(const VoxelGrid& grid, std::size_t cell) const {
  return std::max(grid.meanChannel(cell, 1) - square(grid.meanChannel(cell, 0)),
                  static_cast<float>(square(edge_.x() / 2)));
}

Discrepancy CellMap::compare(const Table& points, const Pose& pose) const {
  const VoxelGrid scan = gridOf(points, pose);
  const std::vector<std::uint32_t> found = findCellsOf(scan);
  const double diagonal = edge_.x() * std::sqrt(planar_ ? 2 : 3);
  double known = 0, misfit = 0;
  for (std::size_t i = 0; i < scan.size(); ++i) {
    if (!isOccupied(found[i])) continue;
    const double residual = (scan.meanPosition(i) - cells_.meanPosition(found[i])).norm();
    const float rise = scan.meanChannel(i, 0) - cells_.meanChannel(found[i], 0);
    const double psi =
        std::exp(-0.5F * square(rise) / (heightVariance(scan, i) + heightVariance(cells_, found[i])));  // (6.1)
    known += 1;
    misfit += residual / diagonal + 1 - psi;
  }
  return known > 0 ? Discrepancy{1 - known / static_cast<double>(scan.size()), misfit / known} : Discrepancy{};
}

void CellMap::integrate(const Table& points, const Pose& pose, const Eigen::Vector3d& sensor) {
  const VoxelGrid scan = gridOf(points, pose);
  cells_.merge(scan);
  log_odds_.resize(cells_.size());
  std::vector<std::uint32_t> hit = findCellsOf(scan);
  for (const std::uint32_t cell : hit) log_odds_[cell] = updated(log_odds_[cell], kHit);
  castRays(scan, sensor, std::move(hit));
}

/// A ray misses a cell if it passes at the height of what is in it. Each cell counts once for a scan.
void CellMap::castRays(const VoxelGrid& scan, const Eigen::Vector3d& sensor, std::vector<std::uint32_t> hit) {
  constexpr std::size_t kRays = 1024;
  constexpr int kLongestRay = 256;  // Cells.
  std::vector<Eigen::Vector3f> steps;
  for (const std::uint32_t i : evenSample(scan.size(), kRays)) {
    Eigen::Vector3d end = scan.meanPosition(i);
    end.z() = scan.meanChannel(i, 0);
    const double length = (end - sensor).norm() / edge_.x();
    for (int step = 1; step < std::min<double>(length - 2, kLongestRay); ++step)
      steps.emplace_back((sensor + step / length * (end - sensor)).cast<float>());
  }
  const std::vector<std::uint32_t> found = find(steps);
  std::vector<std::uint32_t> missed;
  for (std::size_t s = 0; s < steps.size(); ++s) {
    if (found[s] == CellIndex::kNone) continue;
    if (square(steps[s].z() - cells_.meanChannel(found[s], 0)) < heightVariance(cells_, found[s]))
      missed.push_back(found[s]);
  }
  std::sort(missed.begin(), missed.end());
  missed.erase(std::unique(missed.begin(), missed.end()), missed.end());
  std::sort(hit.begin(), hit.end());
  for (const std::uint32_t cell : missed) {
    if (!std::binary_search(hit.begin(), hit.end(), cell)) log_odds_[cell] = updated(log_odds_[cell], kMiss);
  }
}

}  // namespace mcreg::detail
