#include <mcreg/slam/odometry.h>

#include "slam/tracking/tracker.h"

namespace mcreg::slam {

Odometry::Odometry(const OdometryOptions& options) : tracker_(std::make_unique<detail::Tracker>(options)) {}
Odometry::~Odometry() = default;
Odometry::Odometry(Odometry&&) noexcept = default;
Odometry& Odometry::operator=(Odometry&&) noexcept = default;

Estimate Odometry::add(const Frame& frame) { return tracker_->add(frame); }
ChannelCloud Odometry::localMap() const { return tracker_->merged(detail::Pose::Identity(), mapVoxel()); }
const ChannelCloud& Odometry::lastKeyframe() const { return tracker_->lastKeyframe(); }
double Odometry::mapVoxel() const { return tracker_->lastKeyframe().size() > 0 ? tracker_->mapVoxel() : 0; }

}  // namespace mcreg::slam
