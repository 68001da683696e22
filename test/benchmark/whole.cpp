// Whole calls on simulated scans: threads, size, a kept map, the PCL adapter, reading files, and SLAM.
#include <benchmark/benchmark.h>
#include <malloc.h>
#include <mcreg/core/statistics.h>
#include <mcreg/io/pcl.h>
#include <mcreg/mcgicp.h>
#include <mcreg/methods/align.h>
#include <mcreg/slam/slam.h>
#include <pcl/io/pcd_io.h>
#include <pcl/io/ply_io.h>

#include <atomic>
#include <chrono>
#include <fstream>
#include <thread>

#include "scans.h"

namespace mcreg {
namespace {

using benchmark::State;
using Cloud = pcl::PointCloud<pcl::PointXYZRGB>;

/// "VmRSS:" or its peak, "VmHWM:", in megabytes.
double memory(const std::string& key) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word && !(word == key && status >> kilobytes);) continue;
  return kilobytes / 1024;
}

double resetPeakMemory() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;
  return memory("VmRSS:");
}

/// Arguments: the method, and the picture's width.
void alignPair(State& state) {
  Options options;
  options.method = static_cast<Method>(state.range(0));
  options.threads = 1;
  const auto width = static_cast<int>(state.range(1));
  const ChannelCloud source = test::scanFor(options.method, 1, width), target = test::scanFor(options.method, 0, width);
  const double before = resetPeakMemory();
  while (state.KeepRunning()) benchmark::DoNotOptimize(align(source, target, options));
  state.counters["points"] = static_cast<double>(source.size());
  state.counters["extra_MB"] = memory("VmHWM:") - before;
}
BENCHMARK(alignPair)
    ->ArgNames({"method", "width"})
    ->ArgsProduct({{0, 4, 5}, {640}})
    ->Args({0, 2024})
    ->Unit(benchmark::kMillisecond);

/// Arguments: the method, and whether other work wants every core. One thread and two take turns, so that a change in
/// the host's load touches both alike.
void twoThreads(State& state) {
  std::atomic<bool> done = false;
  std::vector<std::thread> others(state.range(1) * std::thread::hardware_concurrency());
  for (std::thread& other : others) {
    other = std::thread([&] {
      while (!done) continue;
    });
  }
  Options options;
  options.method = static_cast<Method>(state.range(0));
  const ChannelCloud source = test::scanFor(options.method, 1), target = test::scanFor(options.method, 0);
  const auto milliseconds = [&](int threads) {
    options.threads = threads;
    align(source, target, options);  // Wakes the team, and warms the caches.
    return align(source, target, options).time_ms;
  };
  std::vector<double> ratios;
  while (state.KeepRunning()) ratios.push_back(milliseconds(1) / milliseconds(2));
  done = true;
  for (std::thread& other : others) other.join();
  state.counters["speed-up"] = detail::median(ratios);
}
BENCHMARK(twoThreads)
    ->ArgNames({"method", "busy"})
    ->ArgsProduct({{0, 4, 5}, {0, 1}})
    ->Iterations(50)
    ->Unit(benchmark::kMillisecond);

/// Argument: the map's side in blocks, each with about 100,000 points. The scan is the same.
void alignToKeptMap(State& state) {
  const sim::Scene town = sim::town(0);
  const ChannelCloud tile = sim::Lidar{64, 1900, -25, 10, 360, 40}.scan(town, sim::pose(10, 0, 1.8), 0).cloud;
  const auto side = static_cast<std::size_t>(state.range(0));
  ChannelCloud map(tile.size() * side * side, tile.channelNames());
  for (std::size_t i = 0; i < map.size(); ++i) {
    const std::size_t copy = i / tile.size(), row = copy / side;
    map.setPosition(i, tile.position(i % tile.size()) +
                           80 * Eigen::Vector3d(static_cast<double>(copy % side), static_cast<double>(row), 0));
    map.channel(0)[i] = tile.channel(0)[i % tile.size()];
  }
  const ChannelCloud scan = test::sweep(1);
  Options options;
  options.threads = 1;
  options.voxel = 0.4;
  detail::Aligner aligner;
  aligner.align(scan, map, options, std::nullopt);
  while (state.KeepRunning()) {
    aligner.forgetSource();
    state.counters["trusted"] = aligner.align(scan, map, options, std::nullopt).trusted ? 1 : 0;
  }
  state.counters["points"] = static_cast<double>(map.size());
}
BENCHMARK(alignToKeptMap)->Arg(1)->Arg(10)->Iterations(30)->Unit(benchmark::kMillisecond);

std::filesystem::path saved(int which, const std::string& extension) {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("mcreg-benchmark-" + std::to_string(::getpid()) + extension);
  io::writeFiles({io::encodeCloud(path, io::toCloudFile(test::frame(which)))});
  return path;
}

/// The same PCL clouds through mcreg::align and through pcl::Registration::align, in turn.
void adapterOverhead(State& state) {
  const Cloud::Ptr source = io::loadPointCloud<pcl::PointXYZRGB>(saved(1, ".pcd")),
                   target = io::loadPointCloud<pcl::PointXYZRGB>(saved(0, ".pcd"));
  std::filesystem::remove(saved(0, ".pcd"));
  MCGICP<pcl::PointXYZRGB, pcl::PointXYZRGB> mcgicp;
  mcgicp.setNumThreads(1);
  Cloud output;
  double core = 0, adapter = 0;
  while (state.KeepRunning()) {
    core += align(viewOf(*source), viewOf(*target), mcgicp.getOptions()).time_ms;
    const auto began = std::chrono::steady_clock::now();
    mcgicp.setInputSource(source);
    mcgicp.setInputTarget(target);
    mcgicp.align(output);
    adapter += std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - began).count();
  }
  state.counters["adapter/core"] = adapter / core;
}
BENCHMARK(adapterOverhead)->Iterations(100)->Unit(benchmark::kMillisecond);

