#pragma once

#include <mcreg/search/kernels.h>

namespace mcreg::detail {

inline constexpr std::size_t kShells = 3;
inline constexpr std::size_t kShapeDescriptorSize = 16 * kShells;
inline constexpr std::size_t kPaintDescriptorSize = 11;  ///< For each channel.

/// The neighbourhoods of a tree's own points.
struct PatchTask {
  PlainTree tree;
  std::size_t size;
  ConstRows normals;
  float radius;
  bool oriented;  ///< The normals all face the sensor.
};

/// When two matches can both be right. Each is a position and a normal in either cloud: twelve rows.
struct CompatibilityTask {
  ConstRows matches;
  std::size_t size;
  float least_length, length_tolerance;
  bool oriented;
};

namespace kernels {

/// Unit descriptors of the shape around `count` points from `first`.
void describeShapePatches(const PatchTask& task, std::size_t first, std::size_t count, Rows descriptors);

/// Descriptors of one channel around them, in its own unit. A missing value is NaN.
void describePaintPatches(const PatchTask& task, const float* values, std::size_t first, std::size_t count,
                          Rows descriptors);

/// Where one of the descriptors from `first` to `end` has a larger product with a query than `products` holds, writes
/// that and its index. `first` is a multiple of kLanes.
void mostSimilar(ConstRows queries, std::size_t count, ConstRows descriptors, std::size_t first, std::size_t end,
                 std::size_t height, float* products, std::int32_t* indices);

/// Sets bit j of `row`, which starts as zeros, if match j is compatible with match `i`. It may leave out any j < i.
void findCompatible(const CompatibilityTask& task, std::size_t i, std::uint64_t* row);

/// For each of `count` listed rows of a bit matrix, the number of bits that it shares with `set`.
void countCommon(const std::uint64_t* matrix, std::size_t words, const std::uint32_t* rows, std::size_t count,
                 const std::uint64_t* set, std::uint32_t* counts);

}  // namespace kernels
}  // namespace mcreg::detail
