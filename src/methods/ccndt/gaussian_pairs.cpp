// CCNDT's cost: a source Gaussian in each lane against every target Gaussian.
#include "kernels/targets.h"

#include <algorithm>

#include <mcreg/methods/ccndt/kernels.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "methods/ccndt/gaussian_pairs.cpp"
#include <hwy/foreach_target.h>

#include "kernels/boxes-inl.h"
#include "kernels/compress-inl.h"
#include "kernels/normal_equations-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// A packet of source Gaussians at a pose.
struct Moved {
  Mask live;
  Vec3 mean;
  Floats widest;  ///< With the blur.
  ConstRows colors;
};

/// The targets that matter to some lane, among up to kBlockSize.
struct Partners {
  HWY_INLINE Partners() {}

  std::int32_t indices[kBlockSize + kLanes];
  Floats color_distances[kBlockSize];  ///< Squared, or the task's `negligible`.
  std::size_t count;
};

/// Targets are sifted twice without a branch: a vector of them against the packet's box, then each against every lane.
HWY_INLINE void findPartners(const GaussianTask& task, const Moved& source, std::size_t first, Partners& partners) {
  const Box box = boxOf(source.mean, source.live);
  const Floats widest = all(largest(where(source.live, source.widest)));
  const std::size_t end = std::min(task.target_count, first + kBlockSize);
  std::size_t near = 0;
  for (std::size_t j = first; j < end; j += kWidth) {
    const Floats gap = squaredDistanceToBox(load3(task.target, j), all3(box.low), all3(box.high));
    const Mask reached =
        hn::And(firstLanes(end - j), gap < all(task.negligible) * (widest + load(task.target[kWidestRow] + j)));
    store(hn::BitCast(kInt, Compressor(reached)(hn::BitCast(kFloat, hn::Iota(kInt, static_cast<std::int32_t>(j))))),
          partners.indices + near);
    near += hn::CountTrue(kFloat, reached);
  }
  std::size_t count = 0;
  for (std::size_t n = 0; n < near; ++n) {
    const std::int32_t j = partners.indices[n];
    Floats color = zero();
    for (std::size_t c = 0; c < task.channel_count; ++c) {
      const Floats difference = load(source.colors[c]) - all(task.target[kColorRow + c][j]);
      color = hn::MulAdd(difference, difference, color);
    }
    color = hn::IfThenElse(hn::And(source.live, color <= all(task.color_reach)), color, all(task.negligible));
    const Vec3 d = source.mean - broadcast3(task.target, j);
    partners.indices[count] = j;
    partners.color_distances[count] = color;
    count +=
        any(dot(d, d) < (all(task.negligible) - color) * (source.widest + all(task.target[kWidestRow][j]))) ? 1 : 0;
  }
  partners.count = count;
}

/// With w = λ exp(-½ dᵀ M d) and u = M d, the term -w has the gradient w u in d and the Hessian w (M - u uᵀ). Turning
/// the source's covariance C adds -w (C u) × u to the torque.
PlainSums linearizeGaussians(const GaussianTask& task, const PlainPose& pose, std::size_t first, std::size_t count) {
  NormalEquations equations;
  Partners partners;
  const Floats least = exponential(all(-0.5F * task.negligible));
  for (std::size_t i = first; i < first + count; i += kWidth) {
    const Vec3 lever = rotate(pose, load3(task.source, i));
    const Moved source{firstLanes(first + count - i), lever + all3(pose.translation),
                       load(task.source[kWidestRow] + i) + all(task.blur_variance),
                       task.source.fromRow(kColorRow).fromColumn(i)};
    const Sym3 own = rotate(pose, loadSym(task.source.fromRow(kSpreadRow), i));
    const Sym3 blurred = own + scaledIdentity(all(task.blur_variance));

    Floats weight_sum = zero(), gain = zero();
    Vec3 force = zero3();
    Sym3 stiffness = scaledIdentity(zero()), scatter = stiffness;
    for (std::size_t block = 0; block < task.target_count; block += kBlockSize) {
      findPartners(task, source, block, partners);
      for (std::size_t n = 0; n < partners.count; ++n) {
        const std::int32_t j = partners.indices[n];
        const Vec3 d = source.mean - broadcast3(task.target, j);
        const Vec3 a = broadcast3(task.target.fromRow(kSpreadRow), j),
                   b = broadcast3(task.target.fromRow(kSpreadRow + 3), j);
        const Sym3 m = inverse(blurred + Sym3{a.x, a.y, a.z, b.x, b.y, b.z});
        const Vec3 u = m * d;
        const Floats q = dot(d, u) + partners.color_distances[n];
        const Floats w = where(q < all(task.negligible), exponential(all(-0.5F) * hn::Min(q, all(task.negligible))));
        const Vec3 pull = w * u;
        weight_sum = weight_sum + w;
        gain = gain + hn::Max(hn::Min(w, all(2) * (w - least)), zero());  // A term fades out, so no step sees a jump.
        force = force + pull;
        stiffness = stiffness + w * m;
        scatter = scatter + outer(pull, u);
      }
    }
    const Vec3 torque = cross({scatter.xx, scatter.xy, scatter.xz}, {own.xx, own.xy, own.xz}) +
                        cross({scatter.xy, scatter.yy, scatter.yz}, {own.xy, own.yy, own.yz}) +
                        cross({scatter.xz, scatter.yz, scatter.zz}, {own.xz, own.yz, own.zz});  // Σ w u × C u
    // Σ w u uᵀ is taken about its mean and only in part: the whole makes the Hessian indefinite far from the minimum,
    // and none of it makes steps far too short where Gaussians overlap.
    const Floats share = all(-1) / hn::Max(weight_sum, all(1e-20F));
    const Sym3 hessian = stiffness + all(-0.9F) * (scatter + outer(force, share * force));
    equations.add(lever, {zero() - gain, force, hessian});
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
