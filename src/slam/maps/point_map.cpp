#include <mcreg/core/extent.h>
#include <mcreg/core/pose.h>
#include <mcreg/core/require.h>
#include <mcreg/maps/map_grid.h>
#include <mcreg/slam/point_map.h>

namespace mcreg::slam {

PointMap::PointMap(double voxel) : voxel_(voxel) { detail::requirePositive(voxel, "the map's voxel"); }
PointMap::~PointMap() = default;
PointMap::PointMap(PointMap&&) noexcept = default;
PointMap& PointMap::operator=(PointMap&&) noexcept = default;

void PointMap::add(const CloudView& cloud, const Eigen::Matrix4d& pose) {
  detail::require(detail::isRigid(pose), "a cloud's pose must be a rigid motion");
  if (!grid_) {
    grid_ = std::make_unique<detail::MapGrid>(voxel_, detail::channelNames(cloud),
                                              detail::Pose(pose) * detail::measureExtent(cloud).center);
  }
  grid_->add(cloud, detail::Pose(pose));
}

ChannelCloud PointMap::cloud() const { return grid_ ? grid_->cloud() : ChannelCloud(); }

}  // namespace mcreg::slam
