// The GICP cost over matched points, with the channel residual.
#include "kernels/targets.h"

#include <mcreg/covariance/kernels.h>

#include <limits>

#include "kernels/point_pairs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/point_pairs.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "kernels/normal_equations-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

void transformPoints(const PlainPose& pose, ConstRows points, std::size_t count, Rows moved) {
  for (std::size_t i = 0; i < count; i += kWidth) {
    store3(rotate(pose, load3(points, i)) + all3(pose.translation), moved, i);
  }
}

HWY_INLINE Floats numberWhere(Mask mask, Floats value) {
  return hn::IfThenElse(mask, value, all(std::numeric_limits<float>::quiet_NaN()));
}

void gatherPairs(const PairTask& task, const PlainPose& pose, const std::int32_t* matches, std::size_t first,
                 std::size_t count, Rows pairs) {
  const PlainSurface &source = task.source, &target = task.target;
  for (std::size_t done = 0; done < count; done += kWidth) {
    const std::size_t i = first + done;
    const Ints index = load(matches + done);
    const Mask matched = hn::And(firstLanes(count - done), hn::RebindMask(kFloat, index > hn::Set(kInt, -1)));
    const Ints j = hn::Max(index, hn::Zero(kInt));

    const Vec3 b = gather3(target.positions, j);
    const Vec3 d = where(matched, rotate(pose, load3(source.positions, i)) + all3(pose.translation) - b);
    Sym3 information = scaledIdentity(all(1));
    if (!task.point_to_point) {
      information = inverse(gatherSym(target.shapes.fromRow(kCovarianceRow), j) +
                            rotate(pose, loadSym(source.shapes.fromRow(kCovarianceRow), i)));
    }
    information = where(matched, all(1)) * information;
    store3(b, pairs.fromRow(kMatchRow), i);
    storeSym(information, pairs.fromRow(kInformationRow), i);
    store(numberWhere(matched, dot(d, information * d)), pairs[kMahalanobisRow] + i);

    const Mask near = hn::And(matched, dot(d, d) < all(task.channel_reach * task.channel_reach));
    for (std::size_t t = 0; t < task.term_count; ++t) {
      const std::size_t c = task.terms[t].channel;
      // The mean of both gradients makes the extrapolation exact to second order, and the same both ways.
      const Vec3 slope =
          all(0.5F) * (gather3(target.shapes.fromRow(kGradientRow + 3 * c), j) +
                       all(task.terms[t].gain) * rotate(pose, load3(source.shapes.fromRow(kGradientRow + 3 * c), i)));
      const Mask usable = hn::And(near, isNumber(load(source.channels[c] + i)));
      store3(slope, pairs.fromRow(kSlopeRow + 4 * t), i);
      store(numberWhere(usable, gather(target.channels[c], j)), pairs[kSlopeRow + 4 * t + 3] + i);
    }
  }
}

/// ρ(q) / 2 and ρ'(q).
struct Loss {
  Floats cost, weight;
};

HWY_INLINE Loss loss(const RobustKernel& kernel, Floats q) {
  if (kernel.sharpness == 0) return {all(0.5F * kernel.weight) * q, all(kernel.weight)};
  const Floats growth = hn::MulAdd(all(kernel.sharpness), hn::Max(q, zero()), all(1));
  return {all(0.5F * kernel.weight / kernel.sharpness) * hn::Log(kFloat, growth), all(kernel.weight) / growth};
}

PlainSums linearizePairs(const PairTask& task, const PlainPose& pose, ConstRows pairs, std::size_t first,
                         std::size_t count) {
  NormalEquations equations;
  for (std::size_t i = first; i < first + count; i += kWidth) {
    const Mask matched = isNumber(load(pairs[kMahalanobisRow] + i));
    const Vec3 lever = where(matched, rotate(pose, load3(task.source.positions, i)));
    const Vec3 d = where(matched, lever + all3(pose.translation) - load3(pairs.fromRow(kMatchRow), i));
    const Sym3 information = loadSym(pairs.fromRow(kInformationRow), i);
    const Vec3 pull = information * d;
    const Loss geometry = loss(task.kernel, dot(d, pull));
    PointTerm term{geometry.cost, geometry.weight * pull, geometry.weight * information};

    for (std::size_t t = 0; t < task.term_count; ++t) {
      const ChannelTerm& channel = task.terms[t];
      const Floats value = load(pairs[kSlopeRow + 4 * t + 3] + i);
      const Mask usable = isNumber(value);
      const Vec3 slope = where(usable, load3(pairs.fromRow(kSlopeRow + 4 * t), i));
      const Floats expected =
          hn::MulAdd(all(channel.gain), load(task.source.channels[channel.channel] + i), all(channel.offset));
      const Floats residual = where(usable, value + dot(slope, d) - expected);
      const Loss mismatch = loss(channel.kernel, residual * residual);
      const Vec3 weighted = mismatch.weight * slope;
      term = {term.cost + mismatch.cost, term.gradient + residual * weighted, term.hessian + outer(slope, weighted)};
    }
    equations.add(lever, term);
  }
  return equations.totals();
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(transformPoints);
void transformPoints(const PlainPose& pose, ConstRows points, std::size_t count, Rows moved) {
  HWY_DYNAMIC_DISPATCH(transformPoints)(pose, points, count, moved);
}

HWY_EXPORT(gatherPairs);
void gatherPairs(const PairTask& task, const PlainPose& pose, const std::int32_t* matches, std::size_t first,
                 std::size_t count, Rows pairs) {
  HWY_DYNAMIC_DISPATCH(gatherPairs)(task, pose, matches, first, count, pairs);
}

HWY_EXPORT(linearizePairs);
PlainSums linearizePairs(const PairTask& task, const PlainPose& pose, ConstRows pairs, std::size_t first,
                         std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(linearizePairs)(task, pose, pairs, first, count);
}

}  // namespace mcreg::detail::kernels
#endif
