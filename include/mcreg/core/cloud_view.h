#pragma once

#include <mcreg/core/abi.h>

#include <array>
#include <cstdint>
#include <string>
#include <type_traits>
#include <vector>

namespace mcreg {

/// The numeric types that a Column can have.
enum class ScalarType { Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64, Float32, Float64 };

namespace detail {

template <typename T>
constexpr ScalarType scalarTypeOf() {
  static_assert(std::is_arithmetic_v<T> && sizeof(T) <= 8, "a column holds integers, floats or doubles");
  if (std::is_floating_point_v<T>) return sizeof(T) == 4 ? ScalarType::Float32 : ScalarType::Float64;
  const int log_size = sizeof(T) == 8 ? 3 : sizeof(T) / 2;
  return static_cast<ScalarType>(2 * log_size + (std::is_signed_v<T> ? 0 : 1));
}

}  // namespace detail

/// One number for each point, in memory that someone else owns. It need not be aligned.
struct Column {
  const void* data = nullptr;             ///< The first point's value.
  std::size_t stride = 0;                 ///< Bytes from one point's value to the next.
  ScalarType type = ScalarType::Float32;  ///< How a value is stored.
  double scale = 1;                       ///< A value means `stored * scale + offset`.
  double offset = 0;                      ///< See `scale`.

  /// The column that starts at `first`.
  template <typename T>
  static Column of(const T* first, std::size_t stride = sizeof(T), double scale = 1) {
    return {first, stride, detail::scalarTypeOf<T>(), scale, 0};
  }
};

/// Something measured besides position. The names "red", "green" and "blue" mean sRGB on 0..1. NaN means that a
/// point has no value.
struct Channel {
  std::string name;  ///< Clouds are compared by the channels whose names they share.
  Column column;     ///< The values.
};

/// A point cloud in any layout, read in place. Points that are not finite, or lie at exactly (0, 0, 0), are ignored.
struct CloudView {
  std::size_t size = 0;            ///< The number of points.
  std::array<Column, 3> position;  ///< x, y and z.
  std::vector<Channel> channels;   ///< Any number, none included.
  /// Where the sensor was, in the points' coordinates; NaN if there was no one place. The origin counts as a mere
  /// assumption, which the points must bear out.
  Eigen::Vector3d sensor = Eigen::Vector3d::Zero();
};

}  // namespace mcreg