/// Arguments: ASCII PCD or binary PLY, the two forms of PCL's that we parse ourselves; and whether PCL reads it.
void readFile(State& state) {
  const std::string path = saved(0, state.range(0) == 0 ? ".pcd" : ".ply").string();
  if (state.range(0) == 0) pcl::io::savePCDFileASCII(path, *io::loadPointCloud<pcl::PointXYZRGB>(path));
  while (state.KeepRunning()) {
    pcl::PCLPointCloud2 blob;
    if (state.range(1) == 0) benchmark::DoNotOptimize(io::readCloud(path));
    if (state.range(1) == 1) state.range(0) == 0 ? pcl::io::loadPCDFile(path, blob) : pcl::io::loadPLYFile(path, blob);
  }
  std::filesystem::remove(path);
}
BENCHMARK(readFile)->ArgNames({"ply", "pcl"})->ArgsProduct({{0, 1}, {0, 1}})->Unit(benchmark::kMillisecond);

/// Feeds SLAM `scans` scans, and reports the rate over each quarter of them, simulation aside.
void runSlam(State& state, Method method, int scans, const std::function<ChannelCloud(int)>& scan_at) {
  slam::SlamOptions options;
  options.odometry.registration.method = method;
  slam::Slam slam(options);
  const double before = resetPeakMemory();
  double seconds = 0, doubted = 0;
  for (int i = 0; state.KeepRunning(); ++i) {
    const ChannelCloud cloud = scan_at(i);
    const auto began = std::chrono::steady_clock::now();
    doubted += slam.add({cloud, 0.1 * i, {}, {}, {}}).trusted ? 0 : 1;
    const double taken = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    state.SetIterationTime(taken);
    seconds += taken;
    if ((i + 1) % (scans / 4) != 0) continue;
    const std::string quarter = std::to_string(4 * (i + 1) / scans);
    state.counters["Hz" + quarter] = scans / 4.0 / std::exchange(seconds, 0);
    state.counters["MB" + quarter] = memory("VmRSS:") - before;
    state.counters["keyframes" + quarter] = static_cast<double>(slam.graph().vertices.size());
  }
  state.counters["doubted"] = doubted;
}

/// 64 beams, a metre a scan, twice around a square of a kilometre: the first lap maps, the second revisits.
void slamLidar(State& state) {
  const sim::Scene town = sim::town(6);
  runSlam(state, static_cast<Method>(state.range(0)), 2000, [&](int i) {
    return sim::Lidar{64, 1900}.scan(town, sim::aroundBlocks(6, i), i).cloud;
  });
}
BENCHMARK(slamLidar)->ArgName("method")->Arg(5)->Arg(0)->Iterations(2000)->UseManualTime()->Unit(
    benchmark::kMillisecond);

/// 20,000 scans of 16 beams, a metre apart, in laps of that square. The argument says whether there is an IMU.
void odometryForLong(State& state) {
  constexpr int kScans = 20000;
  const sim::Scene town = sim::town(6);
  // Its corners are rounded once more, since no IMU can follow a rate that jumps.
  const auto path = [](double time) {
    const Eigen::Isometry3d behind = sim::aroundBlocks(6, 10 * time - 1);
    return detail::stepped(behind, detail::stepBetween(behind, sim::aroundBlocks(6, 10 * time + 1)) / 2);
  };
  slam::OdometryOptions options;
  options.imu_pose = Eigen::Matrix4d::Identity();
  slam::Odometry odometry(options);
  const double before = resetPeakMemory();
  double seconds = 0, doubted = 0;
  for (int i = 0; state.KeepRunning(); ++i) {
    const ChannelCloud cloud = sim::Lidar{16, 450}.scan(town, path(2 + 0.1 * i), i).cloud;
    const std::vector<slam::ImuSample> samples =
        state.range(0) == 0 ? std::vector<slam::ImuSample>() : sim::Imu().record(path, 2 + 0.1 * i, 2.099 + 0.1 * i, i);
    const auto began = std::chrono::steady_clock::now();
    for (const slam::ImuSample& sample : samples) odometry.addImu(sample);
    doubted += odometry.add({cloud, 2 + 0.1 * i, {}, {}, {}}).trusted ? 0 : 1;
    const double taken = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
    state.SetIterationTime(taken);
    seconds += taken;
    if ((i + 1) % (kScans / 4) != 0) continue;
    const std::string quarter = std::to_string(4 * (i + 1) / kScans);
    state.counters["Hz" + quarter] = kScans / 4.0 / std::exchange(seconds, 0);
    state.counters["MB" + quarter] = memory("VmRSS:") - before;
  }
  state.counters["doubted"] = doubted;
  state.counters["guided"] = static_cast<double>(odometry.imu().scans);
}
BENCHMARK(odometryForLong)->Arg(0)->Arg(1)->Iterations(20000)->UseManualTime()->Unit(benchmark::kMillisecond);

void slamDepthCamera(State& state) {
  runSlam(state, Method::MCGICP, 200, [](int i) {
    return sim::DepthCamera{640, 480}
        .scan(sim::room(),
              sim::camera(sim::pose(0.3 * std::sin(i / 11.0), std::sin(i / 20.0), 1.4, -30 * std::sin(i / 17.0), 20)),
              i)
        .cloud;
  });
}
BENCHMARK(slamDepthCamera)->Iterations(200)->UseManualTime()->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace mcreg

BENCHMARK_MAIN();
