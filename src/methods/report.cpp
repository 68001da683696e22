#include <mcreg/methods/report.h>
#include <mcreg/optimizer/uncertainty.h>

namespace mcreg::detail {
namespace {

// Both are set so that about 95% of simulated errors fall inside the 95% ellipsoid; docs/results.md has the figures.
constexpr double kJackknifeFactor = 2;  // It holds the matches fixed, and regions are not quite independent.
constexpr double kIndependentGaps = 300;
constexpr double kChiSquare9999 = 27.86;  // Six degrees of freedom.

/// For GSICP, roll, pitch and z come from the ground under each sensor: good to about a degree, and to the ground's
/// threshold plus a slope of a tenth over the distance driven.
Matrix6d levellingCovariance(const Pairing& pair, const Pose& pose) {
  Vector6d sigma = Vector6d::Zero();
  sigma[0] = sigma[1] = kDegree;
  sigma[5] = std::hypot(pair.target.ground_threshold / 2, 0.1 * pose.translation().norm());
  return sigma.cwiseAbs2().asDiagonal();
}

/// Noise along the rays and the voxel lattice bias all regions alike, which no resampling shows. That part grows with
/// the gap between the surfaces, and is what a few hundred independent gaps would leave.
Matrix6d biasCovariance(const Evidence& evidence, const Steps& basis) {
  const Spectrum grip = spectrum(evidence.shape.support + evidence.texture.support, evidence.motion, basis);
  Matrix6d covariance = Matrix6d::Zero();
  for (Eigen::Index k = 0; k < grip.steps.cols(); ++k) {
    const double variance = square(evidence.gap) / (kIndependentGaps * std::max(grip.values[k], kLeastSupport));
    covariance += variance * grip.steps.col(k) * grip.steps.col(k).transpose();
  }
  return covariance;
}

Matrix6d localCovariance(const Pairing& pair, const Attempt& attempt) {
  const Steps basis = pair.freedom.basis(attempt.pose());
  const Steps& weak = attempt.verdict.weak;
  const Matrix6d& motion = attempt.evidence.motion;
  Matrix6d covariance = Matrix6d::Zero();
  if (attempt.evidence.overlap > 0 && attempt.solution.summary.matches >= kLeastMatches) {
    const Steps firm = pair.freedom.holding(motion * weak).basis(attempt.pose());
    covariance = kJackknifeFactor * jackknifeCovariance(*attempt.solution.cost, attempt.pose(), firm, pair.radius()) +
                 biasCovariance(attempt.evidence, firm);
  }
  // No pose is better than a thousandth of a voxel, even between copies of a cloud. One that did not pass its checks
  // may be off by the size of the scene, and so may any along a weak direction.
  const Status status = attempt.verdict.status;
  const double floor = status == Status::Ok || status == Status::Degenerate ? 1e-3 * pair.voxel(0) : pair.radius();
  for (Eigen::Index k = 0; k < basis.cols(); ++k) {
    const Vector6d step = basis.col(k) * floor / (basis.col(k).head<3>().isZero(0) ? 1 : pair.radius());
    covariance += step * step.transpose();
  }
  if (status == Status::Degenerate) covariance += square(pair.radius()) * weak * weak.transpose();
  if (pair.options.method == Method::GSICP) covariance += levellingCovariance(pair, attempt.pose());
  return covariance;
}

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
void fusePrior(const Pairing& pair, const Matrix6d& from_user, Pose& pose, Matrix6d& covariance, Result& result) {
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
  if (pair.options.method == Method::GSICP) covariance += levellingCovariance(pair, pose);
}

}  // namespace

Result report(const Pairing& pair, const Attempt& attempt) {
  const Evidence& evidence = attempt.evidence;
  const Summary& summary = attempt.solution.summary;
  Result result;
  result.status = attempt.verdict.status;
  result.message = attempt.verdict.message;
  result.converged = summary.converged;
  result.iterations = static_cast<int>(summary.costs.size());
  result.costs = summary.costs;
  result.overlap = evidence.overlap;
  result.rmse = evidence.rmse;
  result.surface_agreement = evidence.surface_agreement;
  result.channel_agreement = evidence.channel_agreement;
  result.voxel = pair.source.cluster_voxel > 0 ? pair.source.cluster_voxel : pair.voxel(0);
  for (const std::size_t c : sharedChannels(pair.source.levels[0], pair.target.levels[0])) {
    result.channels.push_back(pair.target.channel_names[c]);
  }

  Pose pose = attempt.pose();
  const Matrix6d to_user_axes = axesChange(pair.target.frame.linear());
  result.center = pair.target.frame * (pose.translation() + evidence.center);
  result.radius = evidence.overlap > 0 ? evidence.radius : pair.radius();
  result.weak_directions =
      describeWeak(attempt.verdict.weak, to_user_axes * pivotShift(evidence.center), result.radius);

  const Eigen::Vector3d to_origin = pose.linear() * pair.source.frame.inverse().translation();
  Matrix6d covariance = localCovariance(pair, attempt);
  if (pair.options.prior) fusePrior(pair, pivotShift(-to_origin) * to_user_axes.transpose(), pose, covariance, result);
  const Matrix6d to_user = to_user_axes * pivotShift(to_origin);
  covariance = to_user * covariance * to_user.transpose();
  result.covariance = (covariance + covariance.transpose()) / 2;
  result.transform = pair.toUser(pose).matrix();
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
