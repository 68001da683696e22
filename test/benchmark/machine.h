#pragma once

// The least time that this machine could take for a stage.
#include <benchmark/benchmark.h>

#include <Eigen/Core>
#include <chrono>

namespace mcreg::test {

/// What a stage cannot avoid, for each item, counted roughly from its formulas. A multiply-add is one operation.
struct Need {
  double bytes = 0, operations = 0;
};

template <typename Work>
double bestSeconds(const Work& work) {
  double best = HUGE_VAL;
  for (int run = 0; run < 50; ++run) {
    const auto began = std::chrono::steady_clock::now();
    work();
    best = std::min(best, std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count());
  }
  return best;
}

/// Summing as many bytes as a depth frame has, which the last cache holds.
inline double bytesPerSecond() {
  const Eigen::VectorXf values = Eigen::VectorXf::Ones(Eigen::Index{6} * 640 * 480);
  return 4.0 * static_cast<double>(values.size()) / bestSeconds([&] { benchmark::DoNotOptimize(values.sum()); });
}

template <int Bytes>
struct Floats {
  using Vector [[gnu::vector_size(Bytes)]] = float;
};

/// Twelve chains of multiply-adds that do not wait for each other, on vectors of so many bytes.
template <int Bytes>
[[gnu::always_inline]] inline double runChains() {
  constexpr int kChains = 12, kSteps = 20000, kFloats = Bytes / 4;
  using Vector = typename Floats<Bytes>::Vector;
  Vector chains[kChains], half = Vector{} + 0.5F;
  benchmark::DoNotOptimize(static_cast<void*>(&half));
  for (Vector& chain : chains) chain = half += 1e-3F;
  for (int step = 0; step < kSteps; ++step) {
#pragma GCC unroll 12
    for (Vector& chain : chains) chain = chain * half + half;
  }
  for (const Vector& chain : chains) half += chain;
  float sum = 0;
  for (int lane = 0; lane < kFloats; ++lane) sum += half[lane];
  benchmark::DoNotOptimize(sum);
  return static_cast<double>(kChains) * kSteps * kFloats;
}

#if defined(__x86_64__)
[[gnu::target("avx512f")]] inline double runAvx512() { return runChains<64>(); }
[[gnu::target("avx2,fma")]] inline double runAvx2() { return runChains<32>(); }
#endif

inline double operationsPerSecond() {
  double (*run)() = [] { return runChains<16>(); };
#if defined(__x86_64__)
  run = __builtin_cpu_supports("avx512f") ? runAvx512 : __builtin_cpu_supports("avx2") ? runAvx2 : run;
#endif
  return run() / bestSeconds(run);
}

}  // namespace mcreg::test
