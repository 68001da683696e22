// This folder stands in for Highway where it is not packaged. It has the part of that interface which the kernels use,
// on the vector types of GCC and Clang: for AVX2 where the processor has it, and else for any 128-bit unit.
#pragma once

#include <atomic>
#include <cstdint>
#include <vector>

// As in Highway, a smaller number is a better instruction set. Two of these are built.
#define HWY_AVX3 1
#define HWY_AVX2 2
#define HWY_EMU128 4
#define HWY_SCALAR 8
#define HWY_STATIC_TARGET HWY_EMU128

#if defined(__x86_64__) && !defined(HWY_COMPILE_ONLY_STATIC)
#define MCREG_FALLBACK_HAS_AVX2
#include <immintrin.h>
#endif

namespace hwy {
inline namespace fallback {  // A program may hold the real Highway too.

inline std::vector<std::int64_t> SupportedAndGeneratedTargets() {
#ifdef MCREG_FALLBACK_HAS_AVX2
  __builtin_cpu_init();  // This may run before the constructor that does it.
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return {HWY_AVX2, HWY_EMU128};
#endif
  return {HWY_EMU128};
}

inline std::atomic<std::int64_t>& chosenTarget() {
  static std::atomic<std::int64_t> target{SupportedAndGeneratedTargets()[0]};
  return target;
}

/// 0 for the best again.
inline void SetSupportedTargetsForTest(std::int64_t targets) {
  chosenTarget() = targets == 0 || (targets & HWY_AVX2) != 0 ? SupportedAndGeneratedTargets()[0] : HWY_EMU128;
}

inline const char* TargetName(std::int64_t target) { return target == HWY_AVX2 ? "FallbackAvx2" : "Fallback128"; }

[[gnu::always_inline]] inline std::size_t PopCount(std::uint64_t bits) { return __builtin_popcountll(bits); }

}  // namespace fallback
}  // namespace hwy
