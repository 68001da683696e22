#pragma once

#include <cstddef>
#include <cstdint>

namespace mcreg::detail {

/// Lanes in the widest vector that a kernel uses. Rows are padded to a multiple of it.
inline constexpr std::size_t kLanes = 16;

/// Points handled at a time: a block's rows stay in the first-level cache.
inline constexpr std::size_t kBlockSize = 256;

constexpr std::size_t divideRoundingUp(std::size_t n, std::size_t divisor) { return (n + divisor - 1) / divisor; }
constexpr std::size_t padded(std::size_t n) { return divideRoundingUp(n, kLanes) * kLanes; }

/// What kernels see of a table: one padded array for each quantity, one column for each point.
template <typename T>
struct RowsOf {
  T* data = nullptr;
  std::size_t stride = 0;

  T* operator[](std::size_t row) const { return data + row * stride; }
  RowsOf fromRow(std::size_t row) const { return {data + row * stride, stride}; }
  RowsOf fromColumn(std::size_t column) const { return {data + column, stride}; }
  operator RowsOf<const T>() const { return {data, stride}; }
};

using Rows = RowsOf<float>;
using ConstRows = RowsOf<const float>;

/// A rigid motion for kernels; the rotation is stored row by row.
struct PlainPose {
  float rotation[9];
  float translation[3];
};

}  // namespace mcreg::detail
