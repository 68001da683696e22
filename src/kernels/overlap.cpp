// How two surfaces agree at matched points, and along which motions.
#include "kernels/targets.h"

#include <mcreg/core/thresholds.h>
#include <mcreg/covariance/kernels.h>

#include "kernels/overlap.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/overlap.cpp"
#include <hwy/foreach_target.h>

#include "kernels/normal_equations-inl.h"
#include "kernels/quads-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// (a bᵀ + b aᵀ) / 2.
HWY_INLINE Sym3 symmetric(const Vec3& a, const Vec3& b) { return all(0.5F) * (outer(a, b) + outer(b, a)); }

HWY_INLINE Floats likelihood(Floats gap, Floats roughness, float sigma) {
  return exponential(all(-0.5F) * hn::Min(gap * gap / (roughness + all(sigma * sigma)), all(60)));
}

struct Texture {
  Sym3 support, total;
};

/// Gradients are in units of σ for each voxel; a point with a strong one counts as much as a normal.
/// Shading, vignetting and the fall of a return with range have the same slope a few voxels away, and paint has not.
/// So one factor of each product is taken less the gradient there, which leaves the mean for paint and 0 for them.
HWY_INLINE Texture compareChannels(const OverlapTask& task, const OverlapPairs& pairs, std::size_t i, const Vec3& d,
                                   Rows values) {
  const Packet own(task.source, pairs.source + i), own_aside(task.source, pairs.source_aside + i);
  const Packet theirs(task.target, pairs.target + i), theirs_aside(task.target, pairs.target_aside + i);
  Sym3 support = scaledIdentity(zero()), total = support;
  Floats strength = all(static_cast<float>(task.channel_count));
  for (std::size_t k = 0; k < task.channel_count; ++k) {
    const ChannelScales& scales = task.channels[k];
    const std::size_t field = gradientField(scales.channel);
    const Quad here = own.quad(field), there = theirs.quad(field);
    store(here.last, values[2 * k] + i);
    store(there.last + dot(d, there.vector), values[2 * k + 1] + i);
    const Mask present = isNumber(here.last + there.last);
    const Floats own_scale = where(present, all(scales.source)), their_scale = where(present, all(scales.target));
    const Vec3 a = own_scale * rotate(task.pose, here.vector), b = their_scale * there.vector;
    const Vec3 a_detail = a - own_scale * rotate(task.pose, own_aside.quad(field).vector);
    const Vec3 b_detail = b - their_scale * theirs_aside.quad(field).vector;
    total = total + symmetric(a, a_detail) + symmetric(b, b_detail);
    support = support + symmetric(a, b_detail) + symmetric(b, a_detail);
    strength = hn::MulAdd(all(0.5F), dot(a, a) + dot(b, b), strength);
  }
  return {all(0.5F) / strength * support, all(0.5F) / strength * total};
}

void comparePairs(const OverlapTask& task, const OverlapPairs& pairs, Rows found, PlainSums* forms) {
  NormalEquations sums[kForms];
  const Floats reach = all(kOnSurface * kOnSurface * task.voxel * task.voxel);
  for (std::size_t i = 0; i < pairs.count; i += kWidth) {
    const Packet own(task.source, pairs.source + i), theirs(task.target, pairs.target + i);
    const Vec3 lever = rotate(task.pose, own.quad(kPositionField).vector);
    const Vec3 d = lever + all3(task.pose.translation) - theirs.quad(kPositionField).vector;
    const Quad own_normal = own.quad(kNormalField), their_normal = theirs.quad(kNormalField);  // And roughness.
    const Vec3 b = their_normal.vector, turned = rotate(task.pose, own_normal.vector);
    const Vec3 a = hn::CopySign(all(1), dot(turned, b)) * turned, gap = dot(d, b) * b;
    const Mask near = hn::And(firstLanes(pairs.count - i), dot(d - gap, d - gap) <= reach);

    const Floats across = all(0.5F) * dot(d, a + b), roughness = own_normal.last + their_normal.last;
    const Floats alike = dot(a, b) * dot(a, b), weight = where(near, load(pairs.weights + i));
    const Floats fit = where(near, likelihood(across, roughness, kExactFit * task.voxel));
    const Floats inlier = weight * likelihood(across, roughness, kLooseFit * task.voxel) * alike * alike;
    store(where(near, all(1)), found[kNearRow] + i);
    store(where(hn::And(near, dot(d, d) <= reach), all(1)), found[kOnSurfaceRow] + i);
    store(fit, found[kFitRow] + i);
    store(inlier, found[kInlierRow] + i);
    store(dot(d, d), found[kSquaredDistanceRow] + i);
    store3(lever, found.fromRow(kLeverRow), i);
    store3(gap, found.fromRow(kGapRow), i);

    sums[kMotion].addForm(lever, scaledIdentity(where(near, all(1))));
    // The product of the two clouds' own normals loses their noise in the mean, where n nᵀ would count it as shape.
    sums[kShapeSupport].addForm(lever, inlier * symmetric(a, b));
    sums[kShapeConflict].addForm(lever, all(0.5F) * (weight - inlier) * (outer(a, a) + outer(b, b)));
    if (task.channel_count == 0) continue;
    const Texture texture = compareChannels(task, pairs, i, d, found.fromRow(kValueRow));
    sums[kTextureSupport].addForm(lever, fit * texture.support);
    sums[kTextureTotal].addForm(lever, where(near, all(1)) * texture.total);
  }
  for (std::size_t form = 0; form < kForms; ++form) forms[form] = sums[form].totals();
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(comparePairs);
void comparePairs(const OverlapTask& task, const OverlapPairs& pairs, Rows found, PlainSums* forms) {
  HWY_DYNAMIC_DISPATCH(comparePairs)(task, pairs, found, forms);
}

}  // namespace mcreg::detail::kernels
#endif
