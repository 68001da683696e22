// Building the kd-tree: bounding boxes, and exact median splits with no branch on the data.
#include "kernels/targets.h"

#include <mcreg/search/kernels.h>

#include <cmath>
#include <cstring>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/splits.cpp"
#include <hwy/foreach_target.h>

#include "kernels/compress-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

void boundPoints(ConstRows points, std::size_t count, float* low, float* high) {
  for (int k = 0; k < 3; ++k) {
    const std::size_t whole = count / kWidth * kWidth;
    Floats lowest = all(points[k][0]);
    if (whole < count) lowest = hn::IfThenElse(firstLanes(count - whole), load(points[k] + whole), lowest);
    Floats highest = lowest;
    for (std::size_t i = 0; i < whole; i += kWidth) {
      lowest = hn::Min(lowest, load(points[k] + i));
      highest = hn::Max(highest, load(points[k] + i));
    }
    low[k] = least(lowest);
    high[k] = largest(highest);
  }
}

HWY_INLINE Ints minusOneWhere(Mask mask) { return hn::VecFromMask(kInt, hn::RebindMask(kInt, mask)); }

HWY_INLINE std::size_t countBelow(const float* keys, std::size_t count, float bound) {
  Ints below = hn::Zero(kInt);
  std::size_t i = 0;
  for (; i + 4 * kWidth <= count; i += 4 * kWidth) {
    for (std::size_t k = 0; k < 4; ++k) below = below - minusOneWhere(load(keys + i + k * kWidth) < all(bound));
  }
  for (; i < count; i += kWidth)
    below = below - minusOneWhere(hn::And(firstLanes(count - i), load(keys + i) < all(bound)));
  return hn::GetLane(hn::SumOfLanes(kInt, below));
}

struct Threshold {
  float value;
  std::size_t below;  ///< If fewer than wanted, keys equal to the value make up the rest.
};

/// The key that has `wanted` others before it, by comparing each of at most `Most` with each.
template <std::size_t Most>
HWY_INLINE Threshold rankKeys(const float* keys, std::size_t count, std::size_t wanted) {
  constexpr std::size_t kVectors = Most / kWidth;
  Floats own[kVectors];
  Ints room[kVectors];
  for (std::size_t v = 0; v < kVectors; ++v) {
    const std::size_t i = v * kWidth;
    own[v] = i < count ? hn::IfThenElse(firstLanes(count - i), load(keys + i), all(HUGE_VALF)) : all(HUGE_VALF);
    room[v] = hn::Set(kInt, static_cast<std::int32_t>(wanted));
  }
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t v = 0; v < kVectors; ++v) room[v] = room[v] + minusOneWhere(all(keys[j]) < own[v]);
  }
  Floats value = all(-HUGE_VALF);
  for (std::size_t v = 0; v < kVectors; ++v)
    value = hn::Max(value, hn::IfThenElse(hn::RebindMask(kFloat, room[v] < hn::Zero(kInt)), value, own[v]));
  value = hn::MaxOfLanes(kFloat, value);
  std::size_t below = 0;
  for (std::size_t v = 0; v < kVectors; ++v) below += hn::CountTrue(kFloat, own[v] < value);
  return {hn::GetLane(value), below};
}

/// Counting takes a sixteenth of a pass that moves points, so we close in on the median by value, interpolating and
/// bisecting in turn, until few keys are left.
HWY_INLINE Threshold findThreshold(const float* keys, std::size_t count, std::size_t wanted, float least, float most) {
  constexpr std::size_t kFew = 32;
  if (count <= kFew / 2) return rankKeys<kFew / 2>(keys, count, wanted);
  if (count <= kFew) return rankKeys<kFew>(keys, count, wanted);
  Threshold low{least, 0}, high{most + (std::abs(most) * 0x1p-22F + std::numeric_limits<float>::min()), count};
  for (int round = 0; high.below - low.below > kFew; ++round) {
    const float share = static_cast<float>(wanted - low.below + (round % 2 == 0 ? kFew / 4 : 0)) /
                        (static_cast<float>(high.below - low.below) + kFew / 4.0F);
    const float middle = low.value + 0.5F * (high.value - low.value);
    if (!(low.value < middle && middle < high.value)) return low;
    const float guess = round < 4 || round % 2 == 0 ? low.value + share * (high.value - low.value) : middle;
    const float value = low.value < guess && guess < high.value ? guess : middle;
    const Threshold tried{value, countBelow(keys, count, value)};
    (tried.below <= wanted ? low : high) = tried;
  }
  float between[kFew + kLanes];
  std::size_t kept = 0;
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Floats key = load(keys + i);
    const Mask inside = hn::And(firstLanes(count - i), hn::AndNot(key < all(low.value), key < all(high.value)));
    store(Compressor(inside)(key), between + kept);
    kept += hn::CountTrue(kFloat, inside);
  }
  const Threshold found = rankKeys<kFew>(between, kept, wanted - low.below);
  return {found.value, low.below + found.below};
}

/// Deals the columns of four rows to two places.
struct Dealer {
  Rows left, right;

  /// Writes whole vectors.
  HWY_INLINE void deal(ConstRows points, Mask goes_left, Mask goes_right) {
    const Compressor keep_left(goes_left), keep_right(goes_right);
    for (std::size_t row = 0; row < 4; ++row) {
      const Floats values = load(points[row]);
      store(keep_left(values), left[row]);
      store(keep_right(values), right[row]);
    }
    left.data += hn::CountTrue(kFloat, goes_left);
    right.data += hn::CountTrue(kFloat, goes_right);
  }
};

void splitPoints(ConstRows points, std::size_t count, std::size_t left_count, int axis, float low, float high,
                 Rows out) {
  const Threshold threshold = findThreshold(points[axis], count, left_count, low, high);
  std::size_t ties = left_count - threshold.below;
  const float* keys = points[axis];
  const Floats split = all(threshold.value);
  Dealer dealer{out, out.fromColumn(2 * left_count)};
  std::size_t i = 0;
  for (; ties == 0 && i + kWidth <= count; i += kWidth)
    dealer.deal(points.fromColumn(i), load(keys + i) < split, load(keys + i) >= split);
  for (; i < count; i += kWidth) {
    const Mask live = firstLanes(count - i);
    Mask goes_left = hn::And(live, load(keys + i) < split);
    for (Mask tied = hn::And(live, load(keys + i) == split); ties > 0 && any(tied); --ties) {
      const Mask first_tie = hn::And(tied, firstLanes(hn::FindFirstTrue(kFloat, tied) + 1));
      goes_left = hn::Or(goes_left, first_tie);
      tied = hn::AndNot(first_tie, tied);
    }
    dealer.deal(points.fromColumn(i), goes_left, hn::AndNot(goes_left, live));
  }
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(boundPoints);
void boundPoints(ConstRows points, std::size_t count, float* low, float* high) {
  HWY_DYNAMIC_DISPATCH(boundPoints)(points, count, low, high);
}

HWY_EXPORT(splitPoints);
void splitPoints(ConstRows points, std::size_t count, std::size_t left_count, int axis, float low, float high,
                 Rows out) {
  HWY_DYNAMIC_DISPATCH(splitPoints)(points, count, left_count, axis, low, high, out);
}

}  // namespace mcreg::detail::kernels
#endif
