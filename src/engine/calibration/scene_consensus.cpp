#include "engine/calibration/scene_consensus.h"

#include <mcreg/core/statistics.h>
#include <mcreg/core/thresholds.h>
#include <mcreg/optimizer/gauss_newton.h>

#include "engine/report.h"

namespace mcreg::detail {
namespace {

// Errors of the sensors themselves that a scene's covariance does not show, in voxels.
constexpr double kErrorForAgreement = 0.2;  // With it, scenes agree to about a voxel.
constexpr double kErrorForWeights = 0.01;

/// A weak direction of a result, as a step about its centre.
Vector6d weakStep(const Result& result, Vector6d direction) {
  direction.head<3>() /= result.radius;
  return direction;
}

/// Σ ½ rᵀ Λ r over the scenes. r is the turn from a scene's own pose, and the shift of the middle of its overlap. In
/// these terms a scene stays free along a plane or a corridor, however far the pose goes.
class SceneCost final : public Cost {
 public:
  SceneCost(const std::vector<SceneFit>& fits, double least_error, bool weighted) : fits_(fits) {
    for (const auto& [scene, result, weight] : fits) {
      const double length = least_error * result.voxel;
      Matrix6d covariance =
          congruent(result.covariance, pivotShift(result.center - result.transform.topRightCorner<3, 1>()).transpose());
      covariance += isotropic(length / result.radius, length);
      for (const Vector6d& direction : result.weak_directions)
        covariance +=
            square(100 * result.radius) * weakStep(result, direction) * weakStep(result, direction).transpose();
      informations_.emplace_back((weighted ? weight : 1) * solveSymmetric(covariance, Matrix6d(Matrix6d::Identity())));
    }
  }

  std::size_t size() const override { return fits_.size(); }
  std::size_t update(const Pose& /*pose*/) override { return 6 * size(); }
  bool rematches() const override { return false; }

  Linearization linearizeRange(const Pose& pose, std::size_t first, std::size_t count) const override {
    Linearization sum;
    for (std::size_t k = first; k < first + count; ++k) {
      const Pose own(fits_[k].result.transform);
      const Eigen::Vector3d anchor = own.inverse() * fits_[k].result.center;
      const Eigen::Vector3d turn = rotationVector(pose.linear() * own.linear().transpose());
      const Vector6d residual = (Vector6d() << turn, pose * anchor - fits_[k].result.center).finished();
      Matrix6d jacobian = pivotShift(pose.linear() * anchor);
      // The inverse of SO(3)'s left Jacobian.
      const double angle = std::max(turn.norm(), 1e-3);
      jacobian.topLeftCorner<3, 3>() +=
          (1 - angle / 2 / std::tan(angle / 2)) / square(angle) * skew(turn) * skew(turn) - skew(turn) / 2;
      const Vector6d pull = informations_[k] * residual;
      sum += {congruent(informations_[k], jacobian), jacobian.transpose() * pull, residual.dot(pull) / 2};
    }
    return sum;
  }

 private:
  const std::vector<SceneFit>& fits_;
  std::vector<Matrix6d> informations_;
};

struct SceneMinimum {
  Pose pose;
  Linearization system;
};

SceneMinimum minimumOf(SceneCost cost, const Pose& start, const Freedom& freedom, double radius) {
  const Pose pose = minimize(cost, start, freedom, {20, 4, radius, 1e-9 * radius, 1e-9, 0}).pose;
  return {pose, cost.linearize(pose)};
}

/// Those that every scene leaves free, in the terms of `whole`.
std::vector<Vector6d> weakInAll(const std::vector<SceneFit>& fits, const Result& whole) {
  constexpr double kLeastFirmness = 0.02;  // 1 - cos 11°: two corridors at that angle fix the way along them.
  Matrix6d firmness = Matrix6d::Zero();
  for (const auto& [scene, result, weight] : fits) {
    Matrix6d firm = Matrix6d::Identity();  // Projects onto the directions that the scene fixes.
    for (const Vector6d& direction : result.weak_directions) {
      Vector6d step = pivotShift(whole.center - result.center) * weakStep(result, direction);
      step.head<3>() *= whole.radius;
      const Vector6d fresh = (firm * step).normalized();
      firm -= fresh * fresh.transpose();
    }
    firmness += weight * firm;
  }
  const Eigenpairs pairs = eigenpairs(firmness, 6);
  Matrix6d projector = Matrix6d::Zero();
  for (int k = 0; k < 6 && pairs.values[k] < kLeastFirmness; ++k)
    projector += pairs.vectors.col(k) * pairs.vectors.col(k).transpose();
  return directionsNearAxes(projector);
}

}  // namespace

SceneConsensus::SceneConsensus(const SceneFit& first, const DegreesOfFreedom& freedom)
    : members_{first}, freedom_(freedom), pose_(first.result.transform) {}

const SceneFit* SceneConsensus::memberFor(std::size_t scene) const {
  const auto found =
      std::find_if(members_.begin(), members_.end(), [&](const SceneFit& fit) { return fit.scene == scene; });
  return found == members_.end() ? nullptr : &*found;
}

bool SceneConsensus::take(const SceneFit& fit) {
  if (!fit.isUsable()) return false;
  std::vector<SceneFit> fits = members_;
  const auto chiSquare = [&] {
    return 2 * minimumOf({fits, kErrorForAgreement, false}, pose_, freedom_, fit.result.radius).system.cost;
  };
  const double before = chiSquare();
  fits.push_back(fit);
  if (!(chiSquare() - before < kChiSquare9999)) return false;
  if (const SceneFit* old = memberFor(fit.scene)) fits.erase(fits.begin() + (old - members_.data()));
  members_ = std::move(fits);
  pose_ = minimumOf({members_, kErrorForWeights, true}, pose_, freedom_, fit.result.radius).pose;
  return true;
}

double SceneConsensus::count() const {
  double sum = 0;
  for (const SceneFit& fit : members_) sum += fit.weight;
  return sum;
}

double SceneConsensus::support() const {
  double sum = 0;
  for (const auto& [scene, result, weight] : members_)
    sum += weight * result.overlap * result.surface_agreement * static_cast<double>(6 - result.weak_directions.size());
  return sum;
}

Result SceneConsensus::result() const {
  Result whole;
  whole.transform = pose_.matrix();
  whole.converged = true;
  double measured = 0;  // Directions that the scenes fix, each on its own.
  for (const auto& [scene, result, weight] : members_) {
    const double share = weight / count();
    for (double Result::*figure : {&Result::overlap, &Result::rmse, &Result::surface_agreement,
                                   &Result::channel_agreement, &Result::radius, &Result::voxel})
      whole.*figure += share * result.*figure;
    whole.center += share * result.center;
    whole.iterations += result.iterations;
    whole.converged = whole.converged && result.converged;
    if (result.channels.size() > whole.channels.size()) whole.channels = result.channels;
    measured += weight * static_cast<double>(6 - result.weak_directions.size());
  }
  whole.weak_directions = weakInAll(members_, whole);
  const Linearization system = SceneCost(members_, kErrorForWeights, true).linearize(pose_);
  // If the scenes scatter by more than their covariances allow, the scatter counts.
  const double redundancy = std::max(1.0, measured - 6 + static_cast<double>(whole.weak_directions.size()));
  whole.covariance =
      std::max(1.0, 2 * system.cost / redundancy) * solveSymmetric(system.hessian, Matrix6d(Matrix6d::Identity()));
  whole.covariance = (whole.covariance + whole.covariance.transpose()).eval() / 2;
  return whole;
}

}  // namespace mcreg::detail
