#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/parallel.h>
#include <mcreg/search/cell_index.h>

#include <vector>

namespace mcreg::detail {

/// The mean position and mean channels of the points in each cell of a grid. Cells are numbered in the order of their
/// first points. An infinite edge gives columns: a 2-D grid.
class VoxelGrid {
 public:
  VoxelGrid(const Eigen::Vector3d& edge, std::size_t channel_count)
      : edge_(edge.array().isInf().select(0, edge)),
        inverse_edge_(edge.cwiseInverse().cast<float>()),
        channel_count_(channel_count),
        width_(kChannels + 4 * divideRoundingUp(channel_count, 4)) {}

  std::size_t size() const { return index_.size(); }
  /// The index given with the first point of each cell.
  const std::vector<std::uint32_t>& firstPoints() const { return first_points_; }
  float count(std::size_t cell) const { return sumsOf(cell)[kCount]; }
  const CellKey& key(std::size_t cell) const { return index_.key(cell); }

  Eigen::Vector3d meanPosition(std::size_t cell) const {
    const Eigen::Vector3f fraction = Eigen::Vector3f(sumsOf(cell)) / count(cell);
    return (Eigen::Vector3f(key(cell).coordinates).cast<double>() + fraction.cast<double>()).cwiseProduct(edge_);
  }

  /// NaN if no point of the cell had a value.
  float meanChannel(std::size_t cell, std::size_t channel) const {
    const std::size_t place = cell * channel_count_ + channel;
    return sumsOf(cell)[kChannels + channel] / (count(cell) - (place < missing_.size() ? missing_[place] : 0));
  }

  /// Room for `cells` without moving any; memory that is not used is not touched.
  void reserve(std::size_t cells) {
    index_.reserve(cells);
    sums_.reserve(cells * width_);
    first_points_.reserve(cells);
  }

  /// Forgets the points, and keeps the memory.
  void clear() {
    index_.clear();
    sums_.clear();
    missing_.clear();
    first_points_.clear();
  }

  /// Adds up to kBlockSize points, x, y, z and the channels in rows, numbered from `first_index`. Points whose x is NaN
  /// are skipped. The block is overwritten. `cells` receives each point's cell, or CellIndex::kNone.
  void add(Rows block, std::size_t count, std::uint32_t first_index, std::uint32_t* cells) {
    CellRuns runs;  // The kernel fills it.
    kernels::locateCells(block, count, inverse_edge_.data(), runs);
    std::uint32_t run_cells[kBlockSize];
    for (std::size_t run = 0; run < runs.count; ++run) {
      const std::size_t i = runs.starts[run];
      run_cells[run] = std::isnan(block[0][i]) ? CellIndex::kNone : insert(runs.key(i), first_index + i);
    }
    for (std::size_t i = 0; i < count; ++i) cells[i] = run_cells[runs.of_point[i]];
    sums_.resize(size() * width_);
    for (std::size_t c = 0; c < channel_count_; ++c) takeOutMissing(block[3 + c], c, cells, count);
    kernels::accumulateCells(block, channel_count_, cells, count, sums_.data(), width_);
  }

  /// Adds the points of a grid with the same edge and channels.
  void merge(const VoxelGrid& other) {
    sums_.resize((size() + other.size()) * width_);
    if (!other.missing_.empty()) missing_.resize((size() + other.size()) * channel_count_);
    for (std::size_t i = 0; i < other.size(); ++i) {
      const std::size_t cell = insert(other.key(i), other.first_points_[i]);
      for (std::size_t k = 0; k < width_; k += 4) {
        Eigen::Array4f::Map(&sums_[cell * width_ + k]) += Eigen::Array4f(other.sumsOf(i) + k);
      }
      for (std::size_t c = 0; c < channel_count_ && i * channel_count_ < other.missing_.size(); ++c) {
        missing_[cell * channel_count_ + c] += other.missing_[i * channel_count_ + c];
      }
    }
    sums_.resize(size() * width_);
  }

  /// The cell with the key of a cell in another grid of the same edge, or CellIndex::kNone.
  std::uint32_t find(const CellKey& key) const { return index_.find(key); }

  /// Writes the cell of each of up to kBlockSize positions, or CellIndex::kNone. The positions are overwritten.
  void find(Rows positions, std::size_t count, std::uint32_t* cells) const {
    CellRuns runs;  // The kernel fills it.
    kernels::locateCells(positions, count, inverse_edge_.data(), runs);
    for (std::size_t i = 0; i < count; ++i) {
      cells[i] = std::isnan(positions[0][i]) ? CellIndex::kNone : index_.find(runs.key(i));
    }
  }

  /// One point for each cell. The grid's coordinates are taken to be measured from `origin`.
  ChannelCloud means(std::vector<std::string> names, const Eigen::Vector3d& origin) const {
    ChannelCloud cloud(size(), std::move(names), origin);
    forEachIndex(size(), 2048, [&](std::size_t i) {
      cloud.table().setVector(0, i, meanPosition(i).cast<float>());
      for (std::size_t c = 0; c < channel_count_; ++c) cloud.channel(c)[i] = meanChannel(i, c);
    });
    return cloud;
  }

 private:
  // A cell's sums: the points' fractions of the edge, which lose no precision far from the origin; their number; the
  // channels.
  static constexpr std::size_t kCount = 3, kChannels = 4;

  const float* sumsOf(std::size_t cell) const { return sums_.data() + cell * width_; }

  std::uint32_t insert(const CellKey& key, std::size_t point) {
    const std::uint32_t cell = index_.insert(key);
    if (cell == first_points_.size()) first_points_.push_back(static_cast<std::uint32_t>(point));
    return cell;
  }

  /// Counts the points without a value in `channel`, and gives them 0.
  void takeOutMissing(float* values, std::size_t channel, const std::uint32_t* cells, std::size_t count) {
    std::uint32_t present = 0;
    for (std::size_t i = 0; i < count; ++i) present += std::abs(values[i]) < kLargestValue ? 1 : 0;
    if (present == count) return;
    missing_.resize(std::max(missing_.size(), size() * channel_count_));
    for (std::size_t i = 0; i < count; ++i) {
      if (std::abs(values[i]) < kLargestValue) continue;
      values[i] = 0;
      if (cells[i] != CellIndex::kNone) missing_[cells[i] * channel_count_ + channel] += 1;
    }
  }

  Eigen::Vector3d edge_;
  Eigen::Vector3f inverse_edge_;
  std::size_t channel_count_;
  std::size_t width_;
  CellIndex index_;
  std::vector<float> sums_;
  std::vector<float> missing_;  ///< Placed like the sums; as short as it can be.
  std::vector<std::uint32_t> first_points_;
};

}  // namespace mcreg::detail
