#include "engine/report.h"

#include <mcreg/core/eigenpairs.h>
#include <mcreg/optimizer/spectrum.h>
#include <mcreg/optimizer/uncertainty.h>

namespace mcreg::detail {
namespace {

std::vector<Vector6d> describeWeak(const Steps& weak, const Matrix6d& to_center, double radius) {
  Steps scaled = to_center * weak;
  scaled.topRows<3>() *= radius;
  Matrix6d projector = Matrix6d::Zero();
  for (Eigen::Index k = 0; k < scaled.cols(); ++k) {
    const Vector6d fresh = (scaled.col(k) - projector * scaled.col(k)).normalized();
    projector += fresh * fresh.transpose();
  }
  return directionsNearAxes(projector);
}

/// The covariance of an error of `length` in each direction of `basis`.
Matrix6d spreadOver(const Steps& basis, double length, double radius) {
  Matrix6d covariance = Matrix6d::Zero();
  for (Eigen::Index k = 0; k < basis.cols(); ++k) {
    const Vector6d step = basis.col(k) * length / (basis.col(k).head<3>().isZero(0) ? 1 : radius);
    covariance += step * step.transpose();
  }
  return covariance;
}

Steps firmSteps(const Context& context, const Hypothesis& winner) {
  return context.freedom.holding(winner.evidence.motion * winner.verdict.weak).basis(winner.pose());
}

Matrix6d fitCovariance(const Problem& problem, const Hypothesis& winner) {
  constexpr double kLeastError = 1e-3;  // Voxels, even between copies of a cloud.
  const Context& context = problem.context();
  Matrix6d covariance = spreadOver(context.freedom.basis(winner.pose()), kLeastError * context.voxel, context.radius);
  if (winner.evidence.overlap == 0 || winner.solution.summary.matches < kLeastMatches) return covariance;
  const Steps& weak = winner.verdict.weak;
  covariance += problem.covariance(winner, firmSteps(context, winner));
  // Along a weak direction, the pose may be off by the size of the scene.
  for (Eigen::Index k = 0; k < weak.cols(); ++k)
    covariance += square(context.radius) * weak.col(k) * weak.col(k).transpose();
  return covariance;
}

Matrix6d extraCovariance(const Context& context, const Decision& decision) {
  const Pose& pose = decision.winner.pose();
  const Status status = decision.winner.verdict.status;
  if (status == Status::Ok || status == Status::Degenerate) return Matrix6d::Zero();
  double error = decision.refuted ? context.radius : decision.shortfall * context.radius;
  if (decision.rivals.empty()) error = std::max(error, context.reach());
  Matrix6d covariance = spreadOver(context.freedom.basis(pose), error, context.radius);
  for (const Pose& rival : decision.rivals) {
    const Vector6d step = stepBetween(pose, rival);
    covariance += step * step.transpose() / 4;  // The variance of two values that are equally likely.
  }
  return covariance;
}

/// Works in the problem's own coordinates, where survey coordinates do not spoil the conditioning.
void fusePrior(const Problem& problem, const Prior& prior, Pose& pose, Matrix6d& covariance, Result& result) {
  const Context& context = problem.context();
  const Fusion fusion = fuse(covariance, congruent(prior.covariance, stepsFromUser(context, pose).transpose()),
                             stepBetween(pose, context.toLocal(rigidPose(prior.pose))), context.freedom.basis(pose));
  if (fusion.surprise > kChiSquare9999 && result.status == Status::Ok) {
    result.status = Status::PriorConflict;
    result.message = "the clouds put the pose " + std::to_string(std::lround(std::sqrt(fusion.surprise))) +
                     " standard deviations from the prior";
  }
  pose = context.freedom.apply(pose, fusion.step);
  covariance = fusion.covariance + problem.lockedCovariance(pose);
}

/// All of the result that does not depend on the covariance.
Result describe(const Problem& problem, const Decision& decision) {
  const Context& context = problem.context();
  const Hypothesis& hypothesis = decision.winner;
  const Evidence& evidence = hypothesis.evidence;
  const Summary& summary = hypothesis.solution.summary;
  Result result;
  result.status = hypothesis.verdict.status;
  result.message = hypothesis.verdict.message;
  result.converged = summary.converged;
  result.iterations = static_cast<int>(summary.costs.size());
  result.costs = summary.costs;
  result.overlap = evidence.overlap;
  result.rmse = evidence.rmse;
  result.surface_agreement = evidence.surface_agreement;
  result.channel_agreement = evidence.channel_agreement;
  result.voxel = context.voxel;
  if (const ScanPair* pair = problem.surfaces()) {
    result.voxel = algorithmOf(pair->options).finestVoxel(*pair);
    for (const std::size_t c : sharedChannels(pair->source.levels[0], pair->target.levels[0])) {
      if (!hypothesis.by_shape_alone) result.channels.push_back(pair->target.channel_names[c]);
    }
  }
  result.center = context.target_frame * (hypothesis.pose().translation() + evidence.center);
  result.radius = evidence.overlap > 0 ? evidence.radius : context.radius;
  const Matrix6d to_center = axesChange(context.target_frame.linear()) * pivotShift(evidence.center);
  result.weak_directions = describeWeak(hypothesis.verdict.weak, to_center, result.radius);
  for (const Pose& rival : decision.rivals) result.rivals.push_back(context.toUser(rival).matrix());
  return result;
}

Eigen::Vector3d toUserOrigin(const Context& context, const Pose& pose) {
  return pose.linear() * context.source_frame.inverse().translation();
}

}  // namespace

std::vector<Vector6d> directionsNearAxes(Matrix6d projector) {
  std::vector<Vector6d> directions;
  while (projector.trace() > 0.5) {  // The trace is the number of directions that are left.
    Eigen::Index axis = 0;
    projector.diagonal().maxCoeff(&axis);
    directions.emplace_back(projector.col(axis).normalized());
    projector -= directions.back() * directions.back().transpose();
  }
  return directions;
}

Matrix6d stepsFromUser(const Context& context, const Pose& pose) {
  return pivotShift(-toUserOrigin(context, pose)) * axesChange(context.target_frame.linear().transpose());
}

Matrix6d stepsToUser(const Context& context, const Pose& pose) {
  return axesChange(context.target_frame.linear()) * pivotShift(toUserOrigin(context, pose));
}

Estimate report(const Problem& problem, const Decision& decision, const Options& options, bool pulled) {
  const Context& context = problem.context();
  const Hypothesis& winner = decision.winner;
  Pose pose = winner.pose();
  const Matrix6d to_user = stepsToUser(context, pose).transpose();

  const auto toUser = [&](const Matrix6d& local) -> Matrix6d {
    const Matrix6d covariance = congruent(local, to_user);
    return (covariance + covariance.transpose()) / 2;
  };
  const Matrix6d fit = fitCovariance(problem, winner) + problem.lockedCovariance(pose);
  const Matrix6d extra = extraCovariance(context, decision);

  Estimate estimate{describe(problem, decision), toUser(fit), toUser(extra)};
  estimate.refuted = decision.refuted;
  estimate.score = winner.verdict.lenient_score;
  if (winner.evidence.overlap > 0)
    estimate.least_shape_information =
        spectrum(winner.evidence.shape.support, winner.evidence.motion, context.freedom.basis(pose)).least();
  estimate.near_share = winner.evidence.near_share;
  if (pulled && !decision.refuted && winner.solution.summary.matches >= kLeastMatches) {
    const Linearization system = winner.solution.cost->linearize(pose);
    estimate.fit_step = to_user.transpose() * dampedStep(system, firmSteps(context, winner), 0, context.radius);
  }

  Result& result = estimate.result;
  Matrix6d covariance = fit + extra;
  if (options.prior) fusePrior(problem, *options.prior, pose, covariance, result);
  result.covariance = toUser(covariance);
  result.transform = context.toUser(pose).matrix();
  result.trusted = result.status == Status::Ok;
  return estimate;
}

}  // namespace mcreg::detail
