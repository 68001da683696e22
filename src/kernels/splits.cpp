// Building the kd-tree: bounding boxes, and exact median splits with no branch on the data.
#include "kernels/targets.h"

#include <mcreg/search/kernels.h>

#include <cmath>
#include <cstring>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/splits.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

void boundPoints(ConstRows points, std::size_t count, float* low, float* high) {
  for (int k = 0; k < 3; ++k) {
    const Floats first = all(points[k][0]);
    Floats least = first, most = first;
    for (std::size_t i = 0; i < count; i += kWidth) {
      const Floats value = hn::IfThenElse(firstLanes(count - i), load(points[k] + i), first);
      least = hn::Min(least, value), most = hn::Max(most, value);
    }
    low[k] = hn::GetLane(hn::MinOfLanes(kFloat, least));
    high[k] = hn::GetLane(hn::MaxOfLanes(kFloat, most));
  }
}

HWY_INLINE std::size_t countBelow(const float* keys, std::size_t count, float bound) {
  std::size_t below = 0, i = 0;
  for (; i + kWidth <= count; i += kWidth) below += hn::CountTrue(kFloat, load(keys + i) < all(bound));
  if (i < count) below += hn::CountTrue(kFloat, hn::And(firstLanes(count - i), load(keys + i) < all(bound)));
  return below;
}

struct Threshold {
  float value;
  std::size_t below;  ///< If fewer than wanted, keys equal to the value make up the rest.
};

/// Counting takes a sixteenth of a pass that moves points, so we search for the median by value, interpolating and
/// bisecting in turn.
HWY_INLINE Threshold findThreshold(const float* keys, std::size_t count, std::size_t wanted, float least, float most) {
  Threshold low{least, 0}, high{std::nextafter(most, std::numeric_limits<float>::max()), count};
  for (int round = 0;; ++round) {
    const float share = static_cast<float>(wanted - low.below) / static_cast<float>(high.below - low.below);
    const float middle = low.value + 0.5F * (high.value - low.value);
    if (!(low.value < middle && middle < high.value)) return low;
    const float guess = round < 3 || round % 2 == 0 ? low.value + share * (high.value - low.value) : middle;
    const float value = low.value < guess && guess < high.value ? guess : middle;
    const Threshold tried{value, countBelow(keys, count, value)};
    if (tried.below == wanted) return tried;
    (tried.below < wanted ? low : high) = tried;
  }
}

#if HWY_TARGET == HWY_AVX2
/// For each mask of eight lanes, the indices of its set lanes, four bits each.
struct CompressTable {
  std::int32_t indices[256] = {};
  constexpr CompressTable() {
    for (int mask = 0; mask < 256; ++mask) {
      for (int lane = 7; lane >= 0; --lane)
        indices[mask] = (mask >> lane & 1) != 0 ? indices[mask] << 4 | lane : indices[mask];
    }
  }
};

/// GCC copies the table of Highway 1.0's own Compress onto the stack at each call, which takes most of a tree's time.
HWY_INLINE Floats compress(Floats values, Mask mask) {
  static constexpr CompressTable kTable;
  std::uint8_t bits[8];
  hn::StoreMaskBits(kFloat, mask, bits);
  const Ints lanes = hn::Set(kInt, kTable.indices[bits[0]]) >> hn::ShiftLeft<2>(hn::Iota(kInt, 0));
  return hn::TableLookupLanes(values, hn::IndicesFromVec(kFloat, hn::And(lanes, hn::Set(kInt, 7))));
}
#else
HWY_INLINE Floats compress(Floats values, Mask mask) { return hn::Compress(values, mask); }
#endif

/// Writes the first `count` lanes, and nothing beyond `room`: what follows belongs to another node, or thread.
HWY_INLINE void storeFirst(Floats values, std::size_t count, [[maybe_unused]] std::size_t room, float* to) {
#if HWY_TARGET <= HWY_AVX3
  hn::BlendedStore(values, hn::FirstN(kFloat, count), kFloat, to);
#else
  if (room >= kWidth) return store(values, to);
  float lanes[kWidth];
  store(values, lanes);
  std::memcpy(to, lanes, count * sizeof(float));
#endif
}

float splitPoints(ConstRows points, std::size_t count, std::size_t left_count, const TreeNode& node, Rows out) {
  const float* keys = points[node.axis];
  const Threshold threshold = findThreshold(keys, count, left_count, node.low[node.axis], node.high[node.axis]);
  std::size_t ties = left_count - threshold.below;
  std::size_t left = 0, right = left_count;
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Mask live = firstLanes(count - i);
    Mask goes_left = hn::And(live, load(keys + i) < all(threshold.value));
    for (Mask tied = hn::And(live, load(keys + i) == all(threshold.value)); ties > 0 && any(tied); --ties) {
      const Mask first_tie = hn::And(tied, firstLanes(hn::FindFirstTrue(kFloat, tied) + 1));
      goes_left = hn::Or(goes_left, first_tie), tied = hn::AndNot(first_tie, tied);
    }
    const Mask goes_right = hn::AndNot(goes_left, live);
    const std::size_t lefts = hn::CountTrue(kFloat, goes_left), rights = hn::CountTrue(kFloat, goes_right);
    for (std::size_t row = 0; row < 4; ++row) {
      const Floats values = load(points[row] + i);
      storeFirst(compress(values, goes_left), lefts, left_count - left, out[row] + left);
      storeFirst(compress(values, goes_right), rights, count - right, out[row] + right);
    }
    left += lefts, right += rights;
  }
  return threshold.value;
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
float splitPoints(ConstRows points, std::size_t count, std::size_t left_count, const TreeNode& node, Rows out) {
  return HWY_DYNAMIC_DISPATCH(splitPoints)(points, count, left_count, node, out);
}

}  // namespace mcreg::detail::kernels
#endif
