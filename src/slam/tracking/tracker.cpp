#include "slam/tracking/tracker.h"

#include <mcreg/core/require.h>

#include <utility>

#include "slam/tracking/deskew.h"

namespace mcreg::detail {
namespace {

constexpr double kAssumedPeriod = 0.1;
constexpr int kDeskewingRounds = 3;

void validate(const slam::Frame& frame) {
  if (frame.attitude) detail::validate(*frame.attitude);
  requirePositive(frame.attitude_sigma, "the attitude's standard deviation");
  require(!frame.angular_rate || frame.angular_rate->allFinite(), "the angular rate must be finite");
  Options wheels;
  wheels.prior = frame.wheel_motion;
  detail::validate(wheels);
}

/// The sensor, unless the points are so far from it that it cannot have seen them.
Eigen::Vector3d originOf(const CloudView& cloud, const Extent& extent) {
  if (extent.center.norm() < 100 * extent.radius) return Eigen::Vector3d::Zero();
  return (cloud.sensor - extent.center).norm() < 20 * extent.radius ? cloud.sensor : extent.center;
}

/// A gyroscope knows the rate during the sweep better than the poses before it do.
Vector6d sweepVelocity(const slam::Frame& frame, Vector6d velocity) {
  if (frame.angular_rate) velocity.head<3>() = *frame.angular_rate;
  return velocity;
}

}  // namespace

Tracker::Tracker(const slam::OdometryOptions& options)
    : given_(options.registration), options_(given_), kind_{static_cast<std::size_t>(options.map_size)} {
  detail::validate(options_);
  requireBetween(options.map_size, 0, 1000, "the local map's size");
  require(!options_.prior, "odometry makes its own prior; give wheel odometry with each frame");
}

slam::Estimate Tracker::add(const slam::Frame& frame) {
  validate(frame);
  slam::Estimate found;
  withThreads(options_.threads, [&] { found = map_ ? track(frame) : begin(frame); });
  return found;
}

slam::Estimate Tracker::track(const slam::Frame& frame) {
  const double middle = middleOfSweep(frame.point_times, frame.cloud.size), elapsed = frame.time - time_;
  const double between_stamps = elapsed > 0 && std::isfinite(elapsed) ? elapsed : kAssumedPeriod;
  const double seconds = std::max(between_stamps + middle - middle_, between_stamps / 2);
  adaptScale(measureExtent(frame.cloud));
  if (first_sweep_) deskewFirstSweep(frame, between_stamps);
  if (std::isfinite(frame.time)) time_ = frame.time;
  middle_ = middle;

  const Pose before = filter_->pose();
  filter_->predict(seconds, frame.wheel_motion, frame.angular_rate);
  if (frame.attitude) filter_->observeAttitude(*frame.attitude, frame.attitude_sigma);
  const Matrix6d predicted = filter_->poseCovariance();
  const PosePrior prior = priorAt({filter_->pose(), predicted}, {before * last_step_, before});

  Estimate found = observe(frame, *map_, prior);
  // If neither this scan nor the one before fits the map, but they fit each other, the sensor has left the map behind.
  restarted_ = false;
  if (found.refuted && spare_) {
    const Estimate anew = observe(frame, *spare_, prior);
    restarted_ = !anew.refuted;
    if (restarted_) {
      found = anew;
      found.extra_covariance += predicted + isotropic(1, 10 * radius());
      map_ = std::move(spare_);
    }
  }
  spare_.reset();
  placed_ = !found.refuted;
  extra_covariance_ = placed_ ? found.extra_covariance : Matrix6d::Zero();
  keyframe_.covariance += extra_covariance_;
  last_step_ = before.inverse() * filter_->pose();

  const Keyframe placed{view_, filter_->pose() * lead_.inverse()};
  lead_ = motionOver(sweepVelocity(frame, filter_->presentVelocity()), middle_);  // Better known now than in deskewing.
  slam::Estimate result = present(found.result.status, found.result.message);
  if (restarted_ && result.trusted) result.message = "the local map was lost, and starts again from this scan";
  if (found.refuted) {
    if (view_->prepared()->status == Status::Ok) spare_.emplace(placed, kind_);
    return result;
  }
  if (map_->hasCells()) usual_score_ += (usual_score_ > 0 ? kNewestScoreWeight : 1) * (found.score - usual_score_);
  const double known = map_->hasCells() ? found.near_share : found.result.overlap;
  result.keyframe = map_->offer(placed, restarted_ ? 1 : 1 - known);
  if (result.keyframe) {
    keyframe_ = {placed.pose, result.covariance};
    filter_->rebase();
  }
  return result;
}

/// Deskews by the predicted velocity, aligns and fuses; and again, as long as that changes the velocity enough to
/// matter.
Estimate Tracker::observe(const slam::Frame& frame, LocalMap& map, const PosePrior& at_middle) {
  const MotionFilter predicted = *filter_;
  PosePrior prior = at_middle;
  Estimate found;
  for (int round = 0; round < kDeskewingRounds; ++round) {
    const Vector6d velocity = sweepVelocity(frame, filter_->presentVelocity());
    view_ = look(frame, velocity);
    lead_ = motionOver(velocity, middle_);
    prior.pose = filter_->pose() * lead_.inverse();
    for (std::size_t k = 0; k < prior.alternatives.size(); ++k)
      prior.alternatives[k] = at_middle.alternatives[k] * lead_.inverse();
    found = map.locate(*view_, prior, usual_score_);
    *filter_ = predicted;
    if (found.refuted) break;
    filter_->observePose(compose({found.pose(), found.fit_covariance}, {lead_, Matrix6d::Zero()}));
    const Pose skew = motionOver(sweepVelocity(frame, filter_->presentVelocity()) - velocity, kAssumedPeriod / 2);
    if (!frame.point_times || viewChange(skew, view_->extent()) < 0.05 * view_->voxel()) break;
  }
  return found;
}

slam::Estimate Tracker::begin(const slam::Frame& frame) {
  const Extent extent = measureExtent(frame.cloud);
  options_ = given_;
  if (options_.voxel == 0) options_.voxel = algorithmOf(options_).automaticVoxel(extent, options_);
  if (extent.sampled >= kLeastPoints) options_.channels.names = chooseChannels(frame.cloud, frame.cloud, options_);
  channels_ = channelNames(frame.cloud);
  origin_ = originOf(frame.cloud, extent);
  log_radius_ = std::log(std::max(extent.radius, options_.voxel));
  scans_ = 1;
  time_ = frame.time;
  middle_ = middleOfSweep(frame.point_times, frame.cloud.size);
  filter_.emplace(std::exp(log_radius_));
  if (frame.attitude) filter_->observeAttitude(*frame.attitude, frame.attitude_sigma);
  view_ = look(frame, sweepVelocity(frame, Vector6d::Zero()));
  const Scan& scan = *view_->prepared();
  placed_ = scan.status == Status::Ok;
  if (!placed_) return present(scan.status, "the scan " + scan.problem);

  if (frame.point_times) {
    // The copy is in single precision, so it is measured from the origin of tracking.
    ChannelCloud copy(0, channels_, origin_);
    copy.table() = deskew(frame.cloud, std::nullopt, Vector6d::Zero(), origin_).table();
    first_sweep_ = {std::move(copy), frame.cloud.sensor, std::vector<float>(frame.cloud.size), frame.angular_rate};
    for (std::size_t i = 0; i < frame.cloud.size; ++i)
      first_sweep_->times[i] = static_cast<float>(valueAt(*frame.point_times, i));
  }
  kind_ = MapKind::of(*view_, kind_.size);
  map_.emplace(Keyframe{view_, Pose::Identity()}, kind_);
  slam::Estimate first = present(Status::Ok, "the first scan sets the world's frame");
  first.keyframe = true;
  return first;
}

/// The sensor may have been at full speed. Two sweeps that are skewed alike still give the motion between them.
void Tracker::deskewFirstSweep(const slam::Frame& frame, double seconds) {
  const FirstSweep sweep = *std::exchange(first_sweep_, std::nullopt);
  slam::Frame first;
  first.cloud = sweep.cloud;
  first.cloud.sensor = sweep.sensor;
  first.point_times = Column::of(sweep.times.data());
  first.angular_rate = sweep.angular_rate;
  const std::shared_ptr<LazyScan> keyframe = map_->window().last().scan;
  MotionFilter ahead = *filter_;
  ahead.predict(seconds, frame.wheel_motion, frame.angular_rate);
  Vector6d velocity = Vector6d::Zero();
  for (int round = 0; round < kDeskewingRounds; ++round) {
    MotionFilter filter = ahead;
    const Pose expected = round == 0 ? ahead.pose() : motionOver(velocity, seconds);
    const Estimate found =
        map_->locate(*look(frame, sweepVelocity(frame, velocity)), priorAt({expected, ahead.poseCovariance()}), 0);
    if (found.refuted) break;
    filter.observePose({found.pose(), found.fit_covariance});
    velocity = filter.velocity();
    *keyframe = *look(first, sweepVelocity(first, velocity));
    map_.emplace(Keyframe{keyframe, Pose::Identity()}, kind_);
  }
  filter_->start(motionOver(sweepVelocity(first, velocity), middle_), velocity);
}

/// By octaves, and only when the scans have had another size for a while.
void Tracker::adaptScale(const Extent& extent) {
  if (given_.voxel > 0 || extent.sampled < kLeastPoints || !(extent.radius > 0)) return;
  const double change = std::log(extent.radius) - log_radius_;
  const bool after_sliver = ++scans_ == 2 && change > std::log(1.5);
  log_radius_ += (after_sliver ? 1 : std::max(1 / scans_, 0.05)) * change;
  Extent typical = extent;
  typical.radius = std::exp(log_radius_);
  const double wanted = algorithmOf(options_).automaticVoxel(typical, options_);
  if (after_sliver) {
    options_.voxel = wanted;
    const Keyframe first = map_->window().last();
    first.scan->rescale(wanted);
    map_.emplace(first, kind_);
  }
  while (options_.voxel < wanted / 1.5) options_.voxel *= 2;
  while (options_.voxel > wanted * 1.5) options_.voxel /= 2;
}

std::shared_ptr<LazyScan> Tracker::look(const slam::Frame& frame, const Vector6d& velocity) {
  CloudView cloud = withExactChannels(frame.cloud, channels_);
  std::shared_ptr<const ChannelCloud> copy;
  if (frame.point_times || !origin_.isZero(0)) {
    copy = std::make_shared<ChannelCloud>(deskew(cloud, frame.point_times, velocity, origin_));
    cloud = copy->view();
    cloud.sensor = frame.cloud.sensor - origin_;
  }
  const Extent extent = measureExtent(cloud);
  return std::make_shared<LazyScan>(std::move(cloud), copy, extent, options_, filter_->attitude());
}

slam::Estimate Tracker::present(Status status, const std::string& message) {
  const Pose pose = filter_->pose() * lead_.inverse();
  step_covariance_ = filter_->poseCovariance();
  const Matrix6d carried = pivotShift(pose.translation() - keyframe_.pose.translation());
  return {pose.matrix(),
          carried * keyframe_.covariance * carried.transpose() + step_covariance_,
          status,
          message,
          status == Status::Ok,
          false};
}

slam::Estimate Tracker::toUser(slam::Estimate estimate) const {
  const Matrix6d shift = pivotShift(-(Pose(estimate.pose).linear() * origin_));
  estimate.pose = toUser(Pose(estimate.pose)).matrix();
  estimate.covariance = shift * estimate.covariance * shift.transpose();
  return estimate;
}

ChannelCloud Tracker::toUser(const ChannelCloud& cloud) const {
  ChannelCloud moved(0, cloud.channelNames(), cloud.origin() + origin_);
  moved.table() = cloud.table();
  return moved;
}

}  // namespace mcreg::detail
