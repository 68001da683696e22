#include "slam/tracking/tracker.h"

#include <mcreg/core/require.h>
#include <mcreg/segmentation/ground_model.h>

#include <utility>

#include "engine/proposers/effort.h"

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

bool fitsClearlyBetter(const Estimate& a, const Estimate& b) {
  return !a.refuted && (b.refuted || a.score > kMapPreference * b.score);
}

/// Whether two filters expect about the same turn, given the bias of a gyroscope that nobody has calibrated.
bool turnsAlike(InertialFilter inertial, MotionFilter motion, const Interval& interval) {
  constexpr double kLargestBias = 0.15;  // Radians a second.
  const Pose before = motion.pose();
  inertial.predict(interval);
  motion.predict(interval);
  const double turn = stepBetween(before, motion.pose()).head<3>().norm();
  return stepBetween(inertial.pose(), motion.pose()).head<3>().norm() < turn / 10 + kLargestBias * interval.seconds;
}

/// How far apart two accounts of one sweep put its points, if they agree at its middle.
double skewBetween(const Sweep& a, const Sweep& b, const Extent& extent) {
  return viewChange(a.poses.back().inverse() * a.middle * b.middle.inverse() * b.poses.back(), extent);
}

}  // namespace

Tracker::Tracker(const slam::OdometryOptions& options)
    : given_(options.registration), options_(given_), kind_{static_cast<std::size_t>(options.map_size)}, imu_(options) {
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
  const Interval interval = intervalTo(frame);
  adaptScale(measureExtent(frame.cloud));
  const bool second_fits = first_sweep_ && deskewFirstSweep(frame, interval, *motion_);
  inertial_ = imu_.filterFor(times_, interval.times, *motion_);
  if (first_sweep_ && inertial_ != nullptr && (!second_fits || turnsAlike(*inertial_, *motion_, interval)))
    deskewFirstSweep(frame, interval, *inertial_);
  first_sweep_.reset();
  const Pose before = motion_->pose();
  motion_->predict(interval);
  if (frame.attitude) motion_->observeAttitude(*frame.attitude, frame.attitude_sigma);
  if (inertial_ != nullptr) inertial_->predict(interval);

  Observation seen = observeEither(frame, interval, *map_);
  // With no scans before it to compare with, a doubtful fit to a small part of the scan is no fit.
  if (usual_score_ == 0 && !seen.found.result.trusted && seen.found.near_share < kLargeShare) seen.found.refuted = true;
  // If neither this scan nor the one before fits the map, but they fit each other, the sensor has left the map behind.
  restarted_ = false;
  if (seen.found.refuted && spare_) {
    Observation anew = observeEither(frame, interval, *spare_);
    restarted_ = !anew.found.refuted;
    if (restarted_) {
      seen = std::move(anew);
      seen.found.extra_covariance += filter().poseCovariance() + isotropic(1, 10 * radius());
      map_ = std::move(spare_);
    }
  }
  spare_.reset();
  view_ = seen.view;
  placed_ = !seen.found.refuted;
  if (placed_) fuse(seen);
  extra_covariance_ = placed_ ? seen.found.extra_covariance : Matrix6d::Zero();
  keyframe_.covariance += extra_covariance_;
  alternatives_ = {motion_->pose() * before.inverse() * motion_->pose(), motion_->pose()};

  slam::Estimate result = present(interval, seen.found.result.status, seen.found.result.message);
  if (restarted_ && result.trusted) result.message = "the local map was lost, and starts again from this scan";
  result.keyframe = offerToMap(seen);
  if (result.keyframe) {
    keyframe_.covariance = result.covariance;
    keyframe_.pose = pose_;
    motion_->rebase();
    if (inertial_ != nullptr) inertial_->rebase();
  }
  imu_.finish(interval.times, result.trusted ? std::optional(motion_->pose()) : std::nullopt);
  inertial_ = nullptr;
  return result;
}

