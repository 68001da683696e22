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

namespace kernels {

/// Moves `points` by `pose` in place, and writes each one's range ‖(x, y)‖ and bin.
void binPolar(const PlainPose& pose, const PolarGrid& grid, Rows points, std::size_t count, float* ranges,
              std::int32_t* bins);

}  // namespace kernels
}  // namespace mcreg::detail
