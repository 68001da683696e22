#include "engine/verdict/covariance.h"

#include <mcreg/core/thresholds.h>
#include <mcreg/methods/algorithm.h>
#include <mcreg/methods/gicp_cost.h>
#include <mcreg/optimizer/spectrum.h>
#include <mcreg/optimizer/uncertainty.h>

#include "engine/verdict/cloud_evidence.h"

namespace mcreg::detail {
namespace {

// Both are set so that about 95% of simulated errors fall inside the 95% ellipsoid; docs/results.md has the figures.
constexpr double kJackknifeFactor = 2;  // It holds the matches fixed, and regions are not quite independent.
constexpr double kIndependentGaps = 650;
// The distortion that the pose absorbs over that which is left. Set likewise, on recorded depth pictures.
constexpr double kAbsorbedDistortion = 4;

/// Two errors that all regions share, which no resampling shows. Noise along the rays and the voxel lattice leave what
/// a few hundred independent gaps would. And a sensor that bends its scans, by its calibration or its timing, moves
/// them rigidly too. The pose has absorbed that part, in the directions that the shapes hold, and what is left gives
/// its size.
Matrix6d biasCovariance(const Evidence& evidence, const Matrix6d& support, const Steps& basis) {
  const Spectrum eigen = spectrum(support, evidence.motion, basis);
  Matrix6d covariance = Matrix6d::Zero();
  for (Eigen::Index k = 0; k < eigen.steps.cols(); ++k) {
    const Vector6d step = eigen.steps.col(k);
    const double information = std::max(eigen.values[k], kLeastInformation);
    const double by_shape = std::clamp(step.dot(evidence.shape.support * step) / information, 0.0, 1.0);
    const double variance = square(evidence.gap) / (kIndependentGaps * information) +
                            square(kAbsorbedDistortion * evidence.distortion) * std::sqrt(by_shape);
    covariance += variance * step * step.transpose();
  }
  return covariance;
}

/// surpriseOfShapes(), from the source's finest level or a sample of it.
double surpriseOf(const Surface& source, const ScanPair& pair, const Pose& pose) {
  const Steps basis = pair.freedom.basis(pose);
  GicpCost cost(source, pair.target.levels[0], {kReach * pair.voxel(0), kShapeAlone, {}});
  if (cost.update(pose) < kLeastMatches) return 0;
  const Vector6d step = dampedStep(cost.linearize(pose), basis, 0, pair.radius());
  // Measure the shapes' own errors at the pose that they prefer. At a pose that is off, the gaps would be too large.
  const Pose theirs = pair.freedom.apply(pose, step);
  Evidence evidence = compareLevel(pair, theirs, 0, kEvidenceSample);
  if (evidence.overlap == 0) return 0;
  // Noise biases both poses alike, if both come from matches of these points.
  if (algorithmOf(pair.options).traits().matches_points) evidence.gap = 0;
  const Matrix6d covariance =
      jackknifeCovariance(cost, theirs, basis, pair.radius()) + biasCovariance(evidence, evidence.shape.support, basis);
  return fuse(covariance, Matrix6d::Zero(), step, basis).surprise;
}

}  // namespace

double surpriseOfShapes(const ScanPair& pair, const Hypothesis& hypothesis) {
  const Surface& all = pair.source.levels[0];
  if (const auto& sample = hypothesis.solution.sample) {
    // The variance falls at most in proportion to the points. If even that leaves the pose likely, the sample will do.
    const double surprise = surpriseOf(*sample, pair, hypothesis.pose());
    if (surprise * static_cast<double>(all.size()) < kChiSquare999 * static_cast<double>(sample->size()))
      return surprise;
  }
  return surpriseOf(all, pair, hypothesis.pose());
}

Matrix6d cloudCovariance(const ScanPair& pair, const Hypothesis& hypothesis, const Steps& firm) {
  const Evidence& evidence = hypothesis.evidence;
  const Matrix6d support = evidence.shape.support + (hypothesis.by_shape_alone ? 0 : 1) * evidence.texture.support;
  return kJackknifeFactor * jackknifeCovariance(*hypothesis.solution.cost, hypothesis.pose(), firm, pair.radius()) +
         biasCovariance(evidence, support, firm);
}

Matrix6d mapCovariance(const Matrix6d& information, const Evidence& evidence, const Steps& firm) {
  const Spectrum eigen = spectrum(information, evidence.motion, firm);
  Matrix6d covariance = Matrix6d::Zero();
  for (Eigen::Index k = 0; k < eigen.steps.cols(); ++k) {
    const Vector6d step = eigen.steps.col(k);
    covariance += step * step.transpose() / std::max(eigen.values[k], 1 / square(evidence.radius));
  }
  return covariance;
}

}  // namespace mcreg::detail
