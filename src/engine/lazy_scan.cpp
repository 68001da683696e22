#include "engine/lazy_scan.h"

#include <utility>

namespace mcreg::detail {

LazyScan::LazyScan(CloudView cloud, std::shared_ptr<const ChannelCloud> owner, const Extent& extent, Options options,
                   const std::optional<Attitude>& attitude)
    : cloud_(std::move(cloud)),
      owner_(std::move(owner)),
      extent_(extent),
      options_(std::move(options)),
      attitude_(attitude) {}

LazyScan::LazyScan(const Scan& scan, Options options, Hooks hooks)
    : extent_(scan.extent),
      options_(std::move(options)),
      hooks_(std::move(hooks)),
      scan_(std::shared_ptr<void>(), &scan) {}

std::shared_ptr<LazyScan> LazyScan::ofKept(const std::shared_ptr<const ChannelCloud>& points,
                                           const Eigen::Vector3d& sensor, const Extent& extent, Options options,
                                           const std::optional<Attitude>& attitude) {
  CloudView cloud = points->view();
  cloud.sensor = sensor;
  auto scan = std::make_shared<LazyScan>(std::move(cloud), points, extent, std::move(options), attitude);
  scan->points_ = points;
  return scan;
}

const std::shared_ptr<const ChannelCloud>& LazyScan::sharedPoints() {
  if (!points_) {
    const Eigen::Vector3d origin(0, 0, extent_.flat ? extent_.center.z() : 0);  // So that a flat scan stays flat.
    points_ = std::make_shared<ChannelCloud>(downsample(cloud_, voxel() / 2, origin).cloud);
  }
  return points_;
}

const std::shared_ptr<const Scan>& LazyScan::prepared() {
  if (!scan_) {
    const CloudView used = withChannels(cloud_, options_.channels.names);
    scan_ = std::make_shared<Scan>(prepareScan(used, extent_, voxel(), options_, attitude_));
  }
  return scan_;
}

const PointPyramid& LazyScan::pyramid(double voxel) {
  if (!pyramid_ || pyramid_->voxel != voxel)
    pyramid_ = algorithmOf(options_).preparePyramid(cloud_, extent_, voxel, options_, attitude_, sweep_);
  return *pyramid_;
}

const Table& LazyScan::texture() {
  if (!texture_) texture_ = nearPoints(withExactChannels(cloud_, options_.channels.names), sweep_);
  return *texture_;
}

void LazyScan::keep() {
  const Eigen::Vector3d sensor = cloud_.sensor;
  cloud_ = points().view();
  cloud_.sensor = sensor;
  owner_ = points_;
  sweep_ = SweepColumns();
  texture_.reset();
}

std::shared_ptr<LazyScan> LazyScan::lightCopy(double voxel) {
  std::shared_ptr<LazyScan> copy = ofKept(sharedPoints(), cloud_.sensor, extent_, options_, attitude_);
  copy->options_.voxel = voxel;
  return copy;
}

void LazyScan::rescale(double voxel) {
  if (std::exchange(options_.voxel, voxel) != voxel) scan_.reset();
}

}  // namespace mcreg::detail
