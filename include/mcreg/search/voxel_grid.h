#pragma once

#include <mcreg/core/channel_cloud.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/parallel.h>
#include <mcreg/search/cell_index.h>

#include <vector>

namespace mcreg {

/// The mean position and mean channels of the points in each cell of a grid. Cells are numbered in the order of their
/// first points. voxelize() in <mcreg/search/downsample.h> makes one.
class VoxelGrid {
 public:
  /// The number of cells that hold a point.
  std::size_t size() const { return index_.size(); }
  /// For each cell, the index of its first point in the cloud.
  const std::vector<std::uint32_t>& firstPoints() const { return first_points_; }
  /// The number of points in a cell.
  float count(std::size_t cell) const { return sumsOf(cell)[kCount]; }

  /// The mean of a cell's points, measured from the grid's origin.
  Eigen::Vector3d meanPosition(std::size_t cell) const {
    const Eigen::Vector4f fraction = Eigen::Vector4f(sumsOf(cell)) / count(cell);
    return (Eigen::Vector3f(key(cell).coordinates).cast<double>() + fraction.head<3>().cast<double>())
        .cwiseProduct(edge_);
  }

  /// The mean of a channel in a cell; NaN if no point of the cell had a value.
  float meanChannel(std::size_t cell, std::size_t channel) const {
    const std::size_t place = cell * channel_count_ + channel;
    return sumsOf(cell)[kChannels + channel] / (count(cell) - (place < missing_.size() ? missing_[place] : 0));
  }

  /// @cond Not part of the public interface. An infinite edge gives columns: a 2-D grid.
  VoxelGrid(const Eigen::Vector3d& edge, std::size_t channel_count)
      : edge_(edge.array().isInf().select(0, edge)),
        inverse_edge_(edge.cwiseInverse().cast<float>()),
        channel_count_(channel_count),
        width_(kChannels + 4 * detail::divideRoundingUp(channel_count, 4)) {}

  const detail::CellKey& key(std::size_t cell) const { return index_.key(cell); }

  /// Room for `cells` without moving any.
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

  /// Adds up to kBlockSize points, x, y, z and the channels in padded rows, numbered from `first_index`. Points whose x
  /// is NaN are skipped. The block is overwritten.
  void add(detail::Rows block, std::size_t count, std::uint32_t first_index) {
    detail::CellRuns runs;  // The kernel fills it.
    detail::kernels::locateCells(block, count, inverse_edge_.data(), runs);
    std::uint32_t cells[detail::kBlockSize];
    insert(runs.keys, runs.count, cells, [&](std::size_t run) { return first_index + runs.firsts[run]; });
    if (!detail::kernels::areAllBelow(block.fromRow(3), channel_count_, count, detail::kLargestValue))
      takeOutMissing(block.fromRow(3), runs, cells);
    detail::kernels::accumulateCells(block, channel_count_, count, runs, cells, {sums_.data(), width_});
  }

  /// Adds the points of a grid with the same edge and channels.
  void merge(const VoxelGrid& other) {
    std::uint32_t cells[detail::kBlockSize];
    for (std::size_t first = 0; first < other.size(); first += detail::kBlockSize) {
      const std::size_t count = std::min(detail::kBlockSize, other.size() - first);
      insert(other.index_.keys() + first, count, cells, [&](std::size_t i) { return other.first_points_[first + i]; });
      const float* from = other.sumsOf(first);
      for (std::size_t i = 0, width = width_; i < count; ++i) {
        float* to = sums_.data() + cells[i] * width;
        for (std::size_t k = 0; k < width; k += 4, from += 4) Eigen::Array4f::Map(to + k) += Eigen::Array4f(from);
      }
      if (other.missing_.empty()) continue;
      missing_.resize(size() * channel_count_);
      for (std::size_t i = 0; i < count * channel_count_ && first * channel_count_ + i < other.missing_.size(); ++i)
        missing_[cells[i / channel_count_] * channel_count_ + i % channel_count_] +=
            other.missing_[first * channel_count_ + i];
    }
  }

  /// The cell with the key of a cell in another grid of the same edge, or CellIndex::kNone.
  std::uint32_t find(const detail::CellKey& key) const { return index_.find(key); }

  /// Writes the cell of each of up to kBlockSize positions, or CellIndex::kNone. The positions are overwritten.
  void find(detail::Rows positions, std::size_t count, std::uint32_t* cells) const {
    detail::CellRuns runs;  // The kernel fills it.
    detail::kernels::locateCells(positions, count, inverse_edge_.data(), runs);
    std::fill_n(cells, count, detail::CellIndex::kNone);
    for (std::size_t run = 0; run < runs.count; ++run) cells[runs.firsts[run]] = index_.find(runs.keys[run]);
    for (std::size_t i = 1; i < count; ++i) cells[i] = runs.continues[i] != 0 ? cells[i - 1] : cells[i];
  }

  /// One point for each cell. The grid's coordinates are taken to be measured from `origin`.
  ChannelCloud means(std::vector<std::string> names, const Eigen::Vector3d& origin) const {
    ChannelCloud cloud(size(), std::move(names), origin);
    const detail::Rows out = cloud.table().rows();
    detail::forEachChunk(size(), 2048, [&](detail::Chunk chunk) {
      for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) {
        const Eigen::Vector3f position = meanPosition(i).cast<float>();
        for (int k = 0; k < 3; ++k) out[k][i] = position[k];
      }
      for (std::size_t c = 0; c < channel_count_; ++c) {
        for (std::size_t i = chunk.first; i < chunk.first + chunk.count; ++i) out[3 + c][i] = meanChannel(i, c);
      }
    });
    return cloud;
  }
  /// @endcond

 private:
  // A cell's sums: the points' fractions of the edge, which lose no precision far from the origin; their number; the
  // channels.
  static constexpr std::size_t kCount = 3, kChannels = 4;

  const float* sumsOf(std::size_t cell) const { return sums_.data() + cell * width_; }

  /// Finds or makes the cell of each key. `point(i)` is the index of a point in that of key i.
  template <typename Point>
  void insert(const detail::CellKey* keys, std::size_t count, std::uint32_t* cells, const Point& point) {
    const std::size_t before = size();
    std::uint32_t makers[detail::kBlockSize];
    index_.insert(keys, count, cells, makers);
    sums_.resize(size() * width_);
    first_points_.resize(size());
    std::transform(makers, makers + (size() - before), first_points_.data() + before, point);
  }

  /// Counts the points without a value in a channel, and gives them 0.
  void takeOutMissing(detail::Rows channels, const detail::CellRuns& runs, const std::uint32_t* cells) {
    missing_.resize(size() * channel_count_);
    for (std::size_t c = 0; c < channel_count_; ++c) {
      for (std::size_t run = 0; run < runs.count; ++run) {
        for (float* value = channels[c] + runs.firsts[run]; value <= channels[c] + runs.lasts[run]; ++value) {
          if (!(std::abs(*value) < detail::kLargestValue)) {
            *value = 0;
            missing_[cells[run] * channel_count_ + c] += 1;
          }
        }
      }
    }
  }

  Eigen::Vector3d edge_;
  Eigen::Vector3f inverse_edge_;
  std::size_t channel_count_;
  std::size_t width_;
  detail::CellIndex index_;
  std::vector<float> sums_;
  std::vector<float> missing_;  ///< Placed like the sums; as short as it can be.
  std::vector<std::uint32_t> first_points_;
};

}  // namespace mcreg
