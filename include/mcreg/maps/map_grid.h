#pragma once

#include <mcreg/core/extent.h>
#include <mcreg/core/pose.h>
#include <mcreg/optimizer/kernels.h>
#include <mcreg/search/downsample.h>
#include <mcreg/search/voxel_grid.h>

namespace mcreg::detail {

/// Clouds merged into one, with a point for each voxel.
class MapGrid {
 public:
  /// `place` is anywhere in the map: positions keep their precision around it.
  MapGrid(double voxel, std::vector<std::string> channel_names, const Eigen::Vector3d& place);

  void add(const CloudView& cloud, const Pose& pose);

  std::size_t size() const { return grid_.size(); }
  ChannelCloud cloud() const { return grid_.means(names_, origin_); }

 private:
  Eigen::Vector3d edge_, origin_;
  std::vector<std::string> names_;
  VoxelGrid grid_;
};

inline MapGrid::MapGrid(double voxel, std::vector<std::string> channel_names, const Eigen::Vector3d& place)
    : edge_(Eigen::Vector3d::Constant(voxel)),
      origin_((place / voxel).array().round() * voxel),
      names_(std::move(channel_names)),
      grid_(edge_, names_.size()) {}

inline void MapGrid::add(const CloudView& cloud, const Pose& pose) {
  const Eigen::Vector3d middle = measureExtent(cloud).center;
  const CloudView points = withExactChannels(cloud, names_);
  const PlainPose motion = plain(Eigen::Translation3d(-origin_) * pose * Eigen::Translation3d(middle));
  grid_.merge(fillGrid(edge_, names_.size(), points.size, [&](std::size_t first, std::size_t count, Rows block) {
    readPoints(points, first, count, middle, block);
    kernels::transformPoints(motion, block, count, block);
  }));
}

}  // namespace mcreg::detail
