#pragma once

#include "engine/hypothesis_set.h"

namespace mcreg::detail {

/// Where a scan lies on a target. All of it is in the user's frames, with steps as in Result::covariance.
struct Estimate {
  Result result;
  /// Result::covariance has two parts. This one holds if the pose is the right answer; it is large along weak
  /// directions.
  Matrix6d fit_covariance = Matrix6d::Zero();
  /// This one is the spread of the other answers that an untrusted pose may have.
  Matrix6d extra_covariance = Matrix6d::Zero();
  bool refuted = true;  ///< The scan fits nowhere, so the pose says nothing.
  double score = 0;     ///< For NoiseModel::usual_score.
  double near_share = 0;
  double least_shape_information = 0;  ///< Along the motion that the shapes hold least.
  /// From the pose to where the cost alone has its minimum, by its linearization there. It is zero unless the prior
  /// pulls.
  Vector6d fit_step = Vector6d::Zero();

  Pose pose() const { return Pose(result.transform); }
};

/// Solves from the prior, lets each proposer add to the hypotheses in turn, and decides among them.
///
/// Pairs, tracking, closures, localization and merging all call this. They differ only in the last three arguments.
Estimate estimate(LazyScan& scan, const Target& target, const PosePrior& prior, const Proposers& proposers);

/// The result of not being able to try: the guess, with a covariance that gives it no weight.
Result refusal(Status status, std::string message, const Eigen::Matrix4d& guess);

}  // namespace mcreg::detail
