#pragma once

#include <mcreg/slam/saved_map.h>

#include "slam/tracking/local_map.h"
#include "slam/tracking/whole_scan.h"

namespace mcreg::detail {

/// What an IMU has shown of the vertical.
struct Vertical {
  Eigen::Vector3d felt_up;  ///< As PoseGraph::Vertex has it.
  double sigma;
  Eigen::Vector3d down;  ///< In the frame of odometry.
};

/// All that mapping and localization learn from tracking one scan. They read nothing else of the tracker, and so can
/// run behind it. It is in the coordinates of tracking, as ScanMaker explains.
struct TrackedScan {
  slam::Estimate estimate;
  std::shared_ptr<LazyScan> view;  ///< Null if its pose is only a prediction, or if it was let go for lack of time.
  Extent extent;

  Options options;  ///< With the voxel and the channels filled in.
  MapKind kind;
  double radius = 0;       ///< Of the recent scans.
  double usual_score = 0;  ///< The running mean of the recent scans' scores on the cells; 0 if there is none.
  Pose user_frame = Pose::Identity();  ///< Takes the coordinates of tracking into the user's.
  bool has_mount = false;

  bool restarted = false;      ///< The local map was lost, and has started again from the scan before this one.
  bool fitted_poorly = false;  ///< It fitted the local map much worse than the scans before it, trusted or not.
  /// The covariance of its pose, given that of the local map's last keyframe before it.
  Matrix6d step_covariance = Matrix6d::Zero();
  /// What an untrusted step adds to that. All later poses share this error.
  Matrix6d extra_covariance = Matrix6d::Zero();
  std::optional<Attitude> attitude;  ///< Unknown unless an IMU has spoken, or the sensor is mounted at a steep angle.
  std::optional<Vertical> vertical;

  std::shared_ptr<LazyScan> first;  ///< With the second scan: the first again, now that its motion is known.
  /// If this scan has shown something to travel with the sensor: takes that out of one of the scans shortly before it.
  std::function<std::shared_ptr<LazyScan>(LazyScan&)> without_carried;
  WholeScans whole;  ///< Only if the options ask for a dense map.

  std::optional<slam::PoseGuess> guess;  ///< The user's, for this scan.
  std::size_t waiting = 0;               ///< Later scans that have been tracked by now.

  Pose pose() const { return Pose(estimate.pose); }
  /// Whether the sensor may have been carried off.
  bool isLost() const { return fitted_poorly || (!estimate.trusted && estimate.status != Status::Degenerate); }
};

}  // namespace mcreg::detail
