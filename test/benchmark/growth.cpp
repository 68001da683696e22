// How time and memory grow with the number of points, on simulated scans.
#include <benchmark/benchmark.h>
#include <fcntl.h>
#include <mcreg/core/columns.h>
#include <mcreg/core/statistics.h>
#include <mcreg/methods/align.h>
#include <mcreg/methods/merge.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <filesystem>
#include <fstream>
#include <random>

#include "scans.h"
#include "support/clouds.h"
#include "support/encodings.h"

namespace mcreg::test {
namespace {

using benchmark::State;
namespace fs = std::filesystem;

/// Argument: align from near, align with no guess, or merge four scans. The two sizes take turns.
void tenTimesThePoints(State& state) {
  Options options;
  options.threads = 1;
  std::vector<ChannelCloud> clouds[2];
  for (int large = 0; large < 2; ++large) {
    for (int k = 0; k < (state.range(0) == 2 ? 4 : 2); ++k) {
      const ChannelCloud cloud = frame(k, large == 0 ? 640 : 2024);
      clouds[large].push_back(state.range(0) == 0 ? cloud : moved(cloud, sim::pose(k, 0, 0, 100 * k, 40 * k)));
    }
  }
  bool trusted = true;
  const auto seconds = [&](const std::vector<ChannelCloud>& scans) {
    const auto began = std::chrono::steady_clock::now();
    if (scans.size() == 2) {
      trusted = align(scans[1], scans[0], options).trusted && trusted;
    } else {
      for (const auto& scan : merge({scans.begin(), scans.end()}, options).scans) trusted = trusted && scan.trusted;
    }
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  };
  std::vector<double> ratios;
  while (state.KeepRunning()) ratios.push_back(seconds(clouds[1]) / seconds(clouds[0]));
  state.counters["times"] = detail::median(ratios);
  state.counters["trusted"] = trusted ? 1 : 0;
}
BENCHMARK(tenTimesThePoints)->DenseRange(0, 2)->Iterations(7)->Unit(benchmark::kMillisecond);

constexpr std::size_t kSurveyPoints = 50'000'000;
constexpr double kStep = 1.0 / 4096;
const std::string kEndings[] = {".las", ".ply", ".pcd"};

/// For x, y, z and intensity. A LAS point has 20 bytes, and the others 16.
std::string headerOf(const std::string& ending) {
  const std::string count = std::to_string(kSurveyPoints);
  if (ending == ".pcd") return "VERSION 0.7\nFIELDS x y z intensity\nPOINTS " + count + "\nDATA binary\n";
  if (ending == ".ply") {
    return "ply\nformat binary_little_endian 1.0\nelement vertex " + count +
           "\nproperty float x\nproperty float y\nproperty float z\nproperty float intensity\nend_header\n";
  }
  std::string header(227, '\0');
  const auto put = [&](std::size_t at, const std::string& bytes) { header.replace(at, bytes.size(), bytes); };
  put(0, "LASF");
  put(24, "\1\2");
  put(96, bytesOf<std::uint32_t>(227));
  put(105, bytesOf<std::uint16_t>(20));
  put(107, bytesOf<std::uint32_t>(kSurveyPoints));
  for (std::size_t k = 0; k < 3; ++k) {
    put(131 + 8 * k, bytesOf(kStep));
    put(155 + 8 * k, bytesOf(500000.0));
  }
  return header;
}

/// A dense sweep, written again and again with a centimetre of noise.
void writeSurvey(const fs::path& path, int which) {
  const ChannelCloud sweep = sim::Lidar{256, 3800}.scan(sim::town(0), sim::pose(10 + which, 0, 1.8), which).cloud;
  std::ofstream file(path, std::ios::binary);
  file << headerOf(path.extension());
  const bool las = path.extension() == ".las";
  std::minstd_rand random(1 + which);
  std::uniform_real_distribution<double> noise(-0.01, 0.01);
  for (std::size_t i = 0, written = 0; written < kSurveyPoints; i = (i + 1) % sweep.size()) {
    if (!detail::isValid(sweep.position(i))) continue;
    for (int k = 0; k < 3; ++k) {
      const double value = sweep.position(i)[k] + noise(random);
      file << (las ? bytesOf(static_cast<std::int32_t>(value / kStep)) : bytesOf(static_cast<float>(value)));
    }
    const float intensity = sweep.channel(0)[i];
    file << (las ? bytesOf(static_cast<std::uint64_t>(255 * std::max(intensity, 0.0F))) : bytesOf(intensity));
    ++written;
  }
}

/// Arguments: the format, and whether the aligned source is written. The command's peak memory over the files' size.
void surveyPair(State& state) {
  const fs::path folder = fs::temp_directory_path() / ("mcreg-benchmark-" + std::to_string(::getpid()));
  fs::create_directory(folder);
  const auto path = [&](const char* stem) { return (folder / (stem + kEndings[state.range(0)])).string(); };
  writeSurvey(path("a"), 1);
  writeSurvey(path("b"), 0);
  std::vector<std::string> words = {MCREG_COMMAND, "align", path("a"), path("b")};
  if (state.range(1) == 1) words.insert(words.end(), {"--output", path("aligned")});
  std::vector<char*> pointers(words.size() + 1);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t silence;
  posix_spawn_file_actions_init(&silence);
  posix_spawn_file_actions_addopen(&silence, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
  rusage usage{};
  int status = -1;
  while (state.KeepRunning()) {
    pid_t child = 0;
    if (posix_spawn(&child, pointers[0], &silence, nullptr, pointers.data(), environ) == 0)
      wait4(child, &status, 0, &usage);
  }
  posix_spawn_file_actions_destroy(&silence);
  state.counters["memory/files"] =
      1024.0 * static_cast<double>(usage.ru_maxrss) / static_cast<double>(2 * fs::file_size(path("a")));
  state.counters["trusted"] = status == 0 ? 1 : 0;
  fs::remove_all(folder);
}
BENCHMARK(surveyPair)
    ->ArgNames({"format", "output"})
    ->ArgsProduct({{0, 1, 2}, {0, 1}})
    ->Iterations(1)
    ->UseRealTime()
    ->Unit(benchmark::kSecond);

}  // namespace
}  // namespace mcreg::test

BENCHMARK_MAIN();
