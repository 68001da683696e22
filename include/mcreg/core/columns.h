#pragma once

#include <mcreg/core/cloud_view.h>
#include <mcreg/core/rows.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>

namespace mcreg::detail {

inline constexpr float kNaN = std::numeric_limits<float>::quiet_NaN();

/// Calls `visit` with a zero of the C++ type that `type` names.
template <typename Visitor>
auto withScalarType(ScalarType type, const Visitor& visit) {
  // clang-format off
  switch (type) {
    case ScalarType::Int8:    return visit(std::int8_t{});
    case ScalarType::UInt8:   return visit(std::uint8_t{});
    case ScalarType::Int16:   return visit(std::int16_t{});
    case ScalarType::UInt16:  return visit(std::uint16_t{});
    case ScalarType::Int32:   return visit(std::int32_t{});
    case ScalarType::UInt32:  return visit(std::uint32_t{});
    case ScalarType::Int64:   return visit(std::int64_t{});
    case ScalarType::UInt64:  return visit(std::uint64_t{});
    case ScalarType::Float32: return visit(float{});
    default:                  return visit(double{});
  }
  // clang-format on
}

inline std::size_t sizeOf(ScalarType type) {
  return withScalarType(type, [](auto zero) { return sizeof(zero); });
}

template <typename T>
T load(const void* bytes) {
  T value;
  std::memcpy(&value, bytes, sizeof value);
  return value;
}

inline const char* address(const Column& column, std::size_t i) {
  return static_cast<const char*>(column.data) + i * column.stride;
}

inline double valueAt(const Column& column, std::size_t i) {
  const double stored = withScalarType(
      column.type, [&](auto zero) { return static_cast<double>(load<decltype(zero)>(address(column, i))); });
  return stored * column.scale + column.offset;
}

/// Stores a value through a column whose memory the caller owns. Integers are rounded and saturate; NaN becomes 0.
inline void setValue(const Column& column, std::size_t i, double value) {
  withScalarType(column.type, [&](auto stored) {
    using Limits = std::numeric_limits<decltype(stored)>;
    double wanted = (value - column.offset) / column.scale;
    if (Limits::is_integer) wanted = std::isnan(wanted) ? 0 : std::round(wanted);
    const bool over = wanted >= static_cast<double>(Limits::max()),
               under = wanted <= static_cast<double>(Limits::lowest());
    const bool saturates = (over || under) && (Limits::is_integer || std::isfinite(wanted));
    stored = !saturates ? static_cast<decltype(stored)>(wanted) : over ? Limits::max() : Limits::lowest();
    std::memcpy(const_cast<char*>(address(column, i)), &stored, sizeof stored);
  });
}

/// Between columns of one type and scale, the bits are kept: a float may be a packed colour.
inline void copyColumn(const Column& from, const Column& to, std::size_t size) {
  const bool same = from.type == to.type && from.scale == to.scale && from.offset == to.offset;
  const std::size_t bytes = sizeOf(to.type);
  for (std::size_t i = 0; i < size; ++i) {
    if (same) {
      std::memcpy(const_cast<char*>(address(to, i)), address(from, i), bytes);
    } else {
      setValue(to, i, valueAt(from, i));
    }
  }
}

inline Eigen::Vector3d positionAt(const CloudView& cloud, std::size_t i) {
  Eigen::Vector3d p;
  for (int k = 0; k < 3; ++k) {
    const Column& column = cloud.position[k];  // The usual type is read inline, so that reads from memory overlap.
    p[k] = column.type == ScalarType::Float32 ? load<float>(address(column, i)) * column.scale + column.offset
                                              : valueAt(column, i);
  }
  return p;
}

/// Drivers write NaN or (0, 0, 0) for a beam with no return. Squares of the rest must fit in a float.
inline constexpr float kLargestValue = 1e15F;
inline bool isValid(const Eigen::Vector3d& p) { return (p.array().abs() < kLargestValue).all() && !p.isZero(0); }

/// Writes `value - origin`, subtracted in double precision, for up to kBlockSize points from `first`.
void readColumn(const Column& column, std::size_t first, std::size_t count, double origin, float* out);

/// Writes positions about `origin` to three padded rows. The x of an invalid point is NaN.
void readPositions(const CloudView& cloud, std::size_t first, std::size_t count, const Eigen::Vector3d& origin,
                   Rows out);

/// The same, with the channels in the rows after them.
void readPoints(const CloudView& cloud, std::size_t first, std::size_t count, const Eigen::Vector3d& origin, Rows out);

inline const Channel* findChannel(const CloudView& cloud, const std::string& name) {
  const auto found = std::find_if(cloud.channels.begin(), cloud.channels.end(),
                                  [&](const Channel& channel) { return channel.name == name; });
  return found == cloud.channels.end() ? nullptr : &*found;
}

inline std::vector<std::string> channelNames(const CloudView& cloud) {
  std::vector<std::string> names;
  names.reserve(cloud.channels.size());
  for (const Channel& channel : cloud.channels) names.push_back(channel.name);
  return names;
}

/// The same points with those of the named channels that the cloud has, in the order of `names`.
inline CloudView withChannels(const CloudView& cloud, const std::vector<std::string>& names) {
  CloudView chosen{cloud.size, cloud.position, {}, cloud.sensor};
  for (const std::string& name : names) {
    if (const Channel* channel = findChannel(cloud, name)) chosen.channels.push_back(*channel);
  }
  return chosen;
}

/// The same points with exactly the named channels: one that the cloud lacks has no value anywhere.
inline CloudView withExactChannels(const CloudView& cloud, const std::vector<std::string>& names) {
  CloudView chosen{cloud.size, cloud.position, {}, cloud.sensor};
  for (const std::string& name : names) {
    const Channel* channel = findChannel(cloud, name);
    chosen.channels.push_back({name, channel != nullptr ? channel->column : Column::of(&kNaN, 0)});
  }
  return chosen;
}

}  // namespace mcreg::detail
