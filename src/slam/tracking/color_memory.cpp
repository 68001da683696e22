#include "slam/tracking/color_memory.h"

#include <mcreg/channels/color.h>
#include <mcreg/optimizer/kernels.h>
#include <mcreg/search/downsample.h>

namespace mcreg::detail {

ExpectedColors ColorMemory::seenFrom(const Pose& pose) const {
  return [this, motion = plain(pose)](const Table& points) {
    ColorSample colors(points.size(), Eigen::Array3f::Constant(kNaN));
    Table block(3, kBlockSize);
    std::uint32_t cells[kBlockSize];
    for (const VoxelGrid& grid : grids_) {
      for (std::size_t first = 0; first < points.size(); first += kBlockSize) {
        const std::size_t count = std::min(kBlockSize, points.size() - first);
        kernels::transformPoints(motion, points.rows().fromColumn(first), count, block.rows());
        grid.find(block.rows(), count, cells);
        for (std::size_t i = 0; i < count; ++i) {
          if (cells[i] == CellIndex::kNone) continue;
          for (int c = 0; c < 3; ++c) colors[first + i][c] = grid.meanChannel(cells[i], c);
        }
      }
    }
    return colors;
  };
}

void ColorMemory::add(const LazyScan& scan, const Pose& pose) {
  constexpr int kScansInAGrid = 100;
  constexpr std::size_t kSampleSize = 8192;
  const CloudView cloud = withChannels(scan.cloud(), kColorNames);
  if (cloud.channels.size() < 3) return;
  if (grids_.empty() || ++scans_ == kScansInAGrid) {
    grids_.emplace_front(Eigen::Vector3d::Constant(scan.voxel()), 3);
    if (grids_.size() > 2) grids_.pop_back();
    scans_ = 0;
  }
  Table block(6, kBlockSize);
  std::size_t count = 0;
  for (const std::uint32_t i : evenSample(cloud.size, kSampleSize)) {
    const Eigen::Vector3d position = positionAt(cloud, i);
    if (!isValid(position) || std::isnan(valueAt(cloud.channels[0].column, i))) continue;
    block.setVector(0, count, (pose * position).cast<float>());
    for (std::size_t c = 0; c < 3; ++c) block[3 + c][count] = static_cast<float>(valueAt(cloud.channels[c].column, i));
    if (++count == kBlockSize) grids_.front().add(block.rows(), std::exchange(count, 0), 0);
  }
  if (count > 0) grids_.front().add(block.rows(), count, 0);
}

}  // namespace mcreg::detail
