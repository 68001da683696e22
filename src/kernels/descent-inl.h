// A walk through a tree for a packet of queries, one in each lane.
#if defined(MCREG_KERNELS_DESCENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_DESCENT_INL_H
#undef MCREG_KERNELS_DESCENT_INL_H
#else
#define MCREG_KERNELS_DESCENT_INL_H
#endif

#include <mcreg/search/kernels.h>

#include "kernels/boxes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

HWY_INLINE Ints distanceBits(std::int32_t numbers) { return hn::Set(kInt, INT32_MAX & -numbers); }

/// A squared distance whose last bits give way to a number below `numbers`, a power of two. Positive floats order as
/// their bits do, so one minimum moves both.
HWY_INLINE Ints keyOf(Floats squared, Ints number, std::int32_t numbers) {
  return hn::Or(hn::And(hn::BitCast(kInt, squared), distanceBits(numbers)), number);
}

HWY_INLINE Floats squaredDistanceToChild(const Vec3& query, const TreeNode& node, std::size_t c) {
  return squaredDistanceToBox(query, broadcast3({node.low, kChildren}, c), broadcast3({node.high, kChildren}, c));
}

/// The children of a node in the order of their distance from a box, one in each lane.
class Children {
 public:
  HWY_INLINE Children() {}
  HWY_INLINE Children(const TreeNode& node, const Box& box) {
    for (std::size_t v = 0; v < kVectors; ++v) {
      auto squared = hn::Zero(kTag);
      for (std::size_t k = 0; k < 3; ++k) {
        const auto below = hn::LoadU(kTag, node.low + k * kChildren + v * kCount) - hn::Set(kTag, box.high[k]);
        const auto above = hn::Set(kTag, box.low[k]) - hn::LoadU(kTag, node.high + k * kChildren + v * kCount);
        const auto gap = hn::Max(hn::Max(below, above), hn::Zero(kTag));
        squared = hn::MulAdd(gap, gap, squared);
      }
      keys_[v] = hn::Or(hn::And(hn::BitCast(kKeys, squared), hn::Set(kKeys, INT32_MAX & -int{kChildren})), numbers(v));
    }
  }

  HWY_INLINE void drop(std::size_t child) {
    for (std::size_t v = 0; v < kVectors; ++v)
      keys_[v] = hn::IfThenElse(numbers(v) == hn::Set(kKeys, static_cast<std::int32_t>(child)),
                                hn::Set(kKeys, INT32_MAX), keys_[v]);
  }

  HWY_INLINE bool anyWithin(float squared_distance) const {
    bool found = false;
    for (const Keys& keys : keys_) {
      const auto squared = hn::BitCast(kTag, hn::And(keys, hn::Set(kKeys, -int{kChildren})));
      found |= !hn::AllFalse(kTag, squared < hn::Set(kTag, squared_distance));
    }
    return found;
  }

  /// Takes out the nearest.
  HWY_INLINE std::size_t next() {
    auto least = keys_[0];
    for (std::size_t v = 1; v < kVectors; ++v) least = hn::Min(least, keys_[v]);
    least = hn::MinOfLanes(kKeys, least);
    for (auto& keys : keys_) keys = hn::IfThenElse(keys == least, hn::Set(kKeys, INT32_MAX), keys);
    return static_cast<std::uint32_t>(hn::GetLane(least)) % kChildren;
  }

 private:
  static constexpr hn::CappedTag<float, kChildren> kTag{};
  static constexpr hn::CappedTag<std::int32_t, kChildren> kKeys{};
  static constexpr std::size_t kCount = hn::MaxLanes(kTag), kVectors = kChildren / kCount;
  using Keys = hn::Vec<hn::CappedTag<std::int32_t, kChildren>>;

  static HWY_INLINE Keys numbers(std::size_t v) { return hn::Iota(kKeys, static_cast<std::int32_t>(v * kCount)); }

  Keys keys_[kVectors];
};

/// A leaf near the middle one of a packet's queries.
HWY_INLINE std::uint32_t leafNear(const PlainTree& tree, ConstRows queries, std::size_t first, std::size_t count) {
  const std::size_t middle = first + (count - first < kWidth ? count - first : kWidth) / 2;
  Box point;
  for (int k = 0; k < 3; ++k)
    point.low[k] = point.high[k] = __builtin_fabsf(queries[k][middle]) < 1e18F ? queries[k][middle] : 0;
  std::size_t index = 0;
  for (std::size_t level = tree.level_count; level-- > 0;)
    index = index * kChildren + Children(tree.levels[level][index], point).next();
  return static_cast<std::uint32_t>(index);
}

/// Offers `best` each leaf that could improve any lane, from `leaf` outwards. All children of a node are measured at
/// once against the box of the queries, which leaves few decisions for the processor to guess.
template <typename Best>
HWY_INLINE void walkFrom(const PlainTree& tree, std::size_t leaf, Best& best) {
  const Box box = boxOf(best.query, hn::And(best.bound() > zero(), isNumber(dot(best.query, best.query))));
  best.scan(leaf * kLeafSize);
  float reach = largest(best.bound());
  Children open[kMaxLevels];
  for (std::size_t top = 0, own = leaf; top < tree.level_count; ++top, own /= kChildren) {
    std::size_t level = top, index = own / kChildren;
    Children children(tree.levels[level][index], box);
    children.drop(own % kChildren);
    while (true) {
      if (!children.anyWithin(reach)) {
        if (level == top) break;
        children = open[++level];
        index /= kChildren;
        continue;
      }
      const std::size_t c = children.next();
      if (!any(squaredDistanceToChild(best.query, tree.levels[level][index], c) < best.bound())) continue;
      if (level == 0) {
        best.scan((index * kChildren + c) * kLeafSize);
        reach = largest(best.bound());
      } else {
        open[level--] = children;
        index = index * kChildren + c;
        children = Children(tree.levels[level][index], box);
      }
    }
  }
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
