#pragma once

#include <mcreg/core/rows.h>
#include <mcreg/optimizer/sums.h>

namespace mcreg::detail {

/// The rows of a table of Gaussians.
enum GaussianRow : std::size_t {
  kMeanRow = 0,
  kSpreadRow = 3,  ///< The covariance: xx, xy, xz, yy, yz, zz.
  kWidestRow = 9,  ///< No less than its largest eigenvalue.
  kColorRow = 10,  ///< The whitened mean of each channel.
};

struct GaussianTask {
  ConstRows source, target;
  std::size_t target_count;
  std::size_t channel_count;
  float color_reach;  ///< Pairs whose colours have a larger squared distance are skipped.
  float blur_variance;
  float negligible;  ///< -2 ln w, beyond which a term is dropped.
};

namespace kernels {

/// The cost of NdtCost for `count` source Gaussians from `first`, with its exact gradient.
PlainSums linearizeGaussians(const GaussianTask& task, const PlainPose& pose, std::size_t first, std::size_t count);

}  // namespace kernels
}  // namespace mcreg::detail
