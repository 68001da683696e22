// Nearest neighbours for a packet of queries at a time, one in each lane.
#include "kernels/targets.h"

#include <mcreg/search/kernels.h>

#include <vector>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/neighbors.cpp"
#include <hwy/foreach_target.h>

#include "kernels/descent-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

HWY_INLINE Floats squaredDistance(const Vec3& query, ConstRows points, std::size_t j) {
  const Vec3 d = query - broadcast3(points, j);
  return dot(d, d);
}

struct Nearest {
  Vec3 query;
  Floats distance;
  Ints index;
  const PlainTree& tree;
  ConstRows features;
  std::size_t feature_count;

  HWY_INLINE Floats bound() const { return distance; }

  HWY_INLINE void scan(std::size_t leaf) {
    Floats d[kLeafSize];  // They stay in registers while the features are added.
    for (std::size_t j = 0; j < kLeafSize; ++j) d[j] = squaredDistance(query, tree.positions, leaf + j);
    for (std::size_t f = 0; f < feature_count; ++f) {
      const Floats feature = load(features[f]);
      for (std::size_t j = 0; j < kLeafSize; ++j) {
        const Floats difference = feature - all(tree.features[f][leaf + j]);
        d[j] = hn::MulAdd(difference, difference, d[j]);
      }
    }
    Ints least = hn::Set(kInt, INT32_MAX);
    for (std::size_t j = 0; j < kLeafSize; ++j)
      least = hn::Min(least, keyOf(d[j], hn::Set(kInt, static_cast<std::int32_t>(j)), kLeafSize));
    const Floats found = hn::BitCast(kFloat, hn::And(least, distanceBits(kLeafSize)));
    const Ints place = hn::And(least, hn::Set(kInt, kLeafSize - 1));
    index = choose(found < distance, hn::Set(kInt, static_cast<std::int32_t>(leaf)) + place, index);
    distance = hn::IfThenElse(found < distance, found, distance);
  }
};

/// Keeps each lane's k best in order, by sorting networks, which have no branch. Keys number the points as they are
/// seen.
class KNearest {
 public:
  HWY_INLINE KNearest(ConstRows points, int k, float exact_share)
      : points_(points), k_(k), squared_share_(exact_share * exact_share), blocks_(divideRoundingUp(k, 4)) {
    leaves_.reserve(64);
  }

  Vec3 query;

  HWY_INLINE void start(const Vec3& queries, Mask live) {
    query = where(live, queries);
    leaves_.clear();
    numbers_ = 32 * kLeafSize;
    const Ints unbeaten = hn::BitCast(kInt, where(live, all(0x1p127F)));
    for (std::size_t slot = 0; slot < 4 * blocks_; ++slot) keys_[slot] = unbeaten;
  }

  HWY_INLINE Floats bound() const {
    return all(squared_share_) * hn::BitCast(kFloat, hn::And(keys_[k_ - 1], distanceBits(numbers_)));
  }

  HWY_INLINE void scan(std::size_t leaf) {
    const auto first = static_cast<std::int32_t>(leaves_.size() * kLeafSize);
    if (first == numbers_) takeAnotherBit();
    leaves_.push_back(static_cast<std::int32_t>(leaf) - first);
    Ints number = hn::Set(kInt, first);
    const std::int32_t numbers = numbers_;
    for (std::size_t j = leaf; j < leaf + kLeafSize; j += 4) {
      Ints four[4];
      for (std::size_t c = 0; c < 4; ++c, number = number + hn::Set(kInt, 1))
        four[c] = keyOf(squaredDistance(query, points_, j + c), number, numbers);
      insert(four);
    }
  }

  HWY_INLINE void write(RowsOf<std::int32_t> indices) {
    const std::size_t seen = leaves_.size();
    leaves_.resize(seen + kWidth);
    const Ints last = hn::Set(kInt, numbers_ - 1);
    const std::int32_t* leaves = leaves_.data();
    for (int slot = 0, k = k_; slot < k; ++slot) {
      const Ints number = hn::And(keys_[slot], last), leaf = hn::ShiftRight<kLeafBits>(number);
      const auto lane = hn::IndicesFromVec(kInt, hn::And(leaf, hn::Set(kInt, kWidth - 1)));
      Ints offset = hn::TableLookupLanes(load(leaves), lane);
      for (std::size_t first = kWidth; first < seen; first += kWidth)
        offset = hn::IfThenElse(leaf < hn::Set(kInt, static_cast<std::int32_t>(first)), offset,
                                hn::TableLookupLanes(load(leaves + first), lane));
      store(number + offset, indices[slot]);
    }
  }

