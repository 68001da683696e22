// The GICP cost over matched points, with the channel residual.
#include "kernels/targets.h"

#include <mcreg/covariance/kernels.h>

#include <limits>

#include <mcreg/optimizer/kernels.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/point_pairs.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>

#include "kernels/normal_equations-inl.h"
#include "kernels/quads-inl.h"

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

HWY_INLINE Sym3 covarianceOf(const Packet& shapes) {
  const Quad first = shapes.quad(kCovarianceField), rest = shapes.quad(kCovarianceField + 4);
  return {first.vector.x, first.vector.y, first.vector.z, first.last, rest.vector.x, rest.vector.y};
}

void gatherPairs(const PairTask& task, const PlainPose& pose, const std::int32_t* matches, std::size_t first,
                 std::size_t count, Tiles<float> pairs) {
  const PlainSurface &source = task.source, &target = task.target;
  for (std::size_t k = 0; k < count; ++k) {  // A record has one or two cache lines, and they are asked for in no order.
    const float* record = target.shapes[matches[k] < 0 ? 0 : matches[k]];
    __builtin_prefetch(record);
    __builtin_prefetch(record + target.shapes.stride - 1);
  }
  for (std::size_t done = 0; done < count; done += kWidth) {
    const std::size_t i = first + done;
    const Rows tile = pairs.at(i);
    const Ints index = load(matches + done);
    const Mask matched = hn::And(firstLanes(count - done), hn::RebindMask(kFloat, index > hn::Set(kInt, -1)));
    std::int32_t j[kWidth];
    store(choose(matched, index, hn::Zero(kInt)), j);
    const Packet theirs(target.shapes, j);

    const Vec3 b = theirs.quad(kPositionField).vector;
    const Vec3 d = where(matched, rotate(pose, load3(source.positions, i)) + all3(pose.translation) - b);
    Sym3 information = scaledIdentity(all(1));
    const Packet own(source.shapes[i], source.shapes.stride * sizeof(float));
    if (!task.point_to_point) information = inverse(covarianceOf(theirs) + rotate(pose, covarianceOf(own)));
    information = where(matched, all(1)) * information;
    store3(b, tile.fromRow(kMatchRow), 0);
    storeSym(information, tile.fromRow(kInformationRow), 0);
    store(numberWhere(matched, dot(d, information * d)), tile[kMahalanobisRow]);

    const Mask near = hn::And(matched, dot(d, d) < all(task.channel_reach * task.channel_reach));
    for (std::size_t t = 0; t < task.term_count; ++t) {
      const std::size_t field = gradientField(task.terms[t].channel);
      const Quad there = theirs.quad(field), here = own.quad(field);
      // The mean of both gradients makes the extrapolation exact to second order, and the same both ways.
      const Vec3 slope = all(0.5F) * (there.vector + all(task.terms[t].gain) * rotate(pose, here.vector));
      store3(slope, tile.fromRow(kSlopeRow + 4 * t), 0);
      store(numberWhere(hn::And(near, isNumber(here.last)), there.last), tile[kSlopeRow + 4 * t + 3]);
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

PlainSums linearizePairs(const PairTask& task, const PlainPose& pose, Tiles<const float> pairs, std::size_t first,
                         std::size_t count) {
  NormalEquations equations;
  for (std::size_t i = first; i < first + count; i += kWidth) {
    const ConstRows tile = pairs.at(i);
    const Mask matched = isNumber(load(tile[kMahalanobisRow]));
    const Vec3 lever = where(matched, rotate(pose, load3(task.source.positions, i)));
    const Vec3 d = where(matched, lever + all3(pose.translation) - load3(tile.fromRow(kMatchRow), 0));
    const Sym3 information = loadSym(tile.fromRow(kInformationRow), 0);
    const Vec3 pull = information * d;
    const Loss geometry = loss(task.kernel, dot(d, pull));
    PointTerm term{geometry.cost, geometry.weight * pull, geometry.weight * information};

    for (std::size_t t = 0; t < task.term_count; ++t) {
      const ChannelTerm& channel = task.terms[t];
      const Floats value = load(tile[kSlopeRow + 4 * t + 3]);
      const Mask usable = isNumber(value);
      const Vec3 slope = where(usable, load3(tile.fromRow(kSlopeRow + 4 * t), 0));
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
                 std::size_t count, Tiles<float> pairs) {
  HWY_DYNAMIC_DISPATCH(gatherPairs)(task, pose, matches, first, count, pairs);
}

HWY_EXPORT(linearizePairs);
PlainSums linearizePairs(const PairTask& task, const PlainPose& pose, Tiles<const float> pairs, std::size_t first,
                         std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(linearizePairs)(task, pose, pairs, first, count);
}

}  // namespace mcreg::detail::kernels
#endif
