#pragma once

#include <mcreg/core/eigenpairs.h>
#include <mcreg/optimizer/steps.h>

namespace mcreg::detail {

/// Steps δ within a basis, scaled to δᵀ b δ = 1, that make δᵀ a δ stationary, and those values, least first.
struct Spectrum {
  Steps steps;
  Vector6d values = Vector6d::Zero();

  /// The steps whose values are under `limit`.
  Steps below(double limit) const { return steps.leftCols((values.head(steps.cols()).array() < limit).count()); }
  /// 1 if there is no step.
  double least() const { return steps.cols() > 0 ? values[0] : 1; }
};

/// Solves a δ = λ b δ within `basis`. b must be positive definite there.

inline Spectrum spectrum(const Matrix6d& a, const Matrix6d& b, const Steps& basis) {
  const auto size = static_cast<int>(basis.cols());
  const Matrix6d change = paddedToSix(basis);
  const Eigenpairs pairs = eigenpairs(congruent(a, change), congruent(b, change), size);
  const Matrix6d steps = change * pairs.vectors;
  return {steps.leftCols(size), pairs.values};
}

}  // namespace mcreg::detail