 private:
  HWY_INLINE void takeAnotherBit() {
    for (std::size_t slot = 0; slot < 4 * blocks_; ++slot)
      keys_[slot] = hn::AndNot(hn::Set(kInt, numbers_), keys_[slot]);
    numbers_ *= 2;
  }

  static HWY_INLINE void order(Ints& a, Ints& b) {
    const Ints least = hn::Min(a, b);
    b = hn::Max(a, b);
    a = least;
  }

  /// Sorts the four, and lets them sink through the list, block by block, carrying on whatever they displace.
  HWY_INLINE void insert(Ints (&c)[4]) {
    order(c[0], c[1]);
    order(c[2], c[3]);
    order(c[0], c[2]);
    order(c[1], c[3]);
    order(c[1], c[2]);
    Ints* block = keys_;
    for (Ints* last = keys_ + 4 * (blocks_ - 1); block != last; block += 4) {  // Batcher's odd-even merge.
      Ints b[4] = {block[0], block[1], block[2], block[3]};
      order(b[0], c[0]);
      order(b[1], c[1]);
      order(b[2], c[2]);
      order(b[3], c[3]);
      order(b[2], c[0]);
      order(b[3], c[1]);
      order(b[1], b[2]);
      order(b[3], c[0]);
      order(c[1], c[2]);
      block[0] = b[0];
      block[1] = b[1];
      block[2] = b[2];
      block[3] = b[3];
    }
    Ints b[4] = {hn::Min(block[0], c[3]), hn::Min(block[1], c[2]), hn::Min(block[2], c[1]), hn::Min(block[3], c[0])};
    order(b[0], b[2]);
    order(b[1], b[3]);
    order(b[0], b[1]);
    order(b[2], b[3]);
    block[0] = b[0];
    block[1] = b[1];
    block[2] = b[2];
    block[3] = b[3];
  }

  Ints keys_[kMaxNeighbors];
  ConstRows points_;
  int k_;
  float squared_share_;
  std::size_t blocks_;
  std::int32_t numbers_ = 0;          ///< A power of two: how many points the keys can tell apart.
  std::vector<std::int32_t> leaves_;  ///< For each that was seen, what to add to a number to get an index.
};

/// Writes a leaf to start from at the first query of each packet. In a loop of their own, the descents overlap.
HWY_INLINE void findStarts(const PlainTree& tree, ConstRows queries, std::size_t count, std::int32_t* leaves) {
  const std::uintptr_t own =
      (reinterpret_cast<std::uintptr_t>(queries.data) - reinterpret_cast<std::uintptr_t>(tree.positions.data)) /
      sizeof(float);
  for (std::size_t i = 0; i < count; i += kWidth)  // The tree's own points need none.
    leaves[i] = static_cast<std::int32_t>(own < tree.size ? (own + i) / kLeafSize : leafNear(tree, queries, i, count));
}

void nearest(const PlainTree& tree, ConstRows positions, ConstRows features, std::size_t feature_count,
             std::size_t count, float max_distance, std::int32_t* indices, float* squared_distances) {
  findStarts(tree, positions, count, indices);
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Mask live = firstLanes(count - i);  // The other lanes start with a bound of 0, which nothing beats.
    Nearest best{where(live, load3(positions, i)),
                 where(live, all(max_distance * max_distance)),
                 hn::Set(kInt, kNoMatch),
                 tree,
                 feature_count > 0 ? features.fromColumn(i) : features,
                 feature_count};
    walkFrom(tree, indices[i], best);
    store(best.index, indices + i);
    store(best.distance, squared_distances + i);
  }
}

void kNearest(const PlainTree& tree, ConstRows positions, std::size_t count, int k, float exact_share,
              RowsOf<std::int32_t> indices) {
  findStarts(tree, positions, count, indices[0]);
  KNearest best(tree.positions, k, exact_share);
  for (std::size_t i = 0; i < count; i += kWidth) {
    best.start(load3(positions, i), firstLanes(count - i));
    walkFrom(tree, indices[0][i], best);
    best.write(indices.fromColumn(i));
  }
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(nearest);
void nearest(const PlainTree& tree, ConstRows positions, ConstRows features, std::size_t feature_count,
             std::size_t count, float max_distance, std::int32_t* indices, float* squared_distances) {
  HWY_DYNAMIC_DISPATCH(nearest)
  (tree, positions, features, feature_count, count, max_distance, indices, squared_distances);
}

HWY_EXPORT(kNearest);
void kNearest(const PlainTree& tree, ConstRows positions, std::size_t count, int k, float exact_share,
              RowsOf<std::int32_t> indices) {
  HWY_DYNAMIC_DISPATCH(kNearest)(tree, positions, count, k, exact_share, indices);
}

}  // namespace mcreg::detail::kernels
#endif
