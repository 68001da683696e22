#include "pipeline/result.h"

#include <mcreg/optimizer/uncertainty.h>

#include <mcreg/methods/algorithm.h>
#include "verdict/covariance.h"

namespace mcreg::detail {
namespace {

constexpr double kChiSquare9999 = 27.86;  // Six degrees of freedom.

/// The order of eigenvectors with equal values is arbitrary; pure motions along the axes are easier to read.
std::vector<Vector6d> describeWeak(const Steps& weak, const Matrix6d& to_center, double radius) {
  Steps scaled = to_center * weak;
  scaled.topRows<3>() *= radius;
  Matrix6d projector = Matrix6d::Zero();
  for (Eigen::Index k = 0; k < scaled.cols(); ++k) {
    const Vector6d fresh = (scaled.col(k) - projector * scaled.col(k)).normalized();
    projector += fresh * fresh.transpose();
  }
  std::vector<Vector6d> directions;
  for (Eigen::Index k = 0; k < scaled.cols(); ++k) {
    Eigen::Index axis = 0;
    projector.diagonal().maxCoeff(&axis);
    directions.emplace_back(projector.col(axis).normalized());
    projector -= directions.back() * directions.back().transpose();
  }
  return directions;
}

/// Done about the source's own middle, where survey coordinates do not spoil the conditioning.
void fusePrior(const ScanPair& pair, const Matrix6d& from_user, Pose& pose, Matrix6d& covariance, Result& result) {
  const Prior& prior = *pair.options.prior;
  const Fusion fusion = fuse(covariance, from_user * prior.covariance * from_user.transpose(),
                             stepBetween(pose, pair.toLocal(rigidPose(prior.pose))), pair.freedom.basis(pose));
  if (fusion.surprise > kChiSquare9999 && result.status == Status::Ok) {
    result.status = Status::PriorConflict;
    result.message = "the clouds put the pose " + std::to_string(std::lround(std::sqrt(fusion.surprise))) +
                     " standard deviations from the prior";
  }
  pose = pair.freedom.apply(pose, fusion.step);
  covariance = fusion.covariance;
  covariance += algorithmOf(pair.options).preparationCovariance(pair, pose);
}

}  // namespace

Result makeResult(const ScanPair& pair, const Hypothesis& hypothesis) {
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
  result.voxel = algorithmOf(pair.options).finestVoxel(pair);
  for (const std::size_t c : sharedChannels(pair.source.levels[0], pair.target.levels[0])) {
    if (!hypothesis.by_shape_alone) result.channels.push_back(pair.target.channel_names[c]);
  }

  Pose pose = hypothesis.pose();
  const Matrix6d to_user_axes = axesChange(pair.target.frame.linear());
  result.center = pair.target.frame * (pose.translation() + evidence.center);
  result.radius = evidence.overlap > 0 ? evidence.radius : pair.radius();
  result.weak_directions =
      describeWeak(hypothesis.verdict.weak, to_user_axes * pivotShift(evidence.center), result.radius);

  const Eigen::Vector3d to_origin = pose.linear() * pair.source.frame.inverse().translation();
  Matrix6d covariance = poseCovariance(pair, hypothesis);
  if (pair.options.prior) fusePrior(pair, pivotShift(-to_origin) * to_user_axes.transpose(), pose, covariance, result);
  const Matrix6d to_user = to_user_axes * pivotShift(to_origin);
  covariance = to_user * covariance * to_user.transpose();
  result.covariance = (covariance + covariance.transpose()) / 2;
  result.transform = pair.toUser(pose).matrix();
  for (const Pose& rival : hypothesis.rivals) result.rivals.push_back(pair.toUser(rival).matrix());
  result.trusted = result.status == Status::Ok;
  return result;
}

Result refusal(Status status, std::string message, const Eigen::Matrix4d& guess) {
  Result result;
  result.transform = guess;
  result.status = status;
  result.message = std::move(message);
  result.covariance = 1e12 * Matrix6d::Identity();
  return result;
}

}  // namespace mcreg::detail
