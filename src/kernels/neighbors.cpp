// Nearest neighbours for a packet of queries at a time, one in each lane.
#include "kernels/targets.h"

#include <mcreg/search/kernels.h>

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/neighbors.cpp"
#include <hwy/foreach_target.h>

#include "kernels/descent-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

HWY_INLINE Floats squaredDistance(const Vec3& query, ConstRows points, std::size_t j) {
  const Vec3 d = query - Vec3{all(points[0][j]), all(points[1][j]), all(points[2][j])};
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
    constexpr std::size_t kGroup = 8;  // Distances that stay in registers while the features are added.
    for (std::size_t first = leaf; first < leaf + kLeafSize; first += kGroup) {
      Floats d[kGroup];
      for (std::size_t j = 0; j < kGroup; ++j) d[j] = squaredDistance(query, tree.positions, first + j);
      for (std::size_t f = 0; f < feature_count; ++f) {
        const Floats feature = load(features[f]);
        for (std::size_t j = 0; j < kGroup; ++j) {
          const Floats difference = feature - all(tree.features[f][first + j]);
          d[j] = hn::MulAdd(difference, difference, d[j]);
        }
      }
      for (std::size_t j = 0; j < kGroup; ++j) {
        index = choose(d[j] < distance, hn::Set(kInt, static_cast<std::int32_t>(first + j)), index);
        distance = hn::Min(distance, d[j]);
      }
    }
  }
};

/// Keeps each lane's k best in order, by an insertion that has no branch.
struct KNearest {
  HWY_INLINE KNearest(ConstRows tree_points, int wanted) : points(tree_points), k(wanted) {}

  Vec3 query;
  Floats distance[kMaxNeighbors];
  Ints index[kMaxNeighbors];
  ConstRows points;
  int k;

  HWY_INLINE Floats bound() const { return distance[k - 1]; }

  HWY_INLINE void scan(std::size_t leaf) {
    Floats d[kLeafSize];
    std::int32_t candidates[kLeafSize];
    std::size_t count = 0;
    for (std::size_t j = leaf; j < leaf + kLeafSize; ++j) {
      d[count] = squaredDistance(query, points, j);
      candidates[count] = static_cast<std::int32_t>(j);
      count += any(d[count] < bound()) ? 1 : 0;
    }
    std::size_t done = 0;
    for (; done + 4 <= count; done += 4) insert<4>(d + done, candidates + done);
    for (; done < count; ++done) insert<1>(d + done, candidates + done);
  }

  /// Each candidate sinks through the list, carrying on whatever it displaces. Several at once share the loads.
  template <int Count>
  HWY_INLINE void insert(const Floats* distances, const std::int32_t* candidates) {
    Floats carried[Count];
    Ints carried_index[Count];
    for (int c = 0; c < Count; ++c) carried[c] = distances[c], carried_index[c] = hn::Set(kInt, candidates[c]);
    for (int slot = 0; slot < k; ++slot) {
      Floats kept = distance[slot];
      Ints kept_index = index[slot];
      for (int c = 0; c < Count; ++c) {
        const Mask closer = carried[c] < kept;
        const Floats farther = hn::Max(carried[c], kept);
        const Ints farther_index = choose(closer, kept_index, carried_index[c]);
        kept = hn::Min(carried[c], kept);
        kept_index = choose(closer, carried_index[c], kept_index);
        carried[c] = farther, carried_index[c] = farther_index;
      }
      distance[slot] = kept, index[slot] = kept_index;
    }
  }
};

void nearest(const PlainTree& tree, ConstRows positions, ConstRows features, std::size_t feature_count,
             std::size_t count, float max_distance, std::int32_t* indices, float* squared_distances) {
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Mask live = firstLanes(count - i);  // The other lanes start with a bound of 0, which nothing beats.
    Nearest best{where(live, load3(positions, i)),
                 where(live, all(max_distance * max_distance)),
                 hn::Set(kInt, kNoMatch),
                 tree,
                 feature_count > 0 ? features.fromColumn(i) : features,
                 feature_count};
    descend(tree.nodes, positions, middleOf(i, count), best);
    store(best.index, indices + i);
    store(best.distance, squared_distances + i);
  }
}

void kNearest(const PlainTree& tree, ConstRows positions, std::size_t count, int k, RowsOf<std::int32_t> indices) {
  KNearest best(tree.positions, k);
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Mask live = firstLanes(count - i);
    best.query = where(live, load3(positions, i));
    for (int slot = 0; slot < k; ++slot) {
      best.distance[slot] = where(live, all(std::numeric_limits<float>::max()));
      best.index[slot] = hn::Zero(kInt);
    }
    descend(tree.nodes, positions, middleOf(i, count), best);
    for (int slot = 0; slot < k; ++slot) store(best.index[slot], indices[slot] + i);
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
void kNearest(const PlainTree& tree, ConstRows positions, std::size_t count, int k, RowsOf<std::int32_t> indices) {
  HWY_DYNAMIC_DISPATCH(kNearest)(tree, positions, count, k, indices);
}

}  // namespace mcreg::detail::kernels
#endif
