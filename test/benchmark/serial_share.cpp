// How much of an alignment no number of cores would shorten. This program brings its own parallel loop, which runs the
// tasks in turn and counts only the longest of each loop towards the critical path. It is a model of the algorithm:
// what it takes to wake a thread, or to move data between cores, is not in it.
#include <benchmark/benchmark.h>
#include <mcreg/core/parallel.h>
#include <mcreg/core/statistics.h>
#include <mcreg/methods/align.h>

#include <chrono>

#include "scans.h"

namespace mcreg::detail {
namespace {

constexpr std::size_t kCores = 8;

double overlapped = 0;  // Seconds so far that would have passed beside other work.

double seconds() { return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(); }

}  // namespace

void withThreads(int /*threads*/, const std::function<void()>& job) { job(); }
std::size_t availableThreads() { return kCores; }

void parallelFor(std::size_t count, const std::function<void(std::size_t)>& task) {
  double sum = 0, longest = 0;
  for (std::size_t i = 0; i < count; ++i) {
    const double began = seconds() - overlapped;
    task(i);
    const double path = seconds() - overlapped - began;
    sum += path;
    longest = std::max(longest, path);
  }
  overlapped += sum - longest;
}

namespace {

void serialShare(benchmark::State& state) {
  Options options;
  options.method = static_cast<Method>(state.range(0));
  const ChannelCloud source = test::scanFor(options.method, 1), target = test::scanFor(options.method, 0);
  std::vector<double> shares;
  while (state.KeepRunning()) {
    overlapped = 0;
    const double milliseconds = align(source, target, options).time_ms;
    shares.push_back(1 - 1000 * overlapped / milliseconds);
  }
  state.counters["serial_share"] = median(shares);
}
BENCHMARK(serialShare)->ArgName("method")->Arg(0)->Arg(4)->Arg(5)->Iterations(50)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace mcreg::detail

BENCHMARK_MAIN();
