// Descriptors of the patch around each point, one point in each lane. None changes with a rotation.
#include "kernels/targets.h"

#include <mcreg/search/feature_kernels.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/descriptors.cpp"
#include <hwy/foreach_target.h>

#include "kernels/descent-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// The shares of `Count` bins, spaced evenly from `low` to `high`, in a value that lies between two of them.
template <std::size_t Count>
HWY_INLINE void softBins(Floats value, float low, float high, Floats* shares) {
  const Floats place = (hn::Min(hn::Max(value, all(low)), all(high)) - all(low)) * all((Count - 1) / (high - low));
  for (std::size_t k = 0; k < Count; ++k) shares[k] = hn::Max(zero(), all(1) - hn::Abs(place - all(k)));
}

HWY_INLINE Floats ratio(Floats a, Floats b) { return a / hn::Max(b, all(1e-30F)); }

/// Shows `sums` each neighbour of a packet: its index, its direction, and its share in each shell.
template <typename Sums>
struct PatchWalk {
  Vec3 query;
  Floats squared_radius;
  const PatchTask& task;
  Sums& sums;

  HWY_INLINE Floats bound() const { return squared_radius; }

  HWY_INLINE void scan(std::size_t leaf) {
    for (std::size_t j = leaf; j < leaf + kLeafSize && j < task.size; ++j) {
      const Vec3 offset = broadcast3(task.tree.positions, j) - query;
      const Floats squared = dot(offset, offset);
      const Mask inside = hn::And(squared<squared_radius, squared> zero());
      if (!any(inside)) continue;
      const Floats distance = hn::Sqrt(squared);
      Floats shells[kShells];
      softBins<kShells>(distance, 0.25F * task.radius, task.radius, shells);
      for (Floats& shell : shells) shell = where(inside, shell);
      sums.add(j, where(inside, all(1) / distance) * offset, shells);
    }
  }
};

template <typename Sums>
HWY_INLINE void walkPatch(const PatchTask& task, std::size_t i, std::size_t end, Sums& sums) {
  const Mask live = firstLanes(end - i);
  PatchWalk<Sums> walk{where(live, load3(task.tree.positions, i)), where(live, all(task.radius * task.radius)), task,
                       sums};
  walkFrom(task.tree, i / kLeafSize, walk);
}

/// For each shell, histograms of a·d, b·d, a·b and (a × d)·b: the angles of FPFH between the point's normal a, a
/// neighbour's b, and the line d between them.
struct ShapeSums {
  static constexpr std::size_t kBins = kShapeDescriptorSize / kShells, kSlopeBins = 5;

  HWY_INLINE ShapeSums(const PatchTask& patches, std::size_t i) : a(load3(patches.normals, i)), task(patches) {
    for (Floats& bin : bins) bin = zero();
  }

  Vec3 a;
  Floats bins[kShapeDescriptorSize];
  const PatchTask& task;

  HWY_INLINE void add(std::size_t j, const Vec3& d, const Floats* shells) {
    Vec3 b = broadcast3(task.normals, j);
    const Floats ad = dot(a, d);
    // On an arc from one point to the other, b would be a's mirror image: that tells its side.
    if (!task.oriented) b = hn::CopySign(all(1), dot(a, b) - all(2) * ad * dot(b, d)) * b;
    Floats shares[kBins];
    softBins<kSlopeBins>(ad, -0.7F, 0.7F, shares);
    softBins<kSlopeBins>(dot(b, d), -0.9F, 0.9F, shares + kSlopeBins);
    softBins<3>(dot(a, b), -0.2F, 1, shares + 2 * kSlopeBins);
    softBins<3>(dot(cross(a, d), b), -0.6F, 0.6F, shares + 2 * kSlopeBins + 3);
    for (std::size_t s = 0; s < kShells; ++s) {
      for (std::size_t k = 0; k < kBins; ++k)
        bins[s * kBins + k] = hn::MulAdd(shells[s], shares[k], bins[s * kBins + k]);
    }
  }

  /// With no sensor to face, the normal faces the side where most of the patch lies. Turning it mirrors two histograms.
  HWY_INLINE void faceThePatch() {
    Floats side = zero();
    for (std::size_t first = 0; first < kShapeDescriptorSize; first += kBins) {
      for (std::size_t k = 0; k < kSlopeBins; ++k)
        side = hn::MulAdd(all(k - 0.5F * (kSlopeBins - 1)), bins[first + k], side);
    }
    for (std::size_t s = 0; s < 2 * kShells; ++s) {
      Floats* histogram = bins + s / 2 * kBins + s % 2 * kSlopeBins;
      for (std::size_t k = 0; k < kSlopeBins / 2; ++k) {
        const Floats low = histogram[k], high = histogram[kSlopeBins - 1 - k];
        histogram[k] = hn::IfThenElse(side < zero(), high, low);
        histogram[kSlopeBins - 1 - k] = hn::IfThenElse(side < zero(), low, high);
      }
    }
  }
};

