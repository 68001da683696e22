#include "optimizer/spectrum.h"

#include "core/eigenpairs.h"

namespace mcreg::detail {

Spectrum spectrum(const Matrix6d& a, const Matrix6d& b, const Steps& basis) {
  const auto size = static_cast<int>(basis.cols());
  Matrix6d change = Matrix6d::Zero();
  change.leftCols(size) = basis;
  const Eigenpairs pairs = eigenpairs(congruent(a, change), congruent(b, change), size);
  const Matrix6d steps = change * pairs.vectors;
  return {steps.leftCols(size), pairs.values};
}

}  // namespace mcreg::detail
