#include "slam/tracking/tracker.h"

#include <mcreg/core/require.h>
#include <mcreg/segmentation/ground_model.h>

#include <utility>

#include "channels/lens_model.h"
#include "engine/proposers/effort.h"
#include "engine/verdict/advice.h"

namespace mcreg::detail {
namespace {

void validate(const slam::Frame& frame) {
  if (frame.attitude) detail::validate(*frame.attitude);
  requirePositive(frame.attitude_sigma, "the attitude's standard deviation");
  require(!frame.angular_rate || frame.angular_rate->allFinite(), "the angular rate must be finite");
  for (const io::Picture& picture : frame.pictures) detail::validate(picture);
  Options wheels;
  wheels.prior = frame.wheel_motion;
  detail::validate(wheels);
}

/// How far the scan's points typically are from its sensor.
double rangeOf(const LazyScan& view) {
  return std::hypot((view.extent().center - view.cloud().sensor).norm(), view.extent().radius);
}

std::shared_ptr<LazyScan> withoutCarried(const SelfFilter& filter, LazyScan& scan) {
  const std::shared_ptr<LazyScan> whole = scan.lightCopy(scan.voxel());
  const MaskedCloud cleaned = filter.withoutCarried(whole->cloud());
  std::shared_ptr<LazyScan> copy = scan.lightCopy(scan.voxel());
  copy->replaceCloud(cleaned.view());
  copy->keep();
  return copy;
}

}  // namespace

Tracker::Tracker(const slam::OdometryOptions& options)
    : self_(options.registration),
      scans_(options),
      kind_{static_cast<std::size_t>(options.map_size)},
      keeps_whole_scans_(options.map_voxel > 0),
      imu_(options) {
  detail::validate(options.registration);
  requireBetween(options.map_size, 0, 1000, "the local map's size");
  requireNonNegative(options.map_voxel, "the map's voxel");
  require(!options.registration.prior, "odometry makes its own prior; give wheel odometry with each frame");
}

slam::Estimate Tracker::add(const slam::Frame& frame) {
  validate(frame);
  notes_.nextScan();
  slam::Estimate found;
  withThreads(options().threads, [&] {
    slam::Frame cleaned = frame;
    if (!cleaned.cloud.sensor.allFinite()) cleaned.cloud.sensor.setZero();  // A frame is in its sensor's coordinates.
    if (!cleaned.pictures.empty()) cleaned.cloud = withColorChannels(cleaned.cloud);
    cleaned.cloud = self_.take(cleaned.cloud, notes_);
    cleaned.point_times = beam_order_.timesOf(cleaned);
    found = map_ ? track(cleaned) : begin(cleaned);
    self_.finish(placed_ && !restarted_ ? std::optional(pose_) : std::nullopt, *view_);
  });
  found.message = withAdvice(std::move(found.message), found.status, Job::Run);
  if (!found.trusted && (self_.isCovered() || blocked_))
    found.message = "the sensor sees only something that is close to it: check whether it is covered";
  return found;
}

slam::Estimate Tracker::track(slam::Frame& frame) {
  NextScan next = nextScan(frame, intervalTo(frame));
  adaptScale(frame.cloud);
  chooseFilter(next);
  const Pose before = motion_->pose();
  predict(next);

  Observation seen = locate(next);
  const std::optional<CloudView> cleaner =
      restarted_ ? std::nullopt : self_.learn(*seen.view, seen.found, *map_, notes_);
  found_carried_ = cleaner.has_value();
  if (cleaner) {
    frame.cloud = *cleaner;
    cleanKeyframes();
    seen = locate(next);
  }
  view_ = seen.view;
  placed_ = !seen.found.refuted;
  fitted_poorly_ = seen.found.score < kLostRelativeScore * usual_score_;
  if (seen.refutes_imu) inertial_ = nullptr;
  if (placed_) fuse(seen);
  extra_covariance_ = placed_ ? seen.found.extra_covariance : Matrix6d::Zero();
  keyframe_.covariance += extra_covariance_;
  alternatives_ = {motion_->pose() * before.inverse() * motion_->pose(), motion_->pose()};

  slam::Estimate result = present(next.interval, seen.found.result.status, seen.found.result.message);
  learnFrom(frame, seen);
  if (restarted_ && result.trusted) result.message = "the local map was lost, and starts again from this scan";
  // After a gap, a doubtful fit may be to a place that only looks alike. The next scans must not be drawn to that.
  const bool is_worse = seen.found.score < kAmpleRelativeScore * usual_score_ || result.status == Status::Ambiguous;
  const bool starts_anew = next.belief < 1 && placed_ && !result.trusted && is_worse;
  if (starts_anew) forgetMap();
  result.keyframe = starts_anew || offerToMap(seen);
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

TrackedScan Tracker::takeScan(const slam::Estimate& estimate) {
  TrackedScan scan;
  scan.estimate = estimate;
  if (placed_) scan.view = view_;
  scan.extent = view_->extent();
  scan.options = options();
  scan.kind = kind_;
  scan.radius = radius();
  scan.usual_score = usual_score_;
  scan.user_frame = userFrame();
  scan.has_mount = mount().has_value();
  scan.restarted = restarted_;
  scan.fitted_poorly = fitted_poorly_;
  scan.step_covariance = step_covariance_;
  scan.extra_covariance = extra_covariance_;
  scan.attitude = attitudeAt(pose_);
  if (const InertialFilter* imu = imu_.levelled()) {
    const auto [up, sigma] = imu->feltVertical();
    scan.vertical = {up, sigma, imu->gravity().normalized()};
  }
  if (first_view_ && first_view_ != view_) {
    scan.first = first_view_->lightCopy(first_view_->voxel());
    first_view_.reset();
  }
  if (found_carried_)
    scan.without_carried = [filter = std::make_shared<SelfFilter>(self_)](LazyScan& view) {
      return withoutCarried(*filter, view);
    };
  scan.whole = takeWholeScans();
  return scan;
}

void Tracker::forgetMap() {
  if (!placed_) return;
  map_.emplace(Keyframe{view_, pose_}, kind_);
  spare_.reset();
}

NextScan Tracker::nextScan(const slam::Frame& frame, const Interval& interval) const {
  const Look look = [this](const slam::Frame& raw, const Sweep& sweep, const Pose& pose) {
    return scans_.make(raw, sweep, attitudeAt(pose), colors_.seenFrom(pose));
  };
  return {frame, interval, look, alternatives_, usual_score_};
}

Interval Tracker::intervalTo(const slam::Frame& frame) {
  SweepTimes times = SweepTimes::of(frame);
  const auto lasting = [&](double seconds) {
    return Interval{seconds, times, frame.wheel_motion, frame.angular_rate, clock_.period()};
  };
  const auto witness = [&](double period, double stamped) -> std::optional<double> {
    if (!map_ || first_sweep_) return std::nullopt;
    return intervalByMotion(nextScan(frame, lasting(period)), lasting(stamped), *map_, *motion_);
  };
  const double middle = frame.time + times.middle;
  const Clock::Tick tick = clock_.next(middle, frame.received, witness, notes_);
  if (tick.time != middle) times.stamp = tick.time - times.middle;
  if (tick.stepped) {
    times_.stamp = tick.time - tick.seconds - times_.middle;
    imu_.interrupt();
  }
  return lasting(tick.seconds);
}

void Tracker::adaptScale(const CloudView& cloud) {
  if (blocked_ || !scans_.adaptScale(measureExtent(cloud))) return;
  const Keyframe first = map_->window().last();
  first.scan->rescale(options().voxel);
  map_.emplace(first, kind_);
}

void Tracker::predict(NextScan& next) {
  motion_->predict(next.interval);
  if (next.frame.attitude) motion_->observeAttitude(*next.frame.attitude, next.frame.attitude_sigma);
  if (inertial_ != nullptr) inertial_->predict(next.interval);
  const bool after_gap = motion_->unobserved() > 2.5 * clock_.period();
  if (after_gap) next.belief = beliefIn(filter().poseCovariance(), radius());
}

/// What has just been found to travel with the sensor is in the last keyframes already.
void Tracker::cleanKeyframes() {
  for (const Keyframe& keyframe : map_->window().keyframes()) *keyframe.scan = *withoutCarried(self_, *keyframe.scan);
  // If it has held the sensor in place from the start, the cells are no good either.
  if (map_->window().keyframes().size() > 1) return;
  const Keyframe first = map_->window().last();
  map_.emplace(first, kind_);
}

/// Asks whether the IMU guides the next scan. If that is the second, the filters learn from it how they started.
void Tracker::chooseFilter(NextScan& next) {
  std::optional<FirstSweep> first = std::exchange(first_sweep_, std::nullopt);
  if (first) first->deskew(next, *motion_, *map_);
  // An IMU's position drifts with the square of the time, and soon is worse than no motion at all.
  constexpr double kLongestDeadReckoning = 10;  // Seconds.
  if (motion_->unobserved() + next.interval.seconds > kLongestDeadReckoning) {
    imu_.interrupt();
    return;
  }
  inertial_ = imu_.filterFor(times_, next.interval.times, *motion_);
  if (!first) return;
  if (inertial_ != nullptr) first->deskew(next, *inertial_, *motion_, *map_);
  next.alternatives.assign(2, motion_->pose());
  if (keeps_whole_scans_) whole_.first = whole(*first->look(next), Pose::Identity());
}

Observation Tracker::locate(const NextScan& next) {
  const auto observeOn = [&](LocalMap& map) {
    return inertial_ != nullptr ? observe(next, map, *motion_, *inertial_, imu_) : observe(next, map, *motion_);
  };
  Observation seen = observeOn(*map_);
  // With no scans before it to compare with, a doubtful fit to a small part of the scan is no fit.
  if (usual_score_ == 0 && !seen.found.result.trusted && seen.found.near_share < kLargeShare) seen.found.refuted = true;
  // Nor is a poor one of something close, which is small enough to fit anywhere.
  if (!seen.found.result.trusted && seen.found.score < kAmpleRelativeScore * usual_score_ && isCloseUp(*seen.view))
    seen.found.refuted = true;

  // If neither this scan nor the one before fits the map, but they fit each other, the sensor has left the map behind.
  restarted_ = false;
  blocked_ = false;
  if (!seen.found.refuted || !spare_) return seen;
  Observation anew = observeOn(*spare_);
  blocked_ = !anew.found.refuted && isBlocked(anew);
  if (anew.found.refuted || blocked_) return seen;
  restarted_ = true;
  anew.found.extra_covariance += filter().poseCovariance() + isotropic(1, 10 * radius());
  map_ = std::move(spare_);
  return anew;
}

/// Whether a scan shows only what is far nearer than the scene was.
bool Tracker::isCloseUp(const LazyScan& view) const { return 3 * rangeOf(view) < rangeOf(*map_->window().last().scan); }

/// Something that fills the view from close by fits itself from scan to scan, wherever the robot goes. It is taken for
/// the world only once the sensor has moved against it.
bool Tracker::isBlocked(const Observation& on_spare) const {
  const double shift = (on_spare.found.pose().translation() - spare_->window().last().pose.translation()).norm();
  return isCloseUp(*on_spare.view) && shift < std::max(rangeOf(*on_spare.view) / 4, kReach * options().voxel);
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

/// Takes what needs all the points of the scan, before the local map thins them.
void Tracker::learnFrom(const slam::Frame& frame, const Observation& seen) {
  const bool trusted = placed_ && seen.found.result.trusted;
  const bool is_centred = origin().isZero(0);
  beam_order_.learn(frame, times_, trusted && is_centred && !restarted_ ? std::optional(filter().pose()) : std::nullopt,
                    *view_, kind_, notes_);
  const Pose pose = filter().pose() * seen.middle.inverse();
  if (placed_ && !frame.pictures.empty()) colors_.add(*view_, pose);
  if (trusted) whole_.present = whole(*view_, pose);
}

std::optional<WholeScan> Tracker::whole(const LazyScan& view, const Pose& pose) const {
  if (!keeps_whole_scans_) return std::nullopt;
  const CloudView& cloud = view.cloud();
  return WholeScan{
      centredOn(cloud, Eigen::Vector3d::Zero()), cloud.sensor, view.extent(), view.voxel(), times_.stamp, pose};
}

/// Returns whether the scan became a keyframe.
bool Tracker::offerToMap(const Observation& seen) {
  const Estimate& found = seen.found;
  // Where the sweep is better known now than in deskewing, its points are best placed by their middle.
  const Keyframe placed{view_, filter().pose() * seen.middle.inverse()};
  if (!blocked_) spare_.reset();
  if (found.refuted) {
    if (!blocked_ && view_->prepared()->status == Status::Ok) spare_.emplace(placed, kind_);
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

  whole_.present = whole(*view_, Pose::Identity());
  if (!frame.pictures.empty()) colors_.add(*view_, Pose::Identity());
  kind_ = MapKind::of(*view_, kind_.size);
  map_.emplace(Keyframe{view_, Pose::Identity()}, kind_);
  if (frame.point_times || interval.times.dependsOnMotion())
    first_sweep_.emplace(frame, interval, motion_->sweep(interval), origin(), kind_);
  first.keyframe = true;
  first_view_ = view_;
  return first;
}

Filter& Tracker::filter() {
  if (inertial_ != nullptr) return *inertial_;
  return *motion_;
}

std::optional<Attitude> Tracker::attitudeAt(const Pose& pose) const {
  std::optional<Eigen::Vector3d> up = motion_ ? motion_->up() : std::nullopt;
  if (const InertialFilter* imu = imu_.levelled(); !up && imu != nullptr) up = -imu->gravity().normalized();
  if (up) return attitudeOf(pose.linear().transpose() * *up);
  // The ground levels a scan better than the mount does, but it is only found near the sensor's own horizon.
  const bool is_steep = mount() && mount()->linear()(2, 2) < std::cos(kSteepestGround / 2);
  return is_steep ? std::optional(attitudeOf(mount()->linear().row(2))) : std::nullopt;
}

/// Moves on to the scan that ends `interval`, and describes it.
slam::Estimate Tracker::present(const Interval& interval, Status status, const std::string& message) {
  const Sweep sweep = inertial_ != nullptr ? inertial_->sweep(interval) : motion_->sweep(interval);
  times_ = interval.times;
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
