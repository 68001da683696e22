#include "slam/tracking/tracker.h"

#include <mcreg/core/require.h>
#include <mcreg/segmentation/ground_model.h>

#include <utility>

namespace mcreg::detail {
namespace {

constexpr double kAssumedPeriod = 0.1;

void validate(const slam::Frame& frame) {
  if (frame.attitude) detail::validate(*frame.attitude);
  requirePositive(frame.attitude_sigma, "the attitude's standard deviation");
  require(!frame.angular_rate || frame.angular_rate->allFinite(), "the angular rate must be finite");
  Options wheels;
  wheels.prior = frame.wheel_motion;
  detail::validate(wheels);
}

}  // namespace

Tracker::Tracker(const slam::OdometryOptions& options)
    : scans_(options.registration), kind_{static_cast<std::size_t>(options.map_size)}, imu_(options) {
  detail::validate(options.registration);
  requireBetween(options.map_size, 0, 1000, "the local map's size");
  require(!options.registration.prior, "odometry makes its own prior; give wheel odometry with each frame");
}

slam::Estimate Tracker::add(const slam::Frame& frame) {
  validate(frame);
  slam::Estimate found;
  withThreads(options().threads, [&] { found = map_ ? track(frame) : begin(frame); });
  return found;
}

slam::Estimate Tracker::track(const slam::Frame& frame) {
  const Look look = [this](const slam::Frame& raw, const Sweep& sweep, const Pose& pose) {
    return scans_.make(raw, sweep, attitudeAt(pose));
  };
  NextScan next{frame, intervalTo(frame), look, alternatives_, usual_score_};
  if (scans_.adaptScale(measureExtent(frame.cloud))) rescaleFirstScan();
  chooseFilter(next);
  const Pose before = motion_->pose();
  motion_->predict(next.interval);
  if (frame.attitude) motion_->observeAttitude(*frame.attitude, frame.attitude_sigma);
  if (inertial_ != nullptr) inertial_->predict(next.interval);

  const Observation seen = locate(next);
  view_ = seen.view;
  placed_ = !seen.found.refuted;
  if (seen.refutes_imu) inertial_ = nullptr;
  if (placed_) fuse(seen);
  extra_covariance_ = placed_ ? seen.found.extra_covariance : Matrix6d::Zero();
  keyframe_.covariance += extra_covariance_;
  alternatives_ = {motion_->pose() * before.inverse() * motion_->pose(), motion_->pose()};

  slam::Estimate result = present(next.interval, seen.found.result.status, seen.found.result.message);
  if (restarted_ && result.trusted) result.message = "the local map was lost, and starts again from this scan";
  result.keyframe = offerToMap(seen);
  if (result.keyframe) {
    keyframe_.covariance = result.covariance;
    keyframe_.pose = pose_;
    motion_->rebase();
    if (inertial_ != nullptr) inertial_->rebase();
  }
  imu_.finish(next.interval.times, result.trusted ? std::optional(motion_->pose()) : std::nullopt);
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

void Tracker::rescaleFirstScan() {
  const Keyframe first = map_->window().last();
  first.scan->rescale(options().voxel);
  map_.emplace(first, kind_);
}

/// Asks whether the IMU guides the next scan. If that is the second, the filters learn from it how they started.
void Tracker::chooseFilter(NextScan& next) {
  std::optional<FirstSweep> first = std::exchange(first_sweep_, std::nullopt);
  if (first) first->deskew(next, *motion_, *map_);
  inertial_ = imu_.filterFor(times_, next.interval.times, *motion_);
  if (!first) return;
  if (inertial_ != nullptr) first->deskew(next, *inertial_, *motion_, *map_);
  next.alternatives.assign(2, motion_->pose());
}

Observation Tracker::locate(const NextScan& next) {
  const auto observeOn = [&](LocalMap& map) {
    return inertial_ != nullptr ? observe(next, map, *motion_, *inertial_, imu_) : observe(next, map, *motion_);
  };
  Observation seen = observeOn(*map_);
  // With no scans before it to compare with, a doubtful fit to a small part of the scan is no fit.
  if (usual_score_ == 0 && !seen.found.result.trusted && seen.found.near_share < kLargeShare) seen.found.refuted = true;

  // If neither this scan nor the one before fits the map, but they fit each other, the sensor has left the map behind.
  std::optional<LocalMap> spare = std::exchange(spare_, std::nullopt);
  restarted_ = false;
  if (!seen.found.refuted || !spare) return seen;
  Observation anew = observeOn(*spare);
  if (anew.found.refuted) return seen;
  restarted_ = true;
  anew.found.extra_covariance += filter().poseCovariance() + isotropic(1, 10 * radius());
  map_ = std::move(spare);
  return anew;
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
  scans_.start(frame.cloud, extent);
  imu_.setFrame(unitsPerMetre(extent, options().ground), origin());
  const Interval interval = intervalTo(frame);
  motion_.emplace(radius());
  if (frame.attitude) motion_->observeAttitude(*frame.attitude, frame.attitude_sigma);
  alternatives_.assign(2, Pose::Identity());
  view_ = scans_.make(frame, motion_->sweep(interval), attitudeAt(Pose::Identity()));
  const Scan& scan = *view_->prepared();
  placed_ = scan.status == Status::Ok;
  slam::Estimate first = placed_ ? present(interval, Status::Ok, "the first scan sets the world's frame")
                                 : present(interval, scan.status, "the scan " + scan.problem);
  pose_.setIdentity();
  first.pose.setIdentity();
  if (!placed_) return first;

  kind_ = MapKind::of(*view_, kind_.size);
  map_.emplace(Keyframe{view_, Pose::Identity()}, kind_);
  if (frame.point_times) first_sweep_.emplace(frame, interval, motion_->sweep(interval), origin(), kind_);
  first.keyframe = true;
  return first;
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

}  // namespace mcreg::detail
