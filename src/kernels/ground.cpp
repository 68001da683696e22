// The polar grid and the Gaussian process of the ground segmentation.
#include "kernels/targets.h"

#include <mcreg/segmentation/kernels.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/ground.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// atan2(y, x) as a share of the full circle from the -x axis, on 0..1.
HWY_INLINE Floats turns(Floats x, Floats y) {
  const Floats ax = hn::Abs(x), ay = hn::Abs(y);
  const Floats octant = hn::Atan(kFloat, hn::Min(ax, ay) / hn::Max(hn::Max(ax, ay), all(1e-30F))) * all(0.159154943F);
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

void observeSite(const PlainProcess& process, std::size_t site, float deviation, float surprise) {
  for (std::size_t i = 0; i < process.size; i += kWidth) {
    // Correlations are cut off at e⁻²⁰: smaller ones would only breed denormals.
    const Floats gap = load(process.sites + i) - all(process.sites[site]);
    Floats row = all(process.signal_variance) * hn::Exp(kFloat, hn::Max(all(process.sharpness) * gap * gap, all(-20)));
    for (std::size_t k = 0; k < process.observed; ++k)
      row = hn::NegMulAdd(all(process.factor[k][site]), load(process.factor[k] + i), row);
    row = where(hn::Abs(row) > all(1e-12F), row) / all(deviation);
    store(row, process.factor[process.observed] + i);
    store(hn::MulAdd(all(surprise), row, load(process.means + i)), process.means + i);
    store(hn::Max(zero(), hn::NegMulAdd(row, row, load(process.variances + i))), process.variances + i);
  }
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
