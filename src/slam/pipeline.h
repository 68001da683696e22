#pragma once

#include "core/job_queue.h"
#include "slam/tracking/tracker.h"

namespace mcreg::detail {

/// Throws std::invalid_argument.
void validate(const slam::PoseGuess& guess);

/// What a map makes of a scan.
struct Placement {
  /// Takes odometry's world into the map's, both in the user's terms. None while the run's place is unknown.
  std::optional<Pose> correction;
  std::optional<Matrix6d> covariance;  ///< In place of odometry's.
  bool keyframe = false;
  bool forgets_local_map = false;  ///< The sensor is elsewhere, and what odometry has seen would mislead it.

  /// Whether a scan counts as trusted only if the map confirms it. If so, that map's status and message follow.
  bool needs_confirming = false;
  bool confirmed = false;
  Status status = Status::LowOverlap;
  std::string message = "the run has not been found in the map yet";
};

/// Tracks each scan, and hands it to a map: at once, or in live mode through a queue. The map answers with a
/// correction, which then serves the scans that have been tracked since.
class Pipeline {
 public:
  /// Gives nothing for a scan that it passes over.
  using Place = std::function<std::optional<Placement>(TrackedScan&&)>;

  /// `first` serves until the map has answered. Whatever `place` uses must outlive this.
  Pipeline(const slam::OdometryOptions& options, Placement first, Place place);

  slam::Estimate add(const slam::Frame& frame);
  void setPose(const slam::PoseGuess& guess);

  /// Runs a job that uses the map, once that has taken all the scans so far.
  void withMap(const std::function<void()>& job);
  /// For such a job that has moved the map.
  void correct(const Pose& correction);

  /// The first correction.
  std::optional<Pose> start() const;
  slam::ImuReport imu() const;
  Tracker& tracker() { return tracker_; }

 private:
  /// The map's last answer, and the scan that it is about.
  struct Answer {
    Placement placement;
    std::size_t scan = 0;
    Pose odometry = Pose::Identity();
  };

  void detach(TrackedScan& scan) const;
  void place(TrackedScan&& scan, std::size_t number);
  slam::Estimate corrected(slam::Estimate estimate, const Answer& answer) const;

  Tracker tracker_;
  Place place_;
  int tracking_threads_;
  int mapping_threads_;
  std::size_t scans_ = 0;
  std::size_t last_doubted_ = 0;  ///< The number, from 1, of the last scan that odometry lost or that had a guess.
  std::optional<slam::PoseGuess> guess_;

  mutable std::mutex mutex_;  ///< Guards the two members after it.
  Answer answer_;
  std::optional<Pose> start_;
  std::optional<JobQueue> queue_;  ///< Last, so that its thread ends first.
};

}  // namespace mcreg::detail
