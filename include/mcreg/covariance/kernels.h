#pragma once

#include <mcreg/core/rows.h>

#include <cstdint>

namespace mcreg::detail {

/// ε, the variance along the normal as a share of that within the plane.
inline constexpr float kEpsilon = 1e-3F;

enum class CovarianceModel {
  Plane,         ///< C = U diag(1, 1, ε) Uᵀ, thesis (2.6).
  MultiChannel,  ///< C = U diag(Ω, ε) Uᵀ, thesis (5.5).
};

/// The rows that describe the surface around each point.
enum ShapeRow : std::size_t {
  kCovarianceRow = 0,  ///< xx, xy, xz, yy, yz, zz.
  kNormalRow = 6,      ///< A unit vector.
  kRoughnessRow = 9,   ///< The neighbours' variance along the normal.
  kBreadthRow = 10,    ///< Their second variance over their first: 0 on a line, 1 on an area or upright curve.
  kSpanRow = 11,       ///< Their first variance.
  kGradientRow = 12,   ///< For each channel, its gradient in the tangent plane; zero where unknown.
};

struct ShapeTask {
  ConstRows positions;
  ConstRows channels;
  std::size_t channel_count;
  const float* whitener;  ///< W, column by column.
  CovarianceModel model;
  int neighbors;           ///< For the plane and Ω.
  int gradient_neighbors;  ///< The nearest of them, for the gradients.
  float epsilon;
  float omega_floor;
  float least_width;  ///< Neighbours whose second variance is below this lie on a line, and get a looser normal.
  bool curves;        ///< The points lie on curves in the xy plane: each stands for an upright surface.
};

namespace kernels {

/// Describes `count` points from `first`, given their neighbours, nearest first, in the columns of `neighbors`.
void describeShapes(const ShapeTask& task, RowsOf<const std::int32_t> neighbors, std::size_t first, std::size_t count,
                    Rows shapes);

}  // namespace kernels
}  // namespace mcreg::detail
