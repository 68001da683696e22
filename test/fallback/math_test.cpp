// The fallback's own arithmetic, against the C library's.
#include <gtest/gtest.h>

#include <cmath>

#define HWY_TARGET_INCLUDE <cmath>  // Nothing here is compiled again for AVX2: both share these formulas.
#include <hwy/foreach_target.h>
#undef HWY_TARGET_TOGGLE

#include <hwy/contrib/math/math-inl.h>

#include "kernels/lanes-inl.h"

namespace mcreg::test {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::CappedTag<float, 4> kTag;

TEST(Fallback, TheLogarithmAndTheKernelsExponentialAreRightToAFewLastPlaces) {
  for (int i = 0; i <= 4000; ++i) {
    const float share = static_cast<float>(i) / 4000, power = 80 * (2 * share - 1), large = std::exp(power);
    ASSERT_NEAR(detail::kernels::HWY_NAMESPACE::exponential(hn::Set(kTag, power))[0] / std::exp(double{power}), 1,
                1e-7 * (2 + std::abs(power)))
        << power;
    ASSERT_NEAR(hn::Log(kTag, hn::Set(kTag, large))[0], std::log(double{large}), 3e-7 * std::abs(power) + 1e-7)
        << large;
  }
}

TEST(Fallback, FloorHoldsForEveryKindOfFloat) {
  for (const float x : {0.0F, 0.5F, -0.5F, -1.0F, 3.0F, -1e-30F, 8388607.5F, -8388607.5F, 3e9F, -1e38F, HUGE_VALF})
    EXPECT_EQ(hn::Floor(hn::Set(kTag, x))[0], std::floor(x));
  EXPECT_TRUE(std::isnan(hn::Floor(hn::Set(kTag, NAN))[0]));
  EXPECT_TRUE(std::signbit(hn::Set(kTag, -0.0F)[0]));
}

}  // namespace
}  // namespace mcreg::test
