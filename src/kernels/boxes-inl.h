// Boxes along the axes.
#if defined(MCREG_KERNELS_BOXES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_BOXES_INL_H
#undef MCREG_KERNELS_BOXES_INL_H
#else
#define MCREG_KERNELS_BOXES_INL_H
#endif

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

struct Box {
  float low[3], high[3];
};

/// Around the points in the lanes of `live`. With none, it is far from everything.
HWY_INLINE Box boxOf(const Vec3& points, Mask live) {
  const Floats coordinates[3] = {points.x, points.y, points.z};
  Box box{};
  for (int k = 0; k < 3; ++k) {
    box.low[k] = least(hn::IfThenElse(live, coordinates[k], all(1e30F)));
    box.high[k] = largest(hn::IfThenElse(live, coordinates[k], all(-1e30F)));
  }
  return box;
}

HWY_INLINE Floats squaredDistanceToBox(const Vec3& p, const Vec3& low, const Vec3& high) {
  const Vec3 gap = p - Vec3{hn::Min(high.x, hn::Max(low.x, p.x)), hn::Min(high.y, hn::Max(low.y, p.y)),
                            hn::Min(high.z, hn::Max(low.z, p.z))};
  return dot(gap, gap);
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
