// Small vectors and matrices whose entries are SIMD vectors: one problem in each lane.
// Highway includes this file once for each instruction set, hence the toggled guard.
#if defined(MCREG_KERNELS_LANES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_LANES_INL_H
#undef MCREG_KERNELS_LANES_INL_H
#else
#define MCREG_KERNELS_LANES_INL_H
#endif

#include <hwy/highway.h>
#include <mcreg/core/rows.h>

#include <initializer_list>

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using FloatTag = hn::CappedTag<float, kLanes>;
using IntTag = hn::RebindToSigned<FloatTag>;
using Floats = hn::Vec<FloatTag>;
using Ints = hn::Vec<IntTag>;
using Mask = hn::Mask<FloatTag>;
inline constexpr FloatTag kFloat;
inline constexpr IntTag kInt;
inline constexpr std::size_t kWidth = hn::MaxLanes(FloatTag{});

HWY_INLINE Floats all(float value) { return hn::Set(kFloat, value); }
HWY_INLINE Floats zero() { return hn::Zero(kFloat); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(kFloat, from); }
HWY_INLINE Ints load(const std::int32_t* from) { return hn::LoadU(kInt, from); }
HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, kFloat, to); }
HWY_INLINE void store(Ints value, std::int32_t* to) { hn::StoreU(value, kInt, to); }
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(kFloat, mask); }
HWY_INLINE Mask isNumber(Floats value) { return hn::Eq(value, value); }
HWY_INLINE Floats where(Mask mask, Floats value) { return hn::IfThenElseZero(mask, value); }
HWY_INLINE Ints choose(Mask mask, Ints yes, Ints no) { return hn::IfThenElse(hn::RebindMask(kInt, mask), yes, no); }
HWY_INLINE float total(Floats value) { return hn::GetLane(hn::SumOfLanes(kFloat, value)); }
HWY_INLINE float least(Floats value) { return hn::GetLane(hn::MinOfLanes(kFloat, value)); }
HWY_INLINE float largest(Floats value) { return hn::GetLane(hn::MaxOfLanes(kFloat, value)); }

/// eˣ = 2ⁿ 2ᶠ for |x| < 87, with a minimax polynomial for the fraction. Its relative error is 10⁻⁷ (2 + |x|).
HWY_INLINE Floats exponential(Floats x) {
  const Floats power = x * all(1.44269504F), n = hn::Floor(power), f = power - n;
  Floats sum = all(0.0018671307F);
  for (const float c : {0.00901702896F, 0.0557999141F, 0.24016445F, 0.693151312F, 1.0F})
    sum = hn::MulAdd(sum, f, all(c));
  return hn::BitCast(kFloat, hn::BitCast(kInt, sum) + hn::ShiftLeft<23>(hn::ConvertTo(kInt, n)));
}

/// The lanes that hold one of `remaining` items.
HWY_INLINE Mask firstLanes(std::size_t remaining) {
  return hn::FirstN(kFloat, remaining < kWidth ? remaining : kWidth);
}

struct Vec3 {
  // Written out, because GCC compiles an implicit constructor without this file's instruction set, and on ARM then
  // cannot inline those of the members.
  HWY_INLINE Vec3() {}
  HWY_INLINE Vec3(Floats xs, Floats ys, Floats zs) : x(xs), y(ys), z(zs) {}

  Floats x, y, z;
};

HWY_INLINE Vec3 operator+(const Vec3& a, const Vec3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE Vec3 operator-(const Vec3& a, const Vec3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Vec3 operator*(Floats s, const Vec3& a) { return {s * a.x, s * a.y, s * a.z}; }
HWY_INLINE Floats dot(const Vec3& a, const Vec3& b) { return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z)); }
HWY_INLINE Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
HWY_INLINE Vec3 where(Mask mask, const Vec3& a) { return {where(mask, a.x), where(mask, a.y), where(mask, a.z)}; }
HWY_INLINE Vec3 all3(const float* v) { return {all(v[0]), all(v[1]), all(v[2])}; }
HWY_INLINE Vec3 zero3() { return {zero(), zero(), zero()}; }
HWY_INLINE Vec3 load3(ConstRows rows, std::size_t i) {
  return {load(rows[0] + i), load(rows[1] + i), load(rows[2] + i)};
}
HWY_INLINE Vec3 broadcast3(ConstRows rows, std::size_t j) {
  return {all(rows[0][j]), all(rows[1][j]), all(rows[2][j])};
}
HWY_INLINE void store3(const Vec3& v, Rows rows, std::size_t i) {
  store(v.x, rows[0] + i);
  store(v.y, rows[1] + i);
  store(v.z, rows[2] + i);
}

