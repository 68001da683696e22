// The eigenvectors of a covariance in each lane.
#if defined(MCREG_KERNELS_AXES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_AXES_INL_H
#undef MCREG_KERNELS_AXES_INL_H
#else
#define MCREG_KERNELS_AXES_INL_H
#endif

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// Principal axes and variances, largest first.
struct Axes {
  HWY_INLINE Axes() {}  // As for Vec3.

  Vec3 axis[3];
  Floats variance[3];
  Floats trace;
};

/// The Jacobi rotation that zeroes entry (p, q); r is the third index.
HWY_INLINE void jacobi(Axes& axes, int p, int q, Floats& pq, Floats& rp, Floats& rq) {
  const Floats half_gap = all(0.5F) * (axes.variance[q] - axes.variance[p]);
  const Floats hypotenuse = hn::Sqrt(half_gap * half_gap + pq * pq + all(1e-24F));
  const Floats t = pq / (half_gap + hn::CopySign(hypotenuse, half_gap));
  const Floats tangent = where(hn::Abs(t) > all(1e-8F), t);  // Smaller turns would only breed denormals.
  const Floats c = all(1) / hn::Sqrt(hn::MulAdd(tangent, tangent, all(1))), s = tangent * c;
  axes.variance[p] = axes.variance[p] - tangent * pq;
  axes.variance[q] = axes.variance[q] + tangent * pq;
  pq = zero();
  const Floats old_rp = rp;
  rp = c * old_rp - s * rq;
  rq = s * old_rp + c * rq;
  const Vec3 old_p = axes.axis[p];
  axes.axis[p] = c * old_p - s * axes.axis[q];
  axes.axis[q] = s * old_p + c * axes.axis[q];
}

HWY_INLINE void swapWhere(Mask mask, Floats& a, Floats& b) {
  const Floats old_a = a;
  a = hn::IfThenElse(mask, b, a);
  b = hn::IfThenElse(mask, old_a, b);
}

HWY_INLINE void sortTwo(Axes& axes, int p, int q) {
  const Mask wrong = axes.variance[p] < axes.variance[q];
  swapWhere(wrong, axes.variance[p], axes.variance[q]);
  swapWhere(wrong, axes.axis[p].x, axes.axis[q].x);
  swapWhere(wrong, axes.axis[p].y, axes.axis[q].y);
  swapWhere(wrong, axes.axis[p].z, axes.axis[q].z);
}

/// Jacobi's method stays orthonormal on collinear and coincident points, where the closed form does not. Each rotation
/// waits for its roots and quotients, so several packets take turns. The covariances are overwritten.
HWY_INLINE void findPrincipalAxes(Sym3* covariances, std::size_t packets, Axes* axes) {
  for (std::size_t p = 0; p < packets; ++p) {
    Sym3& m = covariances[p];
    axes[p].trace = m.xx + m.yy + m.zz + all(1e-30F);
    m = (all(1) / axes[p].trace) * m;
    axes[p].axis[0] = {all(1), zero(), zero()};
    axes[p].variance[0] = m.xx;
    axes[p].axis[1] = {zero(), all(1), zero()};
    axes[p].variance[1] = m.yy;
    axes[p].axis[2] = {zero(), zero(), all(1)};
    axes[p].variance[2] = m.zz;
  }
  Sym3* const m = covariances;
  for (int sweep = 0; sweep < 3; ++sweep) {
    for (std::size_t p = 0; p < packets; ++p) jacobi(axes[p], 0, 1, m[p].xy, m[p].xz, m[p].yz);
    for (std::size_t p = 0; p < packets; ++p) jacobi(axes[p], 0, 2, m[p].xz, m[p].xy, m[p].yz);
    for (std::size_t p = 0; p < packets; ++p) jacobi(axes[p], 1, 2, m[p].yz, m[p].xy, m[p].xz);
  }
  for (std::size_t p = 0; p < packets; ++p) {
    sortTwo(axes[p], 0, 1);
    sortTwo(axes[p], 1, 2);
    sortTwo(axes[p], 0, 1);
    for (Floats& variance : axes[p].variance) variance = hn::Max(variance, zero()) * axes[p].trace;
  }
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
