#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/search/voxel_grid.h>

namespace mcreg::detail {

/// Clouds merged into one, with a point for each voxel.
class MapGrid {
 public:
  /// `place` is anywhere in the map: positions keep their precision around it.
  MapGrid(double voxel, std::vector<std::string> channel_names, const Eigen::Vector3d& place);

  void add(const CloudView& cloud, const Pose& pose);

  ChannelCloud cloud() const { return grid_.means(names_, origin_); }

 private:
  Eigen::Vector3d edge_, origin_;
  std::vector<std::string> names_;
  VoxelGrid grid_;
};

}  // namespace mcreg::detail
