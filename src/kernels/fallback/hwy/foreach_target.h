// Compiles the file HWY_TARGET_INCLUDE once more, for AVX2, before it goes on for 128 bits.
#ifndef MCREG_FALLBACK_FOREACH_TARGET_H
#define MCREG_FALLBACK_FOREACH_TARGET_H

#include <hwy/targets.h>

#ifdef MCREG_FALLBACK_HAS_AVX2
#define HWY_ONCE 0
#define HWY_TARGET HWY_AVX2
#define HWY_NAMESPACE fallback_avx2
#ifdef __clang__
#define HWY_BEFORE_NAMESPACE() \
  _Pragma("clang attribute push(__attribute__((target(\"avx2,fma,popcnt\"))), apply_to = function)") static_assert(true)
#define HWY_AFTER_NAMESPACE() _Pragma("clang attribute pop") static_assert(true)
#else
#define HWY_BEFORE_NAMESPACE() \
  _Pragma("GCC push_options") _Pragma("GCC target(\"avx2,fma,popcnt\")") static_assert(true)
#define HWY_AFTER_NAMESPACE() _Pragma("GCC pop_options") static_assert(true)
#endif

#include HWY_TARGET_INCLUDE

#undef HWY_ONCE
#undef HWY_TARGET
#undef HWY_NAMESPACE
#undef HWY_BEFORE_NAMESPACE
#undef HWY_AFTER_NAMESPACE
#define HWY_TARGET_TOGGLE
#define HWY_DYNAMIC_DISPATCH(name) (hwy::chosenTarget() == HWY_AVX2 ? fallback_avx2::name : fallback_128::name)
#else
#define HWY_DYNAMIC_DISPATCH(name) fallback_128::name
#endif

#define HWY_ONCE 1
#define HWY_TARGET HWY_EMU128
#define HWY_NAMESPACE fallback_128
#define HWY_BEFORE_NAMESPACE() static_assert(true)
#define HWY_AFTER_NAMESPACE() static_assert(true)
#define HWY_EXPORT(name) static_assert(true)

#endif
