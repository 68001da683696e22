// Matches between descriptors, and the graph of those that can be right together.
#include "kernels/targets.h"

#include <mcreg/search/feature_kernels.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/matches.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

void mostSimilar(ConstRows queries, std::size_t count, ConstRows descriptors, std::size_t first, std::size_t end,
                 std::size_t height, float* products, std::int32_t* indices) {
  constexpr std::size_t kGroup = 8;  // Products that stay in registers.
  for (std::size_t i = 0; i < count; i += kWidth) {
    Floats best = load(products + i);
    Ints index = load(indices + i);
    for (std::size_t j = first; j < end; j += kGroup) {
      Floats sums[kGroup];
      for (Floats& sum : sums) sum = zero();
      for (std::size_t row = 0; row < height; ++row) {
        const Floats query = load(queries[row] + i);
        for (std::size_t k = 0; k < kGroup; ++k) sums[k] = hn::MulAdd(query, all(descriptors[row][j + k]), sums[k]);
      }
      for (std::size_t k = 0; k < kGroup; ++k) {  // The padding is zero, which beats nothing.
        index = choose(sums[k] > best, hn::Set(kInt, static_cast<std::int32_t>(j + k)), index);
        best = hn::Max(best, sums[k]);
      }
    }
    store(best, products + i);
    store(index, indices + i);
  }
}

/// What no rigid motion changes about two points with normals: their distance and three cosines.
struct PairFeature {
  HWY_INLINE PairFeature(ConstRows rows, std::size_t i, std::size_t j) {
    const Vec3 a{all(rows[3][i]), all(rows[4][i]), all(rows[5][i])}, b = load3(rows.fromRow(3), j);
    const Vec3 d = load3(rows, j) - Vec3{all(rows[0][i]), all(rows[1][i]), all(rows[2][i])};
    length = hn::Sqrt(dot(d, d));
    ad = dot(a, d);
    bd = dot(b, d);
    ab = dot(a, b);
  }

  Floats length, ad, bd, ab;  ///< `ad` and `bd` are cosines times the length.
};

void findCompatible(const CompatibilityTask& task, std::size_t i, std::uint64_t* row) {
  constexpr float kCosineTolerance = 0.3F;
  const Floats ignored = all(task.oriented ? 0.0F : -0.0F);  // The sign bit, unless it means something.
  for (std::size_t j = i / kWidth * kWidth; j < task.size; j += kWidth) {
    const PairFeature p(task.matches, i, j), q(task.matches.fromRow(6), i, j);
    const Floats slopes = hn::Max(hn::Abs(hn::AndNot(ignored, p.ad) - hn::AndNot(ignored, q.ad)),
                                  hn::Abs(hn::AndNot(ignored, p.bd) - hn::AndNot(ignored, q.bd)));
    const Floats bend = hn::Abs(hn::AndNot(ignored, p.ab) - hn::AndNot(ignored, q.ab));
    const Mask lengths =
        hn::And(hn::Abs(p.length - q.length) < all(task.length_tolerance), p.length > all(task.least_length));
    const Mask angles = hn::And(slopes < all(kCosineTolerance) * p.length, bend < all(kCosineTolerance));
    std::uint8_t bits[8] = {};
    hn::StoreMaskBits(kFloat, hn::And(hn::And(lengths, angles), firstLanes(task.size - j)), bits);
    row[j / 64] |= (bits[0] | std::uint64_t{bits[1]} << 8U) << j % 64;
  }
}

void countCommon(const std::uint64_t* matrix, std::size_t words, const std::uint32_t* rows, std::size_t count,
                 const std::uint64_t* set, std::uint32_t* counts) {
  for (std::size_t k = 0; k < count; ++k) {
    const std::uint64_t* row = matrix + rows[k] * words;
    std::size_t common = 0;
    for (std::size_t w = 0; w < words; ++w) common += hwy::PopCount(row[w] & set[w]);
    counts[k] = static_cast<std::uint32_t>(common);
  }
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(mostSimilar);
void mostSimilar(ConstRows queries, std::size_t count, ConstRows descriptors, std::size_t first, std::size_t end,
                 std::size_t height, float* products, std::int32_t* indices) {
  HWY_DYNAMIC_DISPATCH(mostSimilar)(queries, count, descriptors, first, end, height, products, indices);
}

HWY_EXPORT(findCompatible);
void findCompatible(const CompatibilityTask& task, std::size_t i, std::uint64_t* row) {
  HWY_DYNAMIC_DISPATCH(findCompatible)(task, i, row);
}

HWY_EXPORT(countCommon);
void countCommon(const std::uint64_t* matrix, std::size_t words, const std::uint32_t* rows, std::size_t count,
                 const std::uint64_t* set, std::uint32_t* counts) {
  HWY_DYNAMIC_DISPATCH(countCommon)(matrix, words, rows, count, set, counts);
}

}  // namespace mcreg::detail::kernels
#endif
