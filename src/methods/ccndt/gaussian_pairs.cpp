// CCNDT's cost: a source Gaussian in each lane against every target Gaussian.
#include "kernels/targets.h"

#include "methods/ccndt/gaussian_pairs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/ccndt/gaussian_pairs.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "kernels/normal_equations-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

constexpr float kNegligible = 28;  // dᵀ M d beyond which a term is under a millionth.

HWY_INLINE Floats trace(const Sym3& m) { return m.xx + m.yy + m.zz; }

/// With w = λ exp(-½ dᵀ M d) and u = M d, the term -w has the gradient w u in d and the Hessian w (M - u uᵀ). Turning
/// the source's covariance C adds -w (C u) × u to the torque.
PlainSums linearizeGaussians(const GaussianTask& task, const PlainPose& pose, std::size_t first, std::size_t count) {
  NormalEquations equations;
  for (std::size_t i = first; i < first + count; i += kWidth) {
    const Mask live = firstLanes(first + count - i);
    const Vec3 lever = rotate(pose, load3(task.source, i));
    const Vec3 mean = lever + all3(pose.translation);
    const Sym3 own = rotate(pose, loadSym(task.source.fromRow(3), i));
    const Sym3 blurred = own + scaledIdentity(all(task.blur_variance));
    const Floats own_reach = all(kNegligible) * (trace(own) + all(task.blur_variance));

    Floats weight_sum = zero();
    Vec3 force = zero3(), torque = zero3();
    Sym3 stiffness = scaledIdentity(zero()), scatter = stiffness;
    for (std::size_t j = 0; j < task.target_count; ++j) {
      float entry[9];
      for (std::size_t row = 0; row < 9; ++row) entry[row] = task.target[row][j];
      const Floats likeness = where(live, load(task.weights[j] + i));
      const Vec3 d = mean - all3(entry);
      const Floats reach = own_reach + all(kNegligible * (entry[3] + entry[6] + entry[8]));
      if (!any(hn::And(likeness > zero(), dot(d, d) < reach))) continue;

      const Sym3 m = inverse(
          blurred + Sym3{all(entry[3]), all(entry[4]), all(entry[5]), all(entry[6]), all(entry[7]), all(entry[8])});
      const Vec3 u = m * d;
      const Floats q = dot(d, u);
      const Floats w =
          where(q < all(kNegligible), likeness * hn::Exp(kFloat, all(-0.5F) * hn::Min(q, all(kNegligible))));
      const Vec3 pull = w * u;
      weight_sum = weight_sum + w;
      force = force + pull;
      torque = torque + cross(pull, own * u);
      stiffness = stiffness + w * m;
      scatter = scatter + outer(pull, u);
    }
    // Σ w u uᵀ is taken about its mean and only in part: the whole makes the Hessian indefinite far from the minimum,
    // and none of it makes steps far too short where Gaussians overlap.
    const Floats share = all(-1) / hn::Max(weight_sum, all(1e-20F));
    const Sym3 hessian = stiffness + all(-0.9F) * (scatter + outer(force, share * force));
    equations.add(lever, {zero() - weight_sum, force, hessian});
    equations.addTorque(torque);
  }
  return equations.totals();
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(linearizeGaussians);
PlainSums linearizeGaussians(const GaussianTask& task, const PlainPose& pose, std::size_t first, std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(linearizeGaussians)(task, pose, first, count);
}

}  // namespace mcreg::detail::kernels
#endif