void describeShapePatches(const PatchTask& task, std::size_t first, std::size_t count, Rows descriptors) {
  for (std::size_t i = first; i < first + count; i += kWidth) {
    ShapeSums sums(task, i);
    walkPatch(task, i, first + count, sums);
    if (!task.oriented) sums.faceThePatch();
    // Each shell counts the same, however dense or cut off; by roots, the product is the Bhattacharyya coefficient.
    for (std::size_t shell = 0; shell < kShapeDescriptorSize; shell += ShapeSums::kBins) {
      Floats sum = zero();
      for (std::size_t k = shell; k < shell + ShapeSums::kBins; ++k) sum = sum + sums.bins[k];
      const Floats scale = ratio(all(1.0F / kShells), sum);
      for (std::size_t k = shell; k < shell + ShapeSums::kBins; ++k)
        store(hn::Sqrt(sums.bins[k] * scale), descriptors[k] + i);
    }
  }
}

/// Means over a shell of v, v d and v d dᵀ: a channel's harmonics of order 0, 1 and 2 about the point.
struct Harmonics {
  HWY_INLINE Harmonics() : mean(zero()), first(zero3()), second(scaledIdentity(zero())) {}

  Floats mean;
  Vec3 first;
  Sym3 second;

  HWY_INLINE void add(Floats weight, const Vec3& d) {
    mean = mean + weight;
    first = first + weight * d;
    second = second + outer(weight * d, d);
  }
};

struct PaintSums {
  HWY_INLINE PaintSums(const float* channel, Floats own) : values(channel), center(where(isNumber(own), own)) {}

  const float* values;
  Floats center;
  Harmonics paint[kShells], cover[kShells];  ///< Of the values, and of 1: a plain patch that is cut off has no pattern.

  HWY_INLINE void add(std::size_t j, const Vec3& d, const Floats* shells) {
    if (!any(isNumber(all(values[j])))) return;
    for (std::size_t s = 0; s < kShells; ++s) {
      paint[s].add(shells[s] * (all(values[j]) - center), d);
      cover[s].add(shells[s], d);
    }
  }
};

void describePaintPatches(const PatchTask& task, const float* values, std::size_t first, std::size_t count,
                          Rows descriptors) {
  for (std::size_t i = first; i < first + count; i += kWidth) {
    PaintSums sums(values, load(values + i));
    walkPatch(task, i, first + count, sums);
    Floats means[kShells];
    Vec3 slopes[kShells];
    for (std::size_t s = 0; s < kShells; ++s) {
      const Harmonics &paint = sums.paint[s], &cover = sums.cover[s];
      const Floats scale = where(cover.mean > all(1e-3F), ratio(all(2), cover.mean));
      means[s] = scale * paint.mean * all(0.5F);
      slopes[s] = scale * (paint.first - means[s] * cover.first);
      const Sym3 m = scale * (paint.second + (zero() - means[s]) * cover.second);
      const Vec3 diagonal{m.xx, m.yy, m.zz}, beside{m.xy, m.xz, m.yz};
      store(hn::Sqrt(dot(slopes[s], slopes[s])), descriptors[s] + i);
      store(hn::Sqrt(dot(diagonal, diagonal) + all(2) * dot(beside, beside)), descriptors[kShells + s] + i);
    }
    for (std::size_t s = 0; s < kShells; ++s) {
      const Vec3 &one = slopes[s], &next = slopes[(s + 1) % kShells];
      const Floats product = dot(one, next);
      store(hn::CopySign(hn::Sqrt(hn::Abs(product)), product), descriptors[2 * kShells + s] + i);
      if (s + 1 < kShells) store(all(2) * (means[s] - means[s + 1]), descriptors[3 * kShells + s] + i);
    }
  }
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(describeShapePatches);
void describeShapePatches(const PatchTask& task, std::size_t first, std::size_t count, Rows descriptors) {
  HWY_DYNAMIC_DISPATCH(describeShapePatches)(task, first, count, descriptors);
}

HWY_EXPORT(describePaintPatches);
void describePaintPatches(const PatchTask& task, const float* values, std::size_t first, std::size_t count,
                          Rows descriptors) {
  HWY_DYNAMIC_DISPATCH(describePaintPatches)(task, values, first, count, descriptors);
}

}  // namespace mcreg::detail::kernels
#endif
