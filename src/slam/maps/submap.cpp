#include "slam/maps/submap.h"

#include <mcreg/search/downsample.h>

namespace mcreg::detail {
namespace {

/// The indices of the points in each cube of the given edge.
std::vector<std::vector<std::uint32_t>> groupByCube(const Table& points, double edge) {
  const auto copy = [&](std::size_t first, std::size_t count, Rows block) {
    for (std::size_t k = 0; k < 3; ++k) std::copy_n(points[k] + first, count, block[k]);
  };
  const VoxelGrid cubes = fillGrid(Eigen::Vector3d::Constant(edge), 0, points.size(), copy);
  std::vector<std::vector<std::uint32_t>> groups(cubes.size());
  Table block(3, kBlockSize);
  std::uint32_t found[kBlockSize];
  for (std::size_t first = 0; first < points.size(); first += kBlockSize) {
    const std::size_t count = std::min(kBlockSize, points.size() - first);
    copy(first, count, block.rows());
    cubes.find(block.rows(), count, found);
    for (std::size_t i = 0; i < count; ++i) {
      if (found[i] != CellIndex::kNone) groups[found[i]].push_back(static_cast<std::uint32_t>(first + i));
    }
  }
  return groups;
}

}  // namespace

Submap::Submap(const ChannelCloud& cloud, double block_edge, Spool& spool)
    : origin_(cloud.origin()), step_(block_edge / 65535), channel_count_(cloud.channelNames().size()) {
  const Table& points = cloud.table();
  std::vector<char> bytes(cloud.size() * recordSize());
  std::uint32_t written = 0;
  for (const std::vector<std::uint32_t>& group : groupByCube(points, block_edge)) {
    Block block{Eigen::Vector3f::Constant(HUGE_VALF), Steps::Zero(), written, static_cast<std::uint32_t>(group.size())};
    for (const std::uint32_t i : group) block.corner = block.corner.cwiseMin(points.vector(0, i));
    for (const std::uint32_t i : group) {
      const Eigen::Array3f exact = (points.vector(0, i) - block.corner) / static_cast<float>(step_);
      const Steps steps = (exact + 0.5F).min(65535).cast<std::uint16_t>();
      block.size = block.size.cwiseMax(steps);
      char* record = &bytes[written++ * recordSize()];
      std::memcpy(record, steps.data(), sizeof steps);
      for (std::size_t c = 0; c < channel_count_; ++c)
        std::memcpy(record + sizeof steps + c * sizeof(float), &points[3 + c][i], sizeof(float));
    }
    blocks_.push_back(block);
  }
  blocks_.shrink_to_fit();
  points_ = spool.add(std::move(bytes));
}

Eigen::AlignedBox3d Submap::bounds(std::size_t block, const Pose& pose) const {
  const Eigen::Vector3d half = step_ / 2 * blocks_[block].size.cast<double>();
  const Eigen::Vector3d middle = pose * (origin_ + blocks_[block].corner.cast<double>() + half);
  const Eigen::Vector3d reach = pose.linear().cwiseAbs() * half + Eigen::Vector3d::Constant(step_);
  return {middle - reach, middle + reach};
}

Table Submap::read(std::size_t block, const Pose& pose) const {
  const Block& part = blocks_[block];
  std::vector<char> bytes(part.count * recordSize());
  points_.read(part.first * recordSize(), bytes.size(), bytes.data());
  const Eigen::Matrix3f axes = (step_ * pose.linear()).cast<float>();
  const Eigen::Vector3f corner = (pose * (origin_ + part.corner.cast<double>())).cast<float>();
  Table points(3 + channel_count_, part.count, kUnset);
  for (std::size_t i = 0; i < part.count; ++i) {
    const char* record = &bytes[i * recordSize()];
    Steps steps;
    std::memcpy(steps.data(), record, sizeof steps);
    points.setVector(0, i, corner + axes * steps.cast<float>());
    for (std::size_t c = 0; c < channel_count_; ++c)
      points[3 + c][i] = load<float>(record + sizeof steps + c * sizeof(float));
  }
  return points;
}

}  // namespace mcreg::detail