/// A symmetric 3 x 3 matrix.
struct Sym3 {
  HWY_INLINE Sym3() {}
  HWY_INLINE Sym3(Floats a, Floats b, Floats c, Floats d, Floats e, Floats f)
      : xx(a), xy(b), xz(c), yy(d), yz(e), zz(f) {}

  Floats xx, xy, xz, yy, yz, zz;
};

HWY_INLINE Sym3 operator+(const Sym3& a, const Sym3& b) {
  return {a.xx + b.xx, a.xy + b.xy, a.xz + b.xz, a.yy + b.yy, a.yz + b.yz, a.zz + b.zz};
}
HWY_INLINE Sym3 operator*(Floats s, const Sym3& a) {
  return {s * a.xx, s * a.xy, s * a.xz, s * a.yy, s * a.yz, s * a.zz};
}
HWY_INLINE Vec3 operator*(const Sym3& m, const Vec3& v) {
  return {dot({m.xx, m.xy, m.xz}, v), dot({m.xy, m.yy, m.yz}, v), dot({m.xz, m.yz, m.zz}, v)};
}
HWY_INLINE Sym3 scaledIdentity(Floats s) { return {s, zero(), zero(), s, zero(), s}; }

/// The upper triangle of a bᵀ: all of it when b is a multiple of a, or when it is added to that of b aᵀ.
HWY_INLINE Sym3 outer(const Vec3& a, const Vec3& b) {
  return {a.x * b.x, a.x * b.y, a.x * b.z, a.y * b.y, a.y * b.z, a.z * b.z};
}

HWY_INLINE Sym3 inverse(const Sym3& m) {
  // By LDLᵀ: the adjugate of a thin, tilted disc cancels to nothing in single precision.
  const Floats i0 = all(1) / m.xx;
  const Floats l10 = m.xy * i0, l20 = m.xz * i0;
  const Floats i1 = all(1) / (m.yy - l10 * m.xy);
  const Floats t = m.yz - l20 * m.xy;
  const Floats l21 = t * i1;
  const Floats i2 = all(1) / (m.zz - l20 * m.xz - l21 * t);
  const Floats k = l10 * l21 - l20;
  return {i0 + l10 * l10 * i1 + k * k * i2,
          zero() - l10 * i1 - k * l21 * i2,
          k * i2,
          i1 + l21 * l21 * i2,
          zero() - l21 * i2,
          i2};
}

HWY_INLINE Sym3 loadSym(ConstRows rows, std::size_t i) {
  const Vec3 a = load3(rows, i), b = load3(rows.fromRow(3), i);
  return {a.x, a.y, a.z, b.x, b.y, b.z};
}
HWY_INLINE void storeSym(const Sym3& m, Rows rows, std::size_t i) {
  store3({m.xx, m.xy, m.xz}, rows, i);
  store3({m.yy, m.yz, m.zz}, rows.fromRow(3), i);
}

HWY_INLINE Vec3 rotate(const PlainPose& pose, const Vec3& v) {
  return {dot(all3(pose.rotation), v), dot(all3(pose.rotation + 3), v), dot(all3(pose.rotation + 6), v)};
}

/// R m Rᵀ.
HWY_INLINE Sym3 rotate(const PlainPose& pose, const Sym3& m) {
  const Vec3 r0 = all3(pose.rotation), r1 = all3(pose.rotation + 3), r2 = all3(pose.rotation + 6);
  const Vec3 m0 = m * r0, m1 = m * r1, m2 = m * r2;
  return {dot(r0, m0), dot(r0, m1), dot(r0, m2), dot(r1, m1), dot(r1, m2), dot(r2, m2)};
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
