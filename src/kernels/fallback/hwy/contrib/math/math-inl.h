// The logarithm by its series, after a reduction that leaves an error of a few units in a float's last place.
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

/// ln x = n ln 2 + 2 artanh((m - 1) / (m + 1)), for x = 2ⁿ m above 0, with m from √½ to √2.
template <typename D>
HWY_INLINE F Log(D tag, F x) {
  const I n = ((I)x - (I)Set(tag, 0.70710678F)) >> 23;
  const F m = (F)((I)x - n * (1 << 23)), s = (m - 1) / (m + 1);
  return __builtin_convertvector(n, F) * 0.69314718F + s * polynomial(s * s, 2, 2.0F / 3, 2.0F / 5, 2.0F / 7, 2.0F / 9);
}

}  // namespace hwy::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
