#pragma once

#include <mcreg/maps/cell_cost.h>
#include <mcreg/maps/incremental_map.h>
#include <mcreg/maps/radiometry.h>

namespace mcreg::detail {

/// Cells on four lattices, each twice as coarse as the one before. Where the scans are sparse, only the coarser cells
/// become usable.
///
/// A Cell is what a method keeps at a node. It derives from SurfaceCell, and adds `fit(shape, patches)`, which sets its
/// information and whether it is usable. PlaneCell in methods/mcgicp/ is the shortest.
template <typename Cell>
class VoxelMap final : public IncrementalMap {
 public:
  using CellType = Cell;

  /// The finest nodes are two voxels apart. The scans must have exactly these channels.
  VoxelMap(double voxel, bool planar, const std::vector<std::string>& channels)
      : planar_(planar), channel_count_(channels.size()), texture_(lattice(kTextureSpacing * voxel)) {
    for (std::size_t level = 0; level < kMapLevels; ++level) levels_.push_back(lattice(voxel * (2U << level)));
    for (std::size_t c = 0; Cell::kHasTexture && c < channels.size(); ++c) radiometry_.emplace_back(c, channels[c]);
  }

  double voxel() const override { return levels_[0].spacing() / 2; }
  bool planar() const override { return planar_; }

  std::vector<ChannelQuality> channelQualities() const override {
    std::vector<ChannelQuality> qualities;
    qualities.reserve(radiometry_.size());
    for (const Radiometry& channel : radiometry_) qualities.push_back(channel.quality());
    return qualities;
  }

  double spacing(std::size_t level) const { return (level == kTextureLevel ? texture_ : levels_[level]).spacing(); }

  /// The finest usable cell at `position`, on `level` or the next two.
  CellView<Cell> find(const Eigen::Vector3f& position, std::size_t level) const {
    if (level == kTextureLevel) return texture_.find(position);
    for (const std::size_t end = std::min(level + 3, kMapLevels); level < end; ++level) {
      if (const CellView<Cell> found = levels_[level].find(position); found.cell != nullptr) return found;
    }
    return {};
  }

  void calibrate(const PointPyramid& scan, const Pose& pose) override {
    constexpr std::size_t kSampleSize = 400;
    if (radiometry_.empty()) return;
    const Table points = corrected(scan.sample(0, kSampleSize));
    const std::vector<Contact> found = contacts(points, pose, 0);
    for (Radiometry& channel : radiometry_) channel.learn(points, found);
  }

  void add(const PointPyramid& scan, const Pose& pose, double distance_travelled,
           std::size_t textured_levels) override {
    bool has_new_gains = false;
    for (Radiometry& channel : radiometry_) has_new_gains = channel.start(scan.levels[0]) || has_new_gains;
    if (has_new_gains && !planar_) learnGains(scan.levels[0]);
    if (scan.up) up_ = pose.linear() * *scan.up;
    parallelFor(kMapLevels, [&](std::size_t level) {
      const Table& points = scan.levels[level];
      if (radiometry_.empty()) {
        levels_[level].add(points, pose, distance_travelled, up_);
      } else {
        levels_[level].add(level < textured_levels ? corrected(points) : withoutChannels(points), pose,
                           distance_travelled, up_);
      }
    });
  }

  void addTexture(const Table& points, const Pose& pose, double distance_travelled) override {
    texture_.add(corrected(points), pose, distance_travelled);
  }

  void rescale(double wanted, double distance_travelled) override {
    const double before = voxel();
    while (voxel() < wanted / 1.5) {
      Lattice<Cell> coarser = lattice(2 * levels_.back().spacing());
      coarser.add(levels_.back().means(), Pose::Identity(), distance_travelled, up_);
      levels_.erase(levels_.begin());
      levels_.push_back(std::move(coarser));
    }
    while (voxel() > wanted * 1.5) {  // The next coarser level serves until the new one has filled.
      levels_.pop_back();
      levels_.insert(levels_.begin(), lattice(levels_.front().spacing() / 2));
    }
    if (voxel() != before) texture_ = lattice(kTextureSpacing * voxel());
  }

  void forgetBefore(double distance_travelled) override {
    parallelFor(kMapLevels, [&](std::size_t level) { levels_[level].forgetBefore(distance_travelled); });
    texture_.forgetBefore(distance_travelled);
  }

  Table corrected(Table points) const override {
    for (const Radiometry& channel : radiometry_) channel.correct(points);
    return points;
  }

  std::unique_ptr<Cost> cost(const Table& points, std::size_t level) const override {
    return std::make_unique<CellCost<VoxelMap>>(points, *this, level);
  }

  std::vector<Contact> contacts(const Table& points, const Pose& pose, std::size_t level) const override {
    const Eigen::Isometry3f motion = pose.cast<float>();
    std::vector<Contact> found;
    found.reserve(points.size());
    for (std::uint32_t i = 0; i < points.size(); ++i) {
      const Eigen::Vector3f lever = motion.linear() * points.vector(0, i);
      const Eigen::Vector3f position = lever + motion.translation();
      const auto [cell, patches] = find(position, level);
      if (cell == nullptr) continue;
      const Eigen::Matrix3f information = cell->surface();
      const float variance = 1 / information.trace();
      found.push_back({lever, position - cell->mean, variance * information, variance, cell->spacing, i, patches});
    }
    return found;
  }

 private:
  static constexpr double kTextureSpacing = 2.0 / 3;  // Voxels: a third of the finest level's.

  /// Neighbouring beams of one scan see the same surfaces, so the first scan shows their gains by itself.
  void learnGains(const Table& scan) {
    VoxelMap own(voxel(), planar_, {});
    const Table points = corrected(scan);
    own.levels_[1] = lattice(spacing(1));
    own.levels_[1].add(points, Pose::Identity(), 0);
    const std::vector<Contact> found = own.contacts(points, Pose::Identity(), 1);
    for (Radiometry& channel : radiometry_) channel.learn(points, found);
  }

  Lattice<Cell> lattice(double spacing) const { return {spacing, planar_, channel_count_}; }

  bool planar_;
  std::size_t channel_count_;
  std::vector<Radiometry> radiometry_;
  Eigen::Vector3d up_ = Eigen::Vector3d::UnitZ();  ///< As the last levelled scan had it.
  std::vector<Lattice<Cell>> levels_;
  Lattice<Cell> texture_;
};

}  // namespace mcreg::detail
