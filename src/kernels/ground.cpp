// The polar grid and the Gaussian process of the ground segmentation.
#include "kernels/targets.h"

#include <mcreg/segmentation/kernels.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ground.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// atan2(y, x) as a share of the full circle from the -x axis, on 0..1.
HWY_INLINE Floats turns(Floats x, Floats y) {
  const Floats ax = hn::Abs(x), ay = hn::Abs(y);
  const Floats t = hn::Min(ax, ay) / hn::Max(hn::Max(ax, ay), all(1e-30F)), t2 = t * t, t4 = t2 * t2;
  // atan(t) / 2π by a minimax polynomial, right to 3·10⁻⁷ of a circle.
  const Floats even = hn::MulAdd(hn::MulAdd(all(0.00837893909F), t4, all(0.0308028584F)), t4, all(0.159151317F));
  const Floats odd = hn::MulAdd(hn::MulAdd(all(-0.00186509848F), t4, all(-0.0185297205F)), t4, all(-0.0529385598F));
  const Floats octant = t * hn::MulAdd(odd, t2, even);
  const Floats quadrant = hn::IfThenElse(ay > ax, all(0.25F) - octant, octant);
  return all(0.5F) + hn::CopySign(hn::IfThenElse(x < zero(), all(0.5F) - quadrant, quadrant), y);
}

HWY_INLINE Floats indexBelow(Floats value, std::int32_t limit) {
  return hn::Min(hn::Floor(value), all(static_cast<float>(limit - 1)));
}

void binPolar(const PlainPose& pose, const PolarGrid& grid, Rows points, std::size_t count, float* ranges,
              std::int32_t* bins) {
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Vec3 p = rotate(pose, load3(points, i)) + all3(pose.translation);
    const Floats range = hn::Sqrt(hn::MulAdd(p.x, p.x, p.y * p.y));
    const Floats sector = indexBelow(turns(p.x, p.y) * all(static_cast<float>(grid.sectors)), grid.sectors);
    const Floats ring = indexBelow(range * all(grid.inverse_ring_width), grid.rings);
    const Floats bin = hn::MulAdd(sector, all(static_cast<float>(grid.rings)), ring);
    store3(p, points, i);
    store(range, ranges + i);
    store(hn::ConvertTo(kInt, hn::IfThenElse(isNumber(range), bin, all(static_cast<float>(grid.size())))), bins + i);
  }
}

/// Each product waits for the one before it, so several vectors from column `first` go together.
template <std::size_t Vectors>
HWY_INLINE void observeColumns(const PlainProcess& process, std::size_t site, float deviation, float surprise,
                               std::size_t first) {
  Floats rows[Vectors];
  for (std::size_t v = 0; v < Vectors; ++v) {
    // Correlations are cut off at e⁻²⁰: smaller ones would only breed denormals.
    const Floats gap = load(process.sites + first + v * kWidth) - all(process.sites[site]);
    rows[v] = all(process.signal_variance) * exponential(hn::Max(all(process.sharpness) * gap * gap, all(-20)));
  }
  for (std::size_t k = 0; k < process.observed; ++k) {
    for (std::size_t v = 0; v < Vectors; ++v)
      rows[v] = hn::NegMulAdd(all(process.factor[k][site]), load(process.factor[k] + first + v * kWidth), rows[v]);
  }
  for (std::size_t v = 0, i = first; v < Vectors; ++v, i += kWidth) {
    const Floats row = where(hn::Abs(rows[v]) > all(1e-12F), rows[v]) / all(deviation);
    store(row, process.factor[process.observed] + i);
    store(hn::MulAdd(all(surprise), row, load(process.means + i)), process.means + i);
    store(hn::Max(zero(), hn::NegMulAdd(row, row, load(process.variances + i))), process.variances + i);
  }
}

void observeSite(const PlainProcess& process, std::size_t site, float deviation, float surprise) {
  std::size_t i = 0;
  for (; i + 8 * kWidth <= padded(process.size); i += 8 * kWidth)
    observeColumns<8>(process, site, deviation, surprise, i);
  for (; i + 4 * kWidth <= padded(process.size); i += 4 * kWidth)
    observeColumns<4>(process, site, deviation, surprise, i);
  for (; i + 2 * kWidth <= padded(process.size); i += 2 * kWidth)
    observeColumns<2>(process, site, deviation, surprise, i);
  if (i < process.size) observeColumns<1>(process, site, deviation, surprise, i);
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(observeSite);
void observeSite(const PlainProcess& process, std::size_t site, float deviation, float surprise) {
  HWY_DYNAMIC_DISPATCH(observeSite)(process, site, deviation, surprise);
}

HWY_EXPORT(binPolar);
void binPolar(const PlainPose& pose, const PolarGrid& grid, Rows points, std::size_t count, float* ranges,
              std::int32_t* bins) {
  HWY_DYNAMIC_DISPATCH(binPolar)(pose, grid, points, count, ranges, bins);
}

}  // namespace mcreg::detail::kernels
#endif
