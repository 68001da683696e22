#pragma once

#include <mcreg/core/rows.h>

#include <cstdint>

namespace mcreg::detail {

/// Bin = sector * rings + ring. The last ring reaches to infinity; one more bin, after all, takes invalid points.
struct PolarGrid {
  std::int32_t sectors;
  std::int32_t rings;
  float inverse_ring_width;

  std::int32_t size() const { return sectors * rings; }
};

/// The state of a GaussianProcess. Rows are padded.
struct PlainProcess {
  const float* sites;
  float* means;
  float* variances;
  Rows factor;  ///< V, with a row for each observation.
  std::size_t size, observed;
  float sharpness, signal_variance;
};

namespace kernels {

/// Appends (k(site, all) - V(:, site)ᵀ V) / `deviation` to V, and updates the posterior with that row and `surprise`.
void observeSite(const PlainProcess& process, std::size_t site, float deviation, float surprise);

/// Moves `points` by `pose` in place, and writes each one's range ‖(x, y)‖ and bin.
void binPolar(const PlainPose& pose, const PolarGrid& grid, Rows points, std::size_t count, float* ranges,
              std::int32_t* bins);

}  // namespace kernels
}  // namespace mcreg::detail