Interval Tracker::intervalTo(const slam::Frame& frame) const {
  const SweepTimes times = SweepTimes::of(frame.time, frame.point_times, frame.cloud.size);
  const double elapsed = frame.time - times_.stamp;
  const double between_stamps = elapsed > 0 && std::isfinite(elapsed) ? elapsed : kAssumedPeriod;
  return {std::max(between_stamps + times.middle - times_.middle, between_stamps / 2), times, frame.wheel_motion,
          frame.angular_rate};
}

UncertainPose Tracker::Observation::measured() const {
  return compose({stepped(found.pose(), found.fit_step), found.fit_covariance}, {middle, Matrix6d::Zero()});
}

/// Deskews by the prediction, aligns and fuses; and again, as long as that changes the sweep enough to matter.
template <typename FilterType>
Tracker::Observation Tracker::observe(const slam::Frame& frame, const Interval& interval, LocalMap& map,
                                      const FilterType& predicted) {
  constexpr bool kHasImu = std::is_same_v<FilterType, InertialFilter>;
  PosePrior prior = priorAt({predicted.pose(), predicted.poseCovariance()}, alternatives_);
  prior.pulls = true;
  FilterType filter = predicted;
  Sweep sweep = filter.sweep(interval);
  Observation best;
  for (int round = 0; round < kDeskewingRounds; ++round) {
    const Pose to_stamp = sweep.middle.inverse();
    prior.pose = predicted.pose() * to_stamp;
    for (std::size_t k = 0; k < alternatives_.size(); ++k) prior.alternatives[k] = alternatives_[k] * to_stamp;
    Observation seen{look(frame, sweep, prior.pose), sweep.middle, {}};
    seen.found = map.locate(*seen.view, prior, usual_score_);
    if (!(sweep.times.last > sweep.times.first) || seen.found.result.overlap == 0) return round == 0 ? seen : best;

    filter = predicted;
    if (!seen.found.refuted) filter.observePose(seen.measured());
    if constexpr (!kHasImu) {
      const bool far_off = seen.found.refuted || seen.found.score < kLostRelativeScore * usual_score_;
      const UncertainVelocity expected{filter.sweep(interval).velocity, filter.velocity().variance};
      seen.velocity = map.velocityOf(*seen.view, seen.found.pose(), sweep, expected, far_off);
      filter.observeVelocity(*seen.velocity);
    }
    const Sweep used = std::exchange(sweep, filter.sweep(interval));
    const bool settled = skewBetween(used, sweep, seen.view->extent()) < 0.1 * seen.view->voxel();
    if (round == 0 || !fitsClearlyBetter(best.found, seen.found)) best = std::move(seen);
    if (settled) break;
  }
  return best;
}

/// By the IMU if it guides the scan. If there is any doubt, the motion model gets a try too, and the better fit stands.
Tracker::Observation Tracker::observeEither(const slam::Frame& frame, const Interval& interval, LocalMap& map) {
  if (inertial_ == nullptr) return observe(frame, interval, map, *motion_);
  Observation guided = observe(frame, interval, map, *inertial_);
  const Estimate& found = guided.found;
  const bool as_expected = !found.refuted && found.score > kAmpleRelativeScore * usual_score_ &&
                           inertial_->surprise(guided.measured()) < kChiSquare9999;
  if (as_expected && !(imu_.isInDoubt() && frame.point_times)) return guided;
  Observation plain = observe(frame, interval, map, *motion_);
  // Between equal scores, the gaps decide: a wrong IMU bends the scan, and so widens them.
  constexpr double kClearlyTighter = 0.95;
  const bool tighter = !plain.found.refuted && !fitsClearlyBetter(found, plain.found) &&
                       plain.found.result.rmse < kClearlyTighter * found.result.rmse;
  if (!tighter && !fitsClearlyBetter(plain.found, found)) return guided;
  imu_.overrule(/*clearly=*/!as_expected);
  if (!as_expected) inertial_ = nullptr;
  return plain;
}

