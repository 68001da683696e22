#pragma once

#include <mcreg/core/channel_cloud.h>

#include <memory>

namespace mcreg::detail {
class MapGrid;
}

namespace mcreg::slam {

/// Clouds merged into one, with a point for each voxel: its memory grows with the area, not with the scans.
class PointMap {
 public:
  /// Throws std::invalid_argument unless `voxel` is above 0.
  explicit PointMap(double voxel);
  ~PointMap();
  PointMap(PointMap&&) noexcept;             ///< Movable.
  PointMap& operator=(PointMap&&) noexcept;  ///< Movable.

  /// Adds a cloud that `pose` takes into the map's frame. The first one sets the channels.
  void add(const CloudView& cloud, const Eigen::Matrix4d& pose);

  /// The mean position and channels of each voxel.
  ChannelCloud cloud() const;

 private:
  double voxel_;
  std::unique_ptr<detail::MapGrid> grid_;
};

}  // namespace mcreg::slam
