#include "engine/posterior_cost.h"

#include <mcreg/core/solve.h>
#include <mcreg/core/thresholds.h>

namespace mcreg::detail {
void PosteriorCost::setPrior(const Pose& pose, const Matrix6d& covariance) {
  prior_ = {pose, solveSymmetric(covariance, Matrix6d(Matrix6d::Identity()))};
}

std::size_t PosteriorCost::update(const Pose& pose) {
  const std::size_t matches = cells_->update(pose);
  if (texture_) texture_->update(pose);

  return matches;
}

Linearization PosteriorCost::linearizeRange(const Pose& pose, std::size_t /*first*/, std::size_t /*count*/) const {
  Linearization sum = cells_->linearizeRange(pose, 0, cells_->size());
  if (texture_) sum += texture_->linearizeRange(pose, 0, texture_->size());

  if (!prior_) return sum;
  const Vector6d step = stepBetween(prior_->pose, pose);
  const double growth = 1 + step.dot(prior_->information * step) / kChiSquare999;
  const Matrix6d hessian = prior_->information / growth;
  return sum += {hessian, hessian * step, kChiSquare999 / 2 * std::log(growth)};
}

}  // namespace mcreg::detail