void Tracker::fuse(const Observation& seen) {
  UncertainPose measured = seen.measured();
  if (inertial_ == nullptr) {
    motion_->observePose(measured);
    if (seen.velocity) motion_->observeVelocity(*seen.velocity);
    return;
  }
  if (seen.found.result.trusted) imu_.compare(measured, inertial_->pose(), motion_->pose());
  // If the scan is in doubt and the IMU speaks against it, the other answers that it may have count too.
  if (inertial_->surprise(measured) > kChiSquare999) measured.covariance += seen.found.extra_covariance;
  inertial_->observePose(measured);
  motion_->observePose({inertial_->pose(), inertial_->poseCovariance()});
}

/// Returns whether the scan became a keyframe.
bool Tracker::offerToMap(const Observation& seen) {
  const Estimate& found = seen.found;
  // Where the sweep is better known now than in deskewing, its points are best placed by their middle.
  const Keyframe placed{view_, filter().pose() * seen.middle.inverse()};
  if (found.refuted) {
    if (view_->prepared()->status == Status::Ok) spare_.emplace(placed, kind_);
    return false;
  }
  if (map_->hasCells()) usual_score_ += (usual_score_ > 0 ? kNewestScoreWeight : 1) * (found.score - usual_score_);
  const double known = map_->hasCells() ? found.near_share : found.result.overlap;
  return map_->offer(placed, restarted_ ? 1 : 1 - known, found.least_shape_information);
}

slam::Estimate Tracker::begin(const slam::Frame& frame) {
  const Extent extent = measureExtent(frame.cloud);
  options_ = given_;
  if (options_.voxel == 0) options_.voxel = algorithmOf(options_).automaticVoxel(extent, options_);
  if (extent.sampled >= kLeastPoints) options_.channels.names = chooseChannels(frame.cloud, frame.cloud, options_);
  channels_ = channelNames(frame.cloud);
  origin_ = originOf(frame.cloud, extent);
  imu_.setFrame(unitsPerMetre(extent, options_.ground), origin_);
  log_radius_ = std::log(std::max(extent.radius, options_.voxel));
  scans_ = 1;
  const Interval interval = intervalTo(frame);
  motion_.emplace(std::exp(log_radius_));
  if (frame.attitude) motion_->observeAttitude(*frame.attitude, frame.attitude_sigma);
  alternatives_.assign(2, Pose::Identity());
  view_ = look(frame, motion_->sweep(interval), Pose::Identity());
  const Scan& scan = *view_->prepared();
  placed_ = scan.status == Status::Ok;
  slam::Estimate first = placed_ ? present(interval, Status::Ok, "the first scan sets the world's frame")
                                 : present(interval, scan.status, "the scan " + scan.problem);
  pose_.setIdentity();
  first.pose.setIdentity();
  if (!placed_) return first;

  if (frame.point_times) {
    // The copy is in single precision, so it is measured from the origin of tracking.
    ChannelCloud copy(0, channels_, origin_);
    copy.table() = centredOn(frame.cloud, origin_).table();
    first_sweep_ = {std::move(copy), frame.cloud.sensor, timesOf(*frame.point_times, frame.cloud.size), interval};
  }
  kind_ = MapKind::of(*view_, kind_.size);
  map_.emplace(Keyframe{view_, Pose::Identity()}, kind_);
  first.keyframe = true;
  return first;
}

