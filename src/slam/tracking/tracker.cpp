#include "slam/tracking/tracker.h"

#include <mcreg/core/require.h>
#include <mcreg/slam/point_map.h>

#include "slam/tracking/deskew.h"

namespace mcreg::detail {
namespace {

constexpr double kAssumedPeriod = 0.1;

void validate(const slam::Frame& frame) {
  if (frame.attitude) detail::validate(*frame.attitude);
  requirePositive(frame.attitude_sigma, "the attitude's standard deviation");
  Options wheels;
  wheels.prior = frame.wheel_motion;
  detail::validate(wheels);
}

}  // namespace

Tracker::Tracker(const slam::OdometryOptions& options) : options_(options.registration), map_size_(options.map_size) {
  detail::validate(options_);
  requireBetween(options.map_size, 0, 1000, "the local map's size");
  require(!options_.prior, "odometry makes its own prior; give wheel odometry with each frame");
}

slam::Estimate Tracker::add(const slam::Frame& frame) {
  validate(frame);
  slam::Estimate found;
  withThreads(options_.threads, [&] { found = filter_ ? track(frame) : begin(frame); });
  return found;
}

slam::Estimate Tracker::track(const slam::Frame& frame) {
  predict(frame);
  prepare(frame);

  Result result = alignTo(*map_, map_pose_.pose);
  // A scan that fits the doubted one before it, but not the map, has left the map behind: a new one starts here.
  const bool restarts = !result.trusted && doubted_ && alignTo(*doubted_->keyframe.scan, doubted_->pose).trusted;
  doubted_.reset();
  if (!result.trusted && !restarts) {
    registered_ = {filter_->pose(), filter_->poseCovariance()};
    if (current_.scan->status == Status::Ok) doubted_ = Placed{current_, filter_->pose()};
    return estimate(result.status, result.message);
  }
  const Matrix6d bridged = filter_->poseCovariance();
  filter_->observePose(registered_);
  if (restarts) {
    window_.clear();
    registered_.covariance += bridged;
    map_pose_.covariance += bridged;
    result.message = "the local map was lost, and starts again from this scan";
  }
  registered_.pose = filter_->pose();
  slam::Estimate found = estimate(Status::Ok, result.message);
  found.keyframe = restarts || wantsKeyframe(result);
  if (found.keyframe) addKeyframe();
  return found;
}

slam::Estimate Tracker::begin(const slam::Frame& frame) {
  const Options given = options_;
  const Extent extent = measureExtent(frame.cloud);
  if (options_.voxel == 0) options_.voxel = algorithmOf(options_).automaticVoxel(extent, options_);
  if (extent.sampled >= kLeastPoints) options_.channels.names = chooseChannels(frame.cloud, frame.cloud, options_);
  channels_ = channelNames(frame.cloud);
  time_ = frame.time;
  filter_.emplace(std::max(extent.radius, options_.voxel));
  if (frame.attitude) filter_->observeAttitude(*frame.attitude, frame.attitude_sigma);
  prepare(frame);
  if (current_.scan->status != Status::Ok) {
    slam::Estimate failed = estimate(current_.scan->status, "the scan " + current_.scan->problem);
    options_ = given;
    filter_.reset();
    return failed;
  }
  slam::Estimate first = estimate(Status::Ok, "the first scan sets the world's frame");
  first.keyframe = true;
  addKeyframe();
  return first;
}

void Tracker::predict(const slam::Frame& frame) {
  const bool advances = frame.time > time_ && std::isfinite(frame.time);
  filter_->predict(advances ? frame.time - time_ : kAssumedPeriod, frame.wheel_motion);
  if (std::isfinite(frame.time)) time_ = frame.time;
  if (frame.attitude) filter_->observeAttitude(*frame.attitude, frame.attitude_sigma);
}

void Tracker::prepare(const slam::Frame& frame) {
  cloud_ = withExactChannels(frame.cloud, channels_);
  if (frame.point_times) {
    deskewed_ = deskew(cloud_, *frame.point_times, filter_->velocity());
    cloud_ = deskewed_.view();
    cloud_.sensor = frame.cloud.sensor;
  }
  const CloudView used = withChannels(cloud_, options_.channels.names);
  current_ = {
      std::make_shared<Scan>(prepareScan(used, measureExtent(used), options_.voxel, options_, filter_->attitude())),
      nullptr};
}

const Keyframe& Tracker::current() {
  if (!current_.points) {
    current_.points =
        std::make_shared<ChannelCloud>(downsample(cloud_, mapVoxel(), current_.scan->frame.translation()).cloud);
  }
  return current_;
}

Result Tracker::alignTo(const Scan& target, const Pose& target_pose) {
  Result result = alignScans(*current_.scan, target, options_, target_pose.inverse() * filter_->pose());
  registered_ = compose({target_pose, Matrix6d::Zero()}, {Pose(result.transform), result.covariance});
  return result;
}

/// Each keyframe adds its own error to all that follow, so there is one only when the view has changed.
bool Tracker::wantsKeyframe(const Result& result) const {
  const Extent& extent = current_.scan->extent;
  const double change = viewChange(map_pose_.pose.inverse() * filter_->pose(), extent);
  return map_size_ == 0 || change > extent.radius / (mergesKeyframes() ? 3 : 6) ||
         (result.overlap < 0.7 && change > options_.voxel);
}

void Tracker::addKeyframe() {
  map_pose_ = {filter_->pose(), estimate(Status::Ok, {}).covariance};
  filter_->rebase();
  window_.push_back({current(), filter_->pose()});
  if (window_.size() > std::max<std::size_t>(map_size_, 1)) window_.pop_front();
  map_ = window_.size() > 1 && mergesKeyframes() ? std::make_shared<Scan>(buildMap()) : current_.scan;
}

ChannelCloud Tracker::merged(const Pose& from_world, double voxel) const {
  if (window_.empty()) return {};
  slam::PointMap map(voxel);
  for (const Placed& placed : window_) map.add(*placed.keyframe.points, (from_world * placed.pose).matrix());
  return map.cloud();
}

Scan Tracker::buildMap() const {
  const Pose from_world = map_pose_.pose.inverse();
  MapParts parts{{}, [&] { return merged(from_world, options_.voxel); }};
  for (const Placed& placed : window_) parts.scans.push_back({placed.keyframe.scan.get(), from_world * placed.pose});
  return algorithmOf(options_).mergeMap(parts, options_);
}

slam::Estimate Tracker::estimate(Status status, const std::string& message) const {
  const Matrix6d carried = pivotShift(filter_->pose().translation() - map_pose_.pose.translation());
  const Matrix6d covariance = carried * map_pose_.covariance * carried.transpose() + filter_->poseCovariance();
  return {filter_->pose().matrix(), covariance, status, message, status == Status::Ok, false};
}

}  // namespace mcreg::detail
