#pragma once

#include <mcreg/core/pose.h>

#include <string>
#include <vector>

namespace mcreg {

/// Why a result is trusted or not. docs/results.md says what to do about each.
enum class Status {
  Ok,                ///< Every check passed.
  NotRun,            ///< Nothing has been aligned yet.
  InvalidInput,      ///< A cloud is missing, or an index or the guess is unusable.
  TooFewPoints,      ///< A cloud has too few valid points, or voxels, to describe a surface.
  NoChannels,        ///< The method needs a channel, and the clouds share none.
  TooFewClusters,    ///< CCNDT found too few patches of different colour.
  NoGround,          ///< GSICP found no ground.
  NoObstacles,       ///< GSICP found nothing that stands on the ground.
  IterationLimit,    ///< The pose was still changing at the last iteration allowed.
  LowOverlap,        ///< Too little of one cloud lies on the other.
  SurfacesDisagree,  ///< The clouds are near each other, but their shapes do not fit.
  ChannelsDisagree,  ///< The shapes fit, but colour or intensity does not.
  Degenerate,        ///< The scene does not constrain some motion.
  Ambiguous,         ///< Another pose fits about as well.
  PriorConflict,     ///< The clouds and the prior contradict each other.
};

/// The status as the command's JSON spells it, such as "low_overlap".
inline const char* toString(Status status) {
  constexpr const char* kNames[] = {
      "ok",         "not_run",      "invalid_input",   "too_few_points", "no_channels",       "too_few_clusters",
      "no_ground",  "no_obstacles", "iteration_limit", "low_overlap",    "surfaces_disagree", "channels_disagree",
      "degenerate", "ambiguous",    "prior_conflict"};
  return kNames[static_cast<int>(status)];
}

/// A pose, and the evidence for it. Lengths are in the clouds' unit.
struct Result {
  /// Takes source points into the target's frame.
  alignas(detail::kMatrixAlignment) Eigen::Matrix4d transform = Eigen::Matrix4d::Identity();
  Status status = Status::NotRun;  ///< The first check that failed, or Ok.
  std::string message;             ///< The status in words, with its cause.
  bool converged = false;          ///< The pose stopped changing before the iteration cap.
  bool trusted = false;            ///< The status is Ok.
  int iterations = 0;              ///< Rounds of matching that led to this pose.
  double overlap = 0;              ///< The share of a cloud that lies on the other, from 0 to 1.
  double rmse = 0;                 ///< Root mean square distance between the overlapping voxels.
  double surface_agreement = 0;    ///< The share of overlapping voxels whose surfaces fit, from 0 to 1.
  double channel_agreement = 0;    ///< Correlation of the channels' gradients, from -1 to 1; 0 with no channel.

  /// Of the error (ω, v) in R = exp(ω) R̂, t = t̂ + v: rotation first, in the target's axes.
  alignas(detail::kMatrixAlignment) Matrix6d covariance = Matrix6d::Zero();

  /// Unit vectors (`radius` ω, v) of the motions that the data does not constrain, turning about `center`.
  std::vector<Vector6d> weak_directions;
  Eigen::Vector3d center = Eigen::Vector3d::Zero();  ///< Of the overlap, in the target's frame.
  double radius = 0;                                 ///< Root mean square distance of the overlap from `center`.

  std::vector<double> costs;          ///< The method's cost, for each match, at each iteration.
  std::vector<std::string> channels;  ///< The channels that were used.
  double voxel = 0;                   ///< The finest voxel's edge.
  int starts = 0;                     ///< Starting poses tried: more than 1 when the first answer was doubtful.
  double time_ms = 0;                 ///< From the clouds in memory to this result.

  /// If the status is Ambiguous, the other poses that fit about as well as `transform`, best first.
  std::vector<Eigen::Matrix4d> rivals{};
};

/// A covariance in the order of ROS's `geometry_msgs/PoseWithCovariance`: x, y, z, then the rotations.
inline Matrix6d toRosOrder(const Matrix6d& covariance) {
  Matrix6d swapped;
  swapped << covariance.bottomRightCorner<3, 3>(), covariance.bottomLeftCorner<3, 3>(),
      covariance.topRightCorner<3, 3>(), covariance.topLeftCorner<3, 3>();
  return swapped;
}

}  // namespace mcreg
