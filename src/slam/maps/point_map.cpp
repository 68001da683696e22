#include <mcreg/core/extent.h>
#include <mcreg/core/pose.h>
#include <mcreg/core/require.h>
#include <mcreg/search/downsample.h>
#include <mcreg/slam/point_map.h>

#include "kernels/point_pairs.h"

namespace mcreg::slam {

PointMap::PointMap(double voxel) : voxel_(voxel) { detail::requirePositive(voxel, "the map's voxel"); }
PointMap::~PointMap() = default;
PointMap::PointMap(PointMap&&) noexcept = default;
PointMap& PointMap::operator=(PointMap&&) noexcept = default;

void PointMap::add(const CloudView& cloud, const Eigen::Matrix4d& pose) {
  detail::require(detail::isRigid(pose), "a cloud's pose must be a rigid motion");
  const Eigen::Vector3d edge = Eigen::Vector3d::Constant(voxel_), middle = detail::measureExtent(cloud).center;
  if (!grid_) {
    origin_ = (detail::Pose(pose) * middle / voxel_).array().round() * voxel_;
    names_ = detail::channelNames(cloud);
    grid_ = std::make_unique<detail::VoxelGrid>(edge, names_.size());
  }
  const CloudView points = detail::withExactChannels(cloud, names_);
  const detail::PlainPose motion =
      detail::plain(Eigen::Translation3d(-origin_) * detail::Pose(pose) * Eigen::Translation3d(middle));
  grid_->merge(
      detail::fillGrid(edge, names_.size(), points.size, [&](std::size_t first, std::size_t count, detail::Rows block) {
        detail::readPoints(points, first, count, middle, block);
        detail::kernels::transformPoints(motion, block, count, block);
      }));
}

ChannelCloud PointMap::cloud() const { return grid_ ? grid_->means(names_, origin_) : ChannelCloud(); }

}  // namespace mcreg::slam
