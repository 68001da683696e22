// Highway's operations on the compiler's vector types. A mask is a vector of integers with all or no bits set.
#if defined(MCREG_FALLBACK_HIGHWAY_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_FALLBACK_HIGHWAY_H
#undef MCREG_FALLBACK_HIGHWAY_H
#else
#define MCREG_FALLBACK_HIGHWAY_H
#endif

#include <hwy/targets.h>

#include <algorithm>
#include <cstring>
#include <type_traits>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define HWY_INLINE inline __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace hwy::HWY_NAMESPACE {

template <typename T, std::size_t N>
struct Simd {
  using Lane = T;
  typedef T Vector __attribute__((vector_size(N * sizeof(T))));  // An alias would lose the attribute.
  static constexpr std::size_t kLanes = N;
};

inline constexpr std::size_t kFullLanes = HWY_TARGET == HWY_AVX2 ? 8 : 4;

// clang-format off
template <typename T, std::size_t Most> using CappedTag = Simd<T, std::min(Most, kFullLanes)>;
template <typename D> using RebindToSigned = Simd<std::int32_t, D::kLanes>;
template <typename D> using RebindToUnsigned = Simd<std::uint32_t, D::kLanes>;
template <typename D> using Half = Simd<typename D::Lane, D::kLanes / 2>;
template <typename D> using Vec = typename D::Vector;
template <typename D> using Mask = Vec<RebindToSigned<D>>;
using F = Vec<Simd<float, kFullLanes>>;
using F4 = Vec<Simd<float, 4>>;
using I = Vec<Simd<std::int32_t, kFullLanes>>;

template <typename D> constexpr std::size_t MaxLanes(D /*tag*/) { return D::kLanes; }
template <typename D> HWY_INLINE Vec<D> Zero(D /*tag*/) { return Vec<D>{}; }
template <typename D> HWY_INLINE Vec<D> Set(D /*tag*/, typename D::Lane value) { return value - Vec<D>{}; }  // Keeps -0.
template <typename D, typename V> HWY_INLINE Vec<D> BitCast(D /*tag*/, V v) { return (Vec<D>)v; }
template <typename D, typename V> HWY_INLINE Vec<D> ConvertTo(D /*tag*/, V v) { return __builtin_convertvector(v, Vec<D>); }
template <typename D> HWY_INLINE I RebindMask(D /*tag*/, I mask) { return mask; }
template <typename D> HWY_INLINE I VecFromMask(D /*tag*/, I mask) { return mask; }
template <typename D> HWY_INLINE I IndicesFromVec(D /*tag*/, I indices) { return indices; }
template <typename D> HWY_INLINE void StoreU(Vec<D> v, D /*tag*/, typename D::Lane* to) { std::memcpy(to, &v, sizeof v); }

template <typename V> HWY_INLINE V And(V a, V b) { return (V)((decltype(a < b))a & (decltype(a < b))b); }
template <typename V> HWY_INLINE V AndNot(V a, V b) { return (V)(~(I)a & (I)b); }
template <typename V> HWY_INLINE V Or(V a, V b) { return (V)((I)a | (I)b); }
template <typename V> HWY_INLINE V Xor(V a, V b) { return (V)((I)a ^ (I)b); }
template <typename V> HWY_INLINE V Mul(V a, V b) { return a * b; }
template <int Bits, typename V> HWY_INLINE V ShiftLeft(V v) { return v << Bits; }
template <int Bits, typename V> HWY_INLINE V ShiftRight(V v) { return v >> Bits; }
template <typename V> HWY_INLINE V ShiftRightSame(V v, int bits) { return v >> bits; }
template <typename V> HWY_INLINE V IfThenElseZero(I mask, V yes) { return (V)(mask & (I)yes); }
// clang-format on

template <typename D>
HWY_INLINE Vec<D> LoadU(D /*tag*/, const typename D::Lane* from) {
  Vec<D> v;
  std::memcpy(&v, from, sizeof v);
  return v;
}

template <typename D>
HWY_INLINE Vec<D> Iota(D /*tag*/, int first) {
  Vec<D> v{};
  for (int k = 0; k < int{D::kLanes}; ++k) v[k] = first + k;
  return v;
}

