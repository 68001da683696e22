#pragma once

#include <mcreg/methods/scan_pair.h>

namespace mcreg::detail {

/// What the data says about each motion. For a step δ, δᵀ support δ is the part of the overlap's mean squared
/// displacement that crosses a surface or a gradient on which the clouds agree, and δᵀ conflict δ the part that crosses
/// one on which they do not. A large plane adds to three directions only, and so cannot speak for the rest.
struct Information {
  Matrix6d support = Matrix6d::Zero();
  Matrix6d conflict = Matrix6d::Zero();
};

/// Points that speak against a pose, for each near point.
struct Outliers {
  double misses = 0;      ///< Near the other cloud's surface, but not on it.
  double violations = 0;  ///< Of either cloud, where the other's sensor saw straight through.
};

/// How well two scans fit at a pose, by measures that depend on neither the method that found it nor its gate.
/// Near points are those within kReach voxels above or below a surface of the other cloud.
struct Evidence {
  double overlap = 0;  ///< The share of the whole cloud that lies on the other.
  double rmse = 0;
  double near_points = 0;  ///< In the whole cloud.
  Outliers all;
  Outliers diffuse;  ///< Without the worst regions: what one thing that has moved cannot explain.
  bool free_space_known = false;

  double gap = 0;         ///< Root mean square distance between the surfaces that fit, along their normals.
  double distortion = 0;  ///< The part of it that whole regions share, and that no rigid motion took away.
  double surface_agreement = 0;
  double channel_agreement = 0;
  double channel_misfit =
      0;  ///< √(1 - ρ²) of the best channel's values. On smooth paint, gradients agree long before these do.
  bool textured = false;  ///< The surfaces have gradients to compare.

  Eigen::Vector3d center = Eigen::Vector3d::Zero();  ///< Of the overlap, from the pivot of a step.
  double radius = 0;

  Matrix6d motion = Matrix6d::Zero();  ///< δᵀ motion δ is the mean squared displacement of the overlap.
  Information shape, texture;

  /// The share of the regions that may have moved. What stands still must be the larger part of the view.
  double movable() const { return std::clamp(overlap - 0.35, 0.0, 0.4); }
};

inline constexpr float kReach = 3;  ///< Voxels within which a point is expected to fit the other cloud.

inline constexpr std::size_t kEvidenceSample = 1024;

/// The evidence of one level, but for free space.
Evidence compareLevel(const ScanPair& pair, const Pose& pose, std::size_t level, std::size_t sample_size);

/// The evidence of one level, from about `sample_size` points of each cloud.
Evidence gatherEvidence(const ScanPair& pair, const Pose& pose, std::size_t level, std::size_t sample_size);

/// The evidence of all levels that have something to add.
Evidence gatherEvidence(const ScanPair& pair, const Pose& pose);

}  // namespace mcreg::detail
