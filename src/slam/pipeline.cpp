#include "slam/pipeline.h"

#include <mcreg/core/require.h>

#include <utility>

namespace mcreg::detail {

Pipeline::Pipeline(const slam::OdometryOptions& options, Placement first, Place place)
    : tracker_(options),
      place_(std::move(place)),
      tracking_threads_(options.registration.threads),
      mapping_threads_(options.registration.threads),
      answer_{std::move(first)},
      start_(answer_.placement.correction) {
  if (!options.live) return;
  const int threads = tracking_threads_ > 0 ? tracking_threads_ : static_cast<int>(availableThreads());
  mapping_threads_ = std::max(1, threads / 2);
  tracking_threads_ = std::max(1, threads - mapping_threads_);
  queue_.emplace();
}

slam::Estimate Pipeline::add(const slam::Frame& frame) {
  slam::Estimate estimate;
  withThreads(tracking_threads_, [&] {
    estimate = tracker_.add(frame);
    const auto scan = std::make_shared<TrackedScan>(tracker_.takeScan(estimate));
    scan->guess = std::exchange(guess_, std::nullopt);
    ++scans_;
    if (scan->isLost() || scan->restarted || scan->guess) last_doubted_ = scans_;
    if (!queue_) return place(std::move(*scan), scans_);
    detach(*scan);
    queue_->post([this, scan, number = scans_] {
      scan->waiting = queue_->waiting();
      withThreads(mapping_threads_, [&] { place(std::move(*scan), number); });
    });
  });
  std::unique_lock lock(mutex_);
  const Answer answer = answer_;
  answer_.placement.forgets_local_map = false;
  lock.unlock();
  if (answer.placement.forgets_local_map) withThreads(tracking_threads_, [&] { tracker_.forgetMap(); });
  return corrected(tracker_.toUser(estimate), answer);
}

/// Leaves the scan nothing that the tracker or the user may change. If the map falls far behind, only the keyframes of
/// odometry keep their points, so that it can catch up and the queue stays small.
void Pipeline::detach(TrackedScan& scan) const {
  constexpr std::size_t kMostWaiting = 100;
  if (queue_->waiting() > kMostWaiting && !scan.estimate.keyframe) {
    scan.view.reset();
    scan.whole = {};
  }
  if (scan.view) scan.view = scan.view->lightCopy(scan.view->voxel());
}

void Pipeline::place(TrackedScan&& scan, std::size_t number) {
  const Pose odometry = scan.pose();
  std::optional<Placement> placement = place_(std::move(scan));
  if (!placement) return;
  const std::lock_guard lock(mutex_);
  placement->forgets_local_map = placement->forgets_local_map || answer_.placement.forgets_local_map;
  answer_ = {std::move(*placement), number, odometry};
  if (!start_) start_ = answer_.placement.correction;
}

slam::Estimate Pipeline::corrected(slam::Estimate estimate, const Answer& answer) const {
  const Placement& placement = answer.placement;
  const bool is_current = !queue_;
  if (placement.correction) {
    const Matrix6d turn = axesChange(placement.correction->linear());
    estimate.pose = placement.correction->matrix() * estimate.pose;
    estimate.covariance = placement.covariance.value_or(turn * estimate.covariance * turn.transpose());
    estimate.step_covariance = turn * estimate.step_covariance * turn.transpose();
    if (placement.covariance && !is_current) estimate.covariance += estimate.step_covariance;
  }
  if (is_current) estimate.keyframe = placement.keyframe;
  if (!placement.needs_confirming) return estimate;

  // In live mode, the map's word on an earlier scan holds for as long as odometry is sure of the short way since.
  const double way =
      (tracker_.toUser(answer.odometry).translation() - Pose(estimate.odometry_pose).translation()).norm();
  const bool still_holds =
      is_current || (estimate.trusted && answer.scan >= last_doubted_ && way < tracker_.radius() / 2);
  if (placement.confirmed && !still_holds && estimate.trusted) {
    estimate.status = Status::LowOverlap;
    estimate.message = "the map has not confirmed the last scans yet, so odometry carries the pose";
  } else if (placement.confirmed ? still_holds : estimate.trusted || placement.status == Status::Degenerate) {
    estimate.status = placement.status;
    estimate.message = placement.message;
  }
  estimate.trusted = placement.confirmed && still_holds;
  return estimate;
}

void validate(const slam::PoseGuess& guess) {
  require(isRigid(guess.pose), "a guess must be a rigid motion");
  require(guess.covariance.allFinite() && (guess.covariance.diagonal().array() >= 0).all(),
          "a guess's covariance must be finite, with no negative variance");
}

void Pipeline::setPose(const slam::PoseGuess& guess) {
  validate(guess);
  guess_ = guess;
}

void Pipeline::withMap(const std::function<void()>& job) {
  const auto with_threads = [&] { withThreads(mapping_threads_, job); };
  queue_ ? queue_->run(with_threads) : with_threads();
}

void Pipeline::correct(const Pose& correction) {
  const std::lock_guard lock(mutex_);
  answer_.placement.correction = correction;
}

std::optional<Pose> Pipeline::start() const {
  const std::lock_guard lock(mutex_);
  return start_;
}

/// The IMU knows gravity in the frame of odometry, which has drifted against the map's.
slam::ImuReport Pipeline::imu() const {
  slam::ImuReport report = tracker_.toUser(tracker_.imu().report());
  const std::lock_guard lock(mutex_);
  report.gravity = answer_.placement.correction.value_or(Pose::Identity()).linear() * report.gravity;
  return report;
}

}  // namespace mcreg::detail
