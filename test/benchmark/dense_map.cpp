// The memory of a long run with a dense map, on simulated scans. It is a program of its own, since a peak never falls.
#include <benchmark/benchmark.h>
#include <mcreg/slam/slam.h>
#include <sys/resource.h>

#include <chrono>

#include "simulator/sensors.h"
#include "simulator/worlds.h"

namespace mcreg::test {
namespace {

double peakMegabytes() {
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

template <typename Work>
double secondsOf(const Work& work) {
  const auto began = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
}

/// Argument: scans of 64 beams, a metre apart, around a square with sides of a kilometre.
void denseMapOfALongRun(benchmark::State& state) {
  constexpr int kBlocks = 25;
  const sim::Scene town = sim::town(kBlocks);
  slam::SlamOptions options;
  options.odometry.map_voxel = 0.1;
  options.odometry.registration.threads = 1;
  while (state.KeepRunning()) {
    slam::Slam slam(options);
    double tracking = 0;
    for (unsigned k = 0; k < state.range(0); ++k) {
      const ChannelCloud scan = sim::Lidar{64, 1024}.scan(town, sim::aroundBlocks(kBlocks, k), k).cloud;
      slam::Frame frame;
      frame.cloud = scan;
      frame.time = 0.1 * k;
      tracking += secondsOf([&] { slam.add(frame); });
    }
    slam.optimize();
    state.counters["MB while tracking"] = peakMegabytes();
    double points = 0;
    const double mapping = secondsOf(
        [&] { slam.denseMap([&](const ChannelCloud& part) { points += static_cast<double>(part.size()); }); });
    state.counters["MB"] = peakMegabytes();
    state.counters["points"] = points;
    state.counters["ms/scan"] = 1000 * tracking / static_cast<double>(state.range(0));
    state.counters["mapping/tracking"] = mapping / tracking;
  }
}
BENCHMARK(denseMapOfALongRun)->Arg(300)->Arg(10000)->Iterations(1)->Unit(benchmark::kSecond);

}  // namespace
}  // namespace mcreg::test

BENCHMARK_MAIN();
