#include "slam/tracking/scan_maker.h"

#include <mcreg/channels/color.h>
#include <mcreg/core/require.h>

namespace mcreg::detail {
namespace {

/// The sensor, unless the points are so far from it that it cannot have seen them.
Eigen::Vector3d originOf(const CloudView& cloud, const Extent& extent) {
  if (extent.center.norm() < 100 * extent.radius) return Eigen::Vector3d::Zero();
  return (cloud.sensor - extent.center).norm() < 20 * extent.radius ? cloud.sensor : extent.center;
}

}  // namespace

ScanMaker::ScanMaker(const slam::OdometryOptions& options) : given_(options.registration), options_(given_) {
  if (!options.mount) return;
  require(isRigid(*options.mount), "the sensor's mount must be a rigid motion");
  mount_ = rigidPose(*options.mount);
}

void ScanMaker::start(const CloudView& cloud, const Extent& extent) {
  options_ = given_;
  if (options_.voxel == 0) options_.voxel = algorithmOf(options_).automaticVoxel(extent, options_);
  if (extent.sampled >= kLeastPoints) options_.channels.names = chooseChannels(cloud, cloud, options_);
  channels_ = channelNames(cloud);
  origin_ = originOf(cloud, extent);
  log_radius_ = std::log(std::max(extent.radius, options_.voxel));
  scans_ = 1;
}

bool ScanMaker::adaptScale(const Extent& extent) {
  if (given_.voxel > 0 || extent.sampled < kLeastPoints || !(extent.radius > 0)) return false;
  const double change = std::log(extent.radius) - log_radius_;
  const bool after_sliver = ++scans_ == 2 && change > std::log(1.5);
  log_radius_ += (after_sliver ? 1 : std::max(1 / scans_, 0.05)) * change;
  Extent typical = extent;
  typical.radius = std::exp(log_radius_);
  const double wanted = algorithmOf(options_).automaticVoxel(typical, options_);
  if (after_sliver) options_.voxel = wanted;
  while (options_.voxel < wanted / 1.5) options_.voxel *= 2;
  while (options_.voxel > wanted * 1.5) options_.voxel /= 2;
  return after_sliver;
}

std::shared_ptr<LazyScan> ScanMaker::make(const slam::Frame& frame, const Sweep& sweep,
                                          const std::optional<Attitude>& attitude,
                                          const ExpectedColors& expected) const {
  CloudView cloud = withExactChannels(frame.cloud, channels_);
  std::shared_ptr<ChannelCloud> copy;
  SweepColumns columns;
  const bool takes_color = !frame.pictures.empty() && findColor(channels_) < channels_.size();
  if (frame.point_times || takes_color || !origin_.isZero(0)) {
    copy = std::make_shared<ChannelCloud>(centredOn(cloud, origin_));
    if (frame.point_times) {
      columns.times = timesOf(*frame.point_times, cloud.size);
      if (!options_.channels.names.empty()) columns.beams = beamsOf(*copy);
      deskew(*copy, columns.times, sweep);
    }
    if (takes_color) {
      std::vector<Pose> cameras;
      for (std::size_t k = 0; k < frame.pictures.size(); ++k)
        cameras.push_back(sweep.at_pictures[k] * Eigen::Translation3d(-origin_) * rigidPose(frame.pictures[k].pose));
      colorFromPictures(*copy, sweep.middle * (frame.cloud.sensor - origin_), frame.pictures, cameras, expected);
    }
    cloud = copy->view();
    cloud.sensor = frame.cloud.sensor - origin_;
  }
  const Extent extent = measureExtent(cloud);
  auto view = std::make_shared<LazyScan>(std::move(cloud), copy, extent, options_, attitude);
  view->setSweep(std::move(columns));
  return view;
}

slam::Estimate ScanMaker::toUser(slam::Estimate estimate) const {
  const Eigen::Vector3d user_origin = userFrame().inverse().translation();
  const Matrix6d to_user = axesChange(userFrame().linear());
  const Matrix6d change = to_user * pivotShift(Pose(estimate.pose).linear() * user_origin);
  estimate.pose = toUser(Pose(estimate.pose)).matrix();
  estimate.odometry_pose = estimate.pose;
  estimate.covariance = change * estimate.covariance * change.transpose();
  estimate.step_covariance = change * estimate.step_covariance * change.transpose();
  estimate.velocity = to_user * pivotShift(user_origin) * estimate.velocity;
  return estimate;
}

slam::ImuReport ScanMaker::toUser(slam::ImuReport report) const {
  report.gravity = userFrame().linear() * report.gravity;
  return report;
}

}  // namespace mcreg::detail
