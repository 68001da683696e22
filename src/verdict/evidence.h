#pragma once

#include <mcreg/covariance/surface.h>
#include <mcreg/optimizer/steps.h>

namespace mcreg::detail {

/// How firmly the data holds each motion. For a step δ, δᵀ total δ is the part of the overlap's mean squared
/// displacement that crosses a surface or a gradient in either cloud, and δᵀ agreed δ the part on which both agree.
struct Information {
  Matrix6d total = Matrix6d::Zero();
  Matrix6d agreed = Matrix6d::Zero();
};

/// How well two surfaces fit at a pose, by measures with no unit that do not depend on the method that found it.
struct Evidence {
  double overlap = 0;
  double rmse = 0;
  double gap = 0;  ///< Root mean square distance between the surfaces that fit, along their normals.
  double surface_agreement = 0;
  double channel_agreement = 0;
  bool textured = false;  ///< The surfaces have gradients to compare.

  Eigen::Vector3d center = Eigen::Vector3d::Zero();  ///< Of the overlap, from the pivot of a step.
  double radius = 0;

  Matrix6d motion = Matrix6d::Zero();  ///< δᵀ motion δ is the mean squared displacement of the overlap.
  Information shape, texture;

  /// These rank poses of the same pair at the same scale: higher is better. Overlap counts by its root, so that a pose
  /// that hides the clouds in each other does not beat the true one, at which half may be new.
  double shapeScore() const { return std::sqrt(overlap) * surface_agreement; }
  double score() const { return shapeScore() * (textured ? std::max(0.0, channel_agreement) : 1); }
};

/// Looks at up to `sample_size` points of the source.
Evidence examine(const Surface& source, const Surface& target, const Pose& pose, std::size_t sample_size);

/// The evidence for `pose`, from that for its inverse with the clouds exchanged.
Evidence turnedAround(Evidence evidence, const Pose& pose);

/// Steps δ within `basis`, scaled to δᵀ b δ = 1, that make δᵀ a δ stationary, and those values, least first.
struct Spectrum {
  Steps steps;
  Eigen::VectorXd values;
};
Spectrum spectrum(const Matrix6d& a, const Matrix6d& b, const Steps& basis);

}  // namespace mcreg::detail
