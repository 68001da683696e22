#pragma once

#include <mcreg/core/rows.h>
#include <mcreg/optimizer/sums.h>

namespace mcreg::detail {

/// Gaussians are nine rows: the mean, then the covariance as in ShapeRow.
struct GaussianTask {
  ConstRows source, target;
  std::size_t target_count;
  ConstRows weights;  ///< λ, with a row for each target.
  float blur_variance;
};

namespace kernels {

/// The cost of NdtCost for `count` source Gaussians from `first`, with its exact gradient.
PlainSums linearizeGaussians(const GaussianTask& task, const PlainPose& pose, std::size_t first, std::size_t count);

}  // namespace kernels
}  // namespace mcreg::detail
