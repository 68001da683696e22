#pragma once

#include <mcreg/core/statistics.h>

#include <vector>

namespace mcreg::detail {

/// ρ(q) of a squared residual q: `weight` q if `sharpness` is 0, and else Cauchy's
/// (weight / sharpness) log(1 + sharpness q), whose slope halves at q = 1 / sharpness.
struct RobustKernel {
  float weight = 1;
  float sharpness = 0;

  /// Counts a residual in units of `variance`, and gives half weight at `width` standard deviations.
  static RobustKernel cauchy(float variance, float width) { return {1 / variance, 1 / (variance * square(width))}; }
};

/// The variance of normal residuals, from the median of their squares, which half of them being wrong does not move
/// far. Reorders `squares`.
inline float robustVariance(std::vector<float>& squares) { return square(kSigmaPerMad) * median(squares); }

}  // namespace mcreg::detail
