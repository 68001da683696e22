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

/// The record that describes the surface around a point. Matching reads it four fields at a time.
enum ShapeField : std::size_t {
  kPositionField = 0,
  kCovarianceField = 3,  ///< xx, xy, xz, yy, yz, zz.
  kNormalField = 9,      ///< A unit vector.
  kRoughnessField = 12,  ///< The neighbours' variance along the normal.
  kBreadthField = 13,    ///< Their second variance over their first: 0 on a line, 1 on an area or upright curve.
  kSpanField = 14,       ///< Their first variance.
  kChannelFields = 16,
};

/// A channel's gradient in the tangent plane, zero where unknown; then its value.
constexpr std::size_t gradientField(std::size_t channel) { return kChannelFields + 4 * channel; }

struct ShapeTask {
  ConstRows points;  ///< Records of x, y, z and the channels.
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
/// `shapes` has a row for each point.
void describeShapes(const ShapeTask& task, RowsOf<const std::int32_t> neighbors, std::size_t first, std::size_t count,
                    Rows shapes);

/// Writes `count` columns of the first `height` rows as records, whose further fields are zero.
void makeRecords(const float* const* rows, std::size_t height, std::size_t count, Rows records);

}  // namespace kernels
}  // namespace mcreg::detail
