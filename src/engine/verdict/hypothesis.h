#pragma once

#include <mcreg/methods/scan_pair.h>

#include "engine/verdict/verdict.h"

namespace mcreg::detail {

/// The scale and the coordinates in which one scan is compared with one target.
struct Context {
  Freedom freedom;
  double voxel = 0;           ///< The finest.
  double radius = 0;          ///< Of the scan's points from its origin. It turns an angle into a length.
  double smaller_radius = 0;  ///< Of the scan or of the target.
  NoiseModel noise{};
  Pose source_frame = Pose::Identity();              ///< Takes the scan's own coordinates into the user's.
  Pose target_frame = Pose::Identity();              ///< Likewise for the target.
  Eigen::Vector3d center = Eigen::Vector3d::Zero();  ///< Of the scan's points, in its own coordinates.

  Pose toLocal(const Pose& user) const { return target_frame.inverse() * user * source_frame; }
  Pose toUser(const Pose& local) const { return target_frame * local * source_frame.inverse(); }

  /// About how far apart two poses put the scan's points.
  double separation(const Pose& a, const Pose& b) const { return length(a, stepBetween(a, b)); }
  /// The same for a step from `pose`: the shift of the points' middle, and the turn about it.
  double length(const Pose& pose, const Vector6d& step) const {
    const double spread = std::sqrt(std::max(square(radius) - center.squaredNorm(), square(voxel)));
    const Eigen::Vector3d shift = step.tail<3>() + step.head<3>().cross(pose.linear() * center);
    return std::hypot(spread * step.head<3>().norm(), shift.norm());
  }
  /// The separation beyond which two poses are different answers.
  double reach() const { return kReach * voxel; }
};

/// How a pose compares with the rest of a search of all poses.
struct SearchSupport {
  double inlier_ratio = 0;  ///< The share of the matched features that it satisfies.
  double runner_up = 0;     ///< The best score that was found elsewhere: what chance achieves in this scene.
};

/// One solution from one start, with the evidence for it.
struct Hypothesis {
  Solution solution;
  Evidence evidence{};
  Verdict verdict{};
  bool by_shape_alone = false;            ///< It was solved without the method's channels.
  bool confirmed = true;                  ///< False if GICP, asked for a second opinion, pulled the pose elsewhere.
  std::optional<SearchSupport> search{};  ///< If all poses were searched.

  const Pose& pose() const { return solution.summary.pose; }
};

/// Sets the verdict from the evidence, and from how the solver ended.
void judge(const Context& context, Hypothesis& hypothesis);

/// How far a pose stands out in a search of all poses: the inlier ratio times the score over the runner-up's, reduced
/// for violations. A bare corner fits in many rooms, but few features support it, and it fits in other ways too. 0 if
/// there was no such search.
double searchMargin(const Hypothesis& hypothesis);

/// Whether free space alone speaks clearly more against one than against the other.
bool violatesFarMore(const Context& context, const Hypothesis& hypothesis, const Hypothesis& other);

/// How far `other` is from the hypothesis, not counting slides along the directions `free`, each of unit displacement.
double separationAcross(const Context& context, const Hypothesis& hypothesis, const Steps& free, const Pose& other);

}  // namespace mcreg::detail
