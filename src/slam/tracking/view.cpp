#include "slam/tracking/view.h"

#include <utility>

namespace mcreg::detail {

View::View(CloudView cloud, std::shared_ptr<const ChannelCloud> owner, const Extent& extent, Options options,
           const std::optional<Attitude>& attitude)
    : cloud_(std::move(cloud)),
      owner_(std::move(owner)),
      extent_(extent),
      options_(std::move(options)),
      attitude_(attitude) {}

const ChannelCloud& View::points() {
  if (!points_) {
    const Eigen::Vector3d origin(0, 0, extent_.flat ? extent_.center.z() : 0);  // So that a flat scan stays flat.
    points_ = std::make_shared<ChannelCloud>(downsample(cloud_, voxel() / 2, origin).cloud);
  }
  return *points_;
}

const std::shared_ptr<const Scan>& View::scan() {
  if (!scan_) {
    const CloudView used = withChannels(cloud_, options_.channels.names);
    scan_ = std::make_shared<Scan>(prepareScan(used, extent_, voxel(), options_, attitude_));
  }
  return scan_;
}

const PointPyramid& View::pyramid(double voxel) {
  if (!pyramid_ || pyramid_->voxel != voxel)
    pyramid_.emplace(cloud_, voxel, extent_.center.norm() < extent_.radius / 2);
  return *pyramid_;
}

void View::keep() {
  const Eigen::Vector3d sensor = cloud_.sensor;
  cloud_ = points().view();
  cloud_.sensor = sensor;
  owner_ = points_;
}

std::shared_ptr<View> View::lightCopy(double voxel) {
  CloudView cloud = points().view();
  cloud.sensor = cloud_.sensor;
  auto copy = std::make_shared<View>(std::move(cloud), points_, extent_, options_, attitude_);
  copy->points_ = points_;
  copy->options_.voxel = voxel;
  return copy;
}

void View::rescale(double voxel) {
  if (std::exchange(options_.voxel, voxel) != voxel) scan_.reset();
}

}  // namespace mcreg::detail
