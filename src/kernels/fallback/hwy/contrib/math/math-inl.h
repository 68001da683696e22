// Elementary functions by their series, after a reduction that leaves an error of a few units in a float's last place.
#if defined(MCREG_FALLBACK_MATH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_FALLBACK_MATH_INL_H
#undef MCREG_FALLBACK_MATH_INL_H
#else
#define MCREG_FALLBACK_MATH_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hwy::HWY_NAMESPACE {

/// c₀ + c₁ x + c₂ x² + …
template <typename... Higher>
HWY_INLINE F polynomial([[maybe_unused]] F x, float constant, Higher... higher) {
  if constexpr (sizeof...(higher) == 0) {
    return constant - F{};
  } else {
    return MulAdd(polynomial(x, higher...), x, constant - F{});
  }
}

/// eˣ = 2ⁿ eʳ with |r| ≤ ln 2 / 2, for |x| < 87. ln 2 is taken in two parts, so that n times the first is exact.
template <typename D>
HWY_INLINE F Exp(D /*tag*/, F x) {
  const F n = Floor(x * 1.44269504F + 0.5F), r = x - n * 0.693359375F + n * 2.12194440e-4F;
  return polynomial(r, 1, 1, 1.0F / 2, 1.0F / 6, 1.0F / 24, 1.0F / 120, 1.0F / 720) *
         (F)((__builtin_convertvector(n, I) + 127) << 23);
}

/// ln x = n ln 2 + 2 artanh((m - 1) / (m + 1)), for x = 2ⁿ m above 0, with m from √½ to √2.
template <typename D>
HWY_INLINE F Log(D tag, F x) {
  const I n = ((I)x - (I)Set(tag, 0.70710678F)) >> 23;
  const F m = (F)((I)x - n * (1 << 23)), s = (m - 1) / (m + 1);
  return __builtin_convertvector(n, F) * 0.69314718F + s * polynomial(s * s, 2, 2.0F / 3, 2.0F / 5, 2.0F / 7, 2.0F / 9);
}

/// For x from 0 to 1. Above tan(π / 8), it is π / 4 + atan((x - 1) / (x + 1)).
template <typename D>
HWY_INLINE F Atan(D tag, F x) {
  const I large = x > 0.41421356F;
  const F t = IfThenElse(large, (x - 1) / (x + 1), x);
  return IfThenElseZero(large, Set(tag, 0.78539816F)) +
         t * polynomial(t * t, 1, -1.0F / 3, 1.0F / 5, -1.0F / 7, 1.0F / 9, -1.0F / 11, 1.0F / 13, -1.0F / 15);
}

}  // namespace hwy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
