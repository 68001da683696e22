// Covariances within the tangent plane, for one point in each lane.
#if defined(MCREG_KERNELS_PLANE_MOMENTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_PLANE_MOMENTS_INL_H
#undef MCREG_KERNELS_PLANE_MOMENTS_INL_H
#else
#define MCREG_KERNELS_PLANE_MOMENTS_INL_H
#endif

#include "kernels/axes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

struct Sym2 {
  Floats uu, uv, vv;
};

/// Weighted moments of points in the tangent plane.
struct PlaneMoments {
  Floats weight, u, v;
  Sym2 second;

  HWY_INLINE void add(Floats w, Floats pu, Floats pv) {
    const Floats wu = w * pu, wv = w * pv;
    weight = weight + w;
    u = u + wu;
    v = v + wv;
    second = {hn::MulAdd(wu, pu, second.uu), hn::MulAdd(wu, pv, second.uv), hn::MulAdd(wv, pv, second.vv)};
  }
  HWY_INLINE Sym2 covariance() const {
    const Floats scale = all(1) / weight, mu = u * scale, mv = v * scale;
    return {second.uu * scale - mu * mu, second.uv * scale - mu * mv, second.vv * scale - mv * mv};
  }
};

HWY_INLINE PlaneMoments noMoments() { return {zero(), zero(), zero(), {zero(), zero(), zero()}}; }

/// Ω = Σ_w^-½ Σ_t Σ_w^-½ (5.5), with its eigenvalues raised to `floor`. Adding the same guard to both covariances
/// gives Ω = 1 across a line of neighbours, about which they say nothing.
HWY_INLINE Sym2 normalize(const Sym2& weighted, const Axes& axes, float floor) {
  const Floats guard = hn::MulAdd(all(1e-5F), axes.variance[0], all(1e-18F));
  const Floats wu = axes.variance[0] + guard, wv = axes.variance[1] + guard;
  const Sym2 omega = {(weighted.uu + guard) / wu, weighted.uv / hn::Sqrt(wu * wv), (weighted.vv + guard) / wv};
  const Floats middle = all(0.5F) * (omega.uu + omega.vv), half_gap = all(0.5F) * (omega.uu - omega.vv);
  const Floats radius = hn::Sqrt(half_gap * half_gap + omega.uv * omega.uv + all(1e-20F));
  const Floats large = hn::Max(middle + radius, all(floor)), small = hn::Max(middle - radius, all(floor));
  const Floats shrink = all(0.5F) * (large - small) / radius, centre = all(0.5F) * (large + small);
  return {centre + shrink * half_gap, shrink * omega.uv, centre - shrink * half_gap};
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