/// The sensor may have been at full speed. Two sweeps that are skewed alike still give the motion between them.
/// Returns whether they fit each other.
template <typename FilterType>
bool Tracker::deskewFirstSweep(const slam::Frame& frame, const Interval& interval, FilterType& filter) {
  const FirstSweep& sweep = *first_sweep_;
  slam::Frame first;
  first.cloud = sweep.cloud;
  first.cloud.sensor = sweep.sensor;
  first.point_times = Column::of(sweep.times.data());
  const std::shared_ptr<LazyScan> keyframe = map_->window().last().scan;
  const auto startFrom = [&](const FilterType& later) {
    filter.startAgain(later, sweep.interval);
    *keyframe = *look(first, filter.sweep(sweep.interval), Pose::Identity());
    map_.emplace(Keyframe{keyframe, Pose::Identity()}, kind_);
  };
  startFrom(FilterType(filter));
  bool trusted = false;
  for (int round = 0; round < kDeskewingRounds; ++round) {
    FilterType later = filter;
    later.predict(interval);
    const Sweep alike = filter.sweep(interval);
    const PosePrior prior = priorAt({later.pose() * alike.middle.inverse(), later.poseCovariance()});
    const std::shared_ptr<LazyScan> view = look(frame, alike, prior.pose);
    const Observation seen{view, alike.middle, map_->locate(*view, prior, 0)};
    if (seen.found.refuted) break;
    trusted = seen.found.result.status == Status::Ok || seen.found.result.status == Status::Degenerate;
    later.observePose(seen.measured());
    startFrom(later);
  }
  motion_->moveTo(filter.pose(), filter.sweep(sweep.interval).velocity);
  alternatives_.assign(2, filter.pose());
  return trusted;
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

/// `pose` is where the scan is expected.
std::shared_ptr<LazyScan> Tracker::look(const slam::Frame& frame, const Sweep& sweep, const Pose& pose) {
  CloudView cloud = withExactChannels(frame.cloud, channels_);
  std::shared_ptr<ChannelCloud> copy;
  SweepColumns columns;
  if (frame.point_times || !origin_.isZero(0)) {
    copy = std::make_shared<ChannelCloud>(centredOn(cloud, origin_));
    if (frame.point_times) {
      columns.times = timesOf(*frame.point_times, cloud.size);
      if (!options_.channels.names.empty()) columns.beams = beamsOf(*copy);
      deskew(*copy, columns.times, sweep);
    }
    cloud = copy->view();
    cloud.sensor = frame.cloud.sensor - origin_;
  }
  const Extent extent = measureExtent(cloud);
  auto view = std::make_shared<LazyScan>(std::move(cloud), copy, extent, options_, attitudeAt(pose));
  view->setSweep(std::move(columns));
  return view;
}

Filter& Tracker::filter() {
  if (inertial_ != nullptr) return *inertial_;
  return *motion_;
}

std::optional<Attitude> Tracker::attitudeAt(const Pose& pose) const {
  std::optional<Eigen::Vector3d> up = motion_ ? motion_->up() : std::nullopt;
  if (const InertialFilter* imu = imu_.levelled(); !up && imu != nullptr) up = -imu->gravity().normalized();
  return up ? std::optional(attitudeOf(pose.linear().transpose() * *up)) : std::nullopt;
}

/// Moves on to the scan that ends `interval`, and describes it.
slam::Estimate Tracker::present(const Interval& interval, Status status, const std::string& message) {
  const Sweep sweep = inertial_ != nullptr ? inertial_->sweep(interval) : motion_->sweep(interval);
  const double last_stamp = std::exchange(times_, interval.times).stamp;
  if (!std::isfinite(times_.stamp)) times_.stamp = last_stamp;
  pose_ = inertial_ != nullptr ? inertial_->pose() * sweep.middle.inverse() : motion_->poseAtStamp(interval);
  step_covariance_ = filter().poseCovariance();
  Matrix6d step = step_covariance_ + extra_covariance_;
  if (inertial_ == nullptr) step += motion_->sweepCovariance(interval.times);
  const Matrix6d carried = pivotShift(pose_.translation() - keyframe_.pose.translation());
  return {pose_.matrix(),
          carried * keyframe_.covariance * carried.transpose() + step_covariance_,
          status,
          message,
          status == Status::Ok,
          false,
          sweep.velocity,
          step};
}

slam::Estimate Tracker::toUser(slam::Estimate estimate) const {
  const Matrix6d shift = pivotShift(-(Pose(estimate.pose).linear() * origin_));
  estimate.pose = toUser(Pose(estimate.pose)).matrix();
  estimate.covariance = shift * estimate.covariance * shift.transpose();
  estimate.step_covariance = shift * estimate.step_covariance * shift.transpose();
  estimate.velocity = pivotShift(-origin_) * estimate.velocity;
  return estimate;
}

ChannelCloud Tracker::toUser(const ChannelCloud& cloud) const {
  ChannelCloud moved(0, cloud.channelNames(), cloud.origin() + origin_);
  moved.table() = cloud.table();
  return moved;
}

}  // namespace mcreg::detail