// What the compilers do not find for themselves.
// clang-format off
#if HWY_TARGET == HWY_AVX2
HWY_INLINE F Min(F a, F b) { return _mm256_min_ps(a, b); }
HWY_INLINE F Max(F a, F b) { return _mm256_max_ps(a, b); }
HWY_INLINE F Sqrt(F v) { return _mm256_sqrt_ps(v); }
HWY_INLINE F MulAdd(F a, F b, F c) { return _mm256_fmadd_ps(a, b, c); }
HWY_INLINE F Floor(F v) { return _mm256_round_ps(v, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC); }
template <typename V> HWY_INLINE V TableLookupLanes(V v, I indices) { return (V)_mm256_permutevar8x32_ps((F)v, (__m256i)indices); }
HWY_INLINE unsigned bitsOf(I mask) { return _mm256_movemask_ps((F)mask); }
template <typename V> HWY_INLINE V IfThenElse(I mask, V yes, V no) { return (V)_mm256_blendv_ps((F)no, (F)yes, (F)mask); }
template <typename D> HWY_INLINE F InterleaveLower(D /*tag*/, F a, F b) { return _mm256_unpacklo_ps(a, b); }
template <typename D> HWY_INLINE F InterleaveUpper(D /*tag*/, F a, F b) { return _mm256_unpackhi_ps(a, b); }
template <typename D> HWY_INLINE F Combine(D /*tag*/, F4 high, F4 low) { return _mm256_set_m128(high, low); }
template <typename D> HWY_INLINE F4 LowerHalf(D /*tag*/, F v) { return _mm256_castps256_ps128(v); }
template <typename D> HWY_INLINE F4 UpperHalf(D /*tag*/, F v) { return _mm256_extractf128_ps(v, 1); }
#else
template <typename V> HWY_INLINE V IfThenElse(I mask, V yes, V no) { return (V)((mask & (I)yes) | (~mask & (I)no)); }
template <typename V> HWY_INLINE V TableLookupLanes(V v, I i) { return V{v[i[0]], v[i[1]], v[i[2]], v[i[3]]}; }
template <typename D, typename V> Vec<D> Combine(D tag, V high, V low);  // Named, but not needed at this width.
template <typename D, typename V> Vec<D> LowerHalf(D tag, V v);
template <typename D, typename V> Vec<D> UpperHalf(D tag, V v);
HWY_INLINE F MulAdd(F a, F b, F c) { return a * b + c; }
#ifdef __SSE2__
HWY_INLINE F Min(F a, F b) { return _mm_min_ps(a, b); }
HWY_INLINE F Max(F a, F b) { return _mm_max_ps(a, b); }
HWY_INLINE F Sqrt(F v) { return _mm_sqrt_ps(v); }
HWY_INLINE unsigned bitsOf(I mask) { return _mm_movemask_ps((F)mask); }
#else
HWY_INLINE F Min(F a, F b) { return IfThenElse(a < b, a, b); }
HWY_INLINE F Max(F a, F b) { return IfThenElse(a > b, a, b); }
HWY_INLINE F Sqrt(F v) { return F{__builtin_sqrtf(v[0]), __builtin_sqrtf(v[1]), __builtin_sqrtf(v[2]), __builtin_sqrtf(v[3])}; }
HWY_INLINE unsigned bitsOf(I mask) { return (mask[0] & 1) | (mask[1] & 2) | (mask[2] & 4) | (mask[3] & 8); }
#endif
// clang-format on

HWY_INLINE F Floor(F v) {
  const I small = (v > -0x1p23F) & (v < 0x1p23F);  // Other floats are whole, or not numbers.
  const F toward_zero = __builtin_convertvector(__builtin_convertvector(IfThenElseZero(small, v), I), F);
  return IfThenElse(small, toward_zero - IfThenElseZero(toward_zero > v, 1 - F{}), v);
}

HWY_INLINE F Compress(F v, I mask) {
  float kept[kFullLanes] = {};
  for (std::size_t k = 0, count = 0; k < kFullLanes; count -= mask[k++]) kept[count] = v[k];
  return LoadU(Simd<float, kFullLanes>(), kept);
}
#endif

HWY_INLINE I Min(I a, I b) { return a < b ? a : b; }
HWY_INLINE I Max(I a, I b) { return a > b ? a : b; }
HWY_INLINE I Eq(F a, F b) { return a == b; }
HWY_INLINE F Abs(F v) { return (F)((I)v & INT32_MAX); }
HWY_INLINE F CopySign(F size, F sign) { return Or(Abs(size), Xor(sign, Abs(sign))); }
HWY_INLINE F NegMulAdd(F a, F b, F c) { return MulAdd(-a, b, c); }
HWY_INLINE float GetLane(F v) { return v[0]; }
HWY_INLINE std::int32_t GetLane(I v) { return v[0]; }

// clang-format off
template <typename D> HWY_INLINE F4 InterleaveLower(D /*tag*/, F4 a, F4 b) { return F4{a[0], b[0], a[1], b[1]}; }
template <typename D> HWY_INLINE F4 InterleaveUpper(D /*tag*/, F4 a, F4 b) { return F4{a[2], b[2], a[3], b[3]}; }
template <typename D> HWY_INLINE bool AllFalse(D /*tag*/, I mask) { return bitsOf(mask) == 0; }
template <typename D> HWY_INLINE std::size_t CountTrue(D /*tag*/, I mask) { return __builtin_popcount(bitsOf(mask)); }
template <typename D> HWY_INLINE int FindFirstTrue(D /*tag*/, I mask) { return __builtin_ffs(bitsOf(mask)) - 1; }
template <typename D> HWY_INLINE void StoreMaskBits(D /*tag*/, I mask, std::uint8_t* bits) { *bits = bitsOf(mask); }
template <typename D> HWY_INLINE I FirstN(D /*tag*/, std::size_t n) { return Iota(RebindToSigned<D>(), 0) < static_cast<int>(n); }
// clang-format on

/// The lanes `Distance` away, in pairs.
template <int Distance, typename V>
HWY_INLINE V partners(V v) {
  return TableLookupLanes(v, Iota(Simd<std::int32_t, kFullLanes>(), 0) ^ Distance);
}

template <typename D>
HWY_INLINE Vec<D> SumOfLanes(D /*tag*/, Vec<D> v) {
  if constexpr (kFullLanes == 8) v += partners<4>(v);
  v += partners<2>(v);
  return v + partners<1>(v);
}

template <typename D>
HWY_INLINE Vec<D> MinOfLanes(D /*tag*/, Vec<D> v) {
  if constexpr (kFullLanes == 8) v = Min(v, partners<4>(v));
  v = Min(v, partners<2>(v));
  return Min(v, partners<1>(v));
}

template <typename D>
HWY_INLINE F MaxOfLanes(D tag, F v) {
  return -MinOfLanes(tag, -v);
}

}  // namespace hwy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
