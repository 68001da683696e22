#pragma once

#include <mcreg/core/pose.h>
#include <mcreg/core/thresholds.h>

#include <algorithm>

namespace mcreg::detail {

/// What the data says about each direction of motion.
///
/// For a step δ, δᵀ support δ is the part of the overlap's mean squared displacement that crosses a surface or a
/// gradient on which the scan and the target agree. δᵀ conflict δ is the part that crosses one on which they do not. A
/// large plane adds to three directions only, so it cannot vouch for the others.
struct Information {
  Matrix6d support = Matrix6d::Zero();
  Matrix6d conflict = Matrix6d::Zero();
};

/// Points that speak against a pose, as shares of the near points.
struct Outliers {
  double misses = 0;      ///< Near the target's surface, but not on it.
  double violations = 0;  ///< Points of either side that stand where the other's sensor saw straight through.
};

/// How well a scan fits a target at a pose. It depends on neither the method that found the pose nor its gate.
/// Near points are those that have a surface of the target to be compared with.
struct Evidence {
  double near_share = 0;   ///< The share of the scan that is near.
  double near_points = 0;  ///< Their number, in the whole scan.
  double overlap = 0;      ///< The share of the scan that lies on the target.
  double rmse = 0;         ///< Of those points.
  Outliers all;
  Outliers diffuse;  ///< The same without the worst regions: what one moving object cannot explain.
  bool free_space_known = false;

  double surface_agreement = 0;  ///< The mean likelihood of the near points' gaps, from 0 to 1.
  double gap = 0;                ///< Root mean square distance between the surfaces that fit, along their normals.
  double distortion = 0;         ///< The part of it that whole regions share, and that no rigid motion removed.

  bool textured = false;  ///< The surfaces have channel gradients to compare.
  /// They are of intensity or the like, which two sensors, or a scan and a map, need not agree on. Colour is not so.
  bool sensor_specific = false;
  double channel_agreement = 0;  ///< The correlation of those gradients.
  /// √(1 - ρ²) for the correlation ρ of the best channel's values. On smooth paint, gradients agree long before these
  /// do.
  double channel_misfit = 0;

  Eigen::Vector3d center = Eigen::Vector3d::Zero();  ///< Of the overlap, from the pivot of a step.
  double radius = 0;                                 ///< Of the overlap.

  Matrix6d motion = Matrix6d::Zero();  ///< δᵀ motion δ is the mean squared displacement of the overlap.
  Information shape, texture;

  /// The share of the regions that may have moved. What stands still must remain the larger part of the view.
  double movableShare() const { return std::clamp(overlap - kLargeShare, 0.0, kLargeShare); }
};

/// What right poses look like on one kind of target. Each target supplies its own; the rule that uses it is the same.
struct NoiseModel {
  double consistency_floor = kCloudFloor;  ///< Differences of consistency below this are noise.
  double conflict_floor = kCloudFloor;     ///< The weighted outliers that right poses have too.
  /// The score grows with the overlap to this power. Two clouds may share little, so there it is low. A map should
  /// hold all of the scan, so there it is 1.
  double overlap_power = kCloudOverlapPower;
  double clear_preference = kCloudPreference;  ///< The ratio of two scores beyond which the difference is not noise.
  double usual_score = 0;                      ///< Of the scans before this one; 0 if there were none.
};

}  // namespace mcreg::detail
