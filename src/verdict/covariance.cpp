#include "verdict/covariance.h"

#include <mcreg/optimizer/uncertainty.h>

#include "methods/method.h"

namespace mcreg::detail {
namespace {

// Both are set so that about 95% of simulated errors fall inside the 95% ellipsoid; docs/results.md has the figures.
constexpr double kJackknifeFactor = 2;  // It holds the matches fixed, and regions are not quite independent.
constexpr double kIndependentGaps = 300;

/// Noise along the rays and the voxel lattice bias all regions alike, which no resampling shows. That part grows with
/// the gap between the surfaces, and is what a few hundred independent gaps would leave.
Matrix6d biasCovariance(const Evidence& evidence, const Steps& basis) {
  const Spectrum eigen = spectrum(evidence.shape.agreed + evidence.texture.agreed, evidence.motion, basis);
  Matrix6d covariance = Matrix6d::Zero();
  for (Eigen::Index k = 0; k < eigen.steps.cols(); ++k) {
    const double variance = square(evidence.gap) / (kIndependentGaps * std::max(eigen.values[k], kLeastInformation));
    covariance += variance * eigen.steps.col(k) * eigen.steps.col(k).transpose();
  }
  return covariance;
}

}  // namespace

Matrix6d poseCovariance(const ScanPair& pair, const Hypothesis& hypothesis) {
  const Steps basis = pair.freedom.basis(hypothesis.pose());
  const Steps& weak = hypothesis.verdict.weak;
  const Matrix6d& motion = hypothesis.evidence.motion;
  Matrix6d covariance = Matrix6d::Zero();
  if (hypothesis.evidence.overlap > 0 && hypothesis.solution.summary.matches >= kLeastMatches) {
    const Steps firm = pair.freedom.holding(motion * weak).basis(hypothesis.pose());
    covariance =
        kJackknifeFactor * jackknifeCovariance(*hypothesis.solution.cost, hypothesis.pose(), firm, pair.radius()) +
        biasCovariance(hypothesis.evidence, firm);
  }
  // No pose is better than a thousandth of a voxel, even between copies of a cloud. One that did not pass its checks
  // may be off by the size of the scene, and so may any along a weak direction.
  const Status status = hypothesis.verdict.status;
  const double floor = status == Status::Ok || status == Status::Degenerate ? 1e-3 * pair.voxel(0) : pair.radius();
  for (Eigen::Index k = 0; k < basis.cols(); ++k) {
    const Vector6d step = basis.col(k) * floor / (basis.col(k).head<3>().isZero(0) ? 1 : pair.radius());
    covariance += step * step.transpose();
  }
  if (status == Status::Degenerate) covariance += square(pair.radius()) * weak * weak.transpose();
  return covariance + algorithmOf(pair.options).preparationCovariance(pair, hypothesis.pose());
}

}  // namespace mcreg::detail
