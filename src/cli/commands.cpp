#include <mcreg/version.h>

#include <csignal>
#include <iomanip>
#include <iostream>

#include "cli/commands.h"
#include "cli/terminal.h"

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#endif

namespace mcreg::cli {
namespace {

struct Command {
  const char* name;
  const char* purpose;
  ExitCode (*run)(const Words&);
};

#ifndef MCREG_HAS_SLAM
constexpr const char* kNoSlam = "not in this build: `examples/run.sh --with-slam` adds it";
ExitCode lacksSlam(const Words& /*words*/) { throw std::invalid_argument(std::string("this command is ") + kNoSlam); }
#endif

constexpr Command kCommands[] = {
    {"align", "find the motion between two clouds, and say whether to trust it", runAlign},
    {"compare", "run every method that applies to two clouds", runCompare},
    {"merge", "bring many scans of one site or object together, from any poses", runMerge},
    {"calibrate", "find the pose between two sensors from the scenes that both saw", runCalibrate},
    {"ground", "label a LiDAR scan as ground, obstacles and overhangs", runGround},
    {"info", "show a cloud's fields, extent and what would be used", runInfo},
#ifdef MCREG_HAS_SLAM
    {"odometry", "a trajectory and a map from a folder of scans or a bag", runOdometry},
    {"slam", "the same with loop closures, a pose graph and a drivability map", runSlam},
    {"graph", "optimize a g2o pose graph", runGraph},
#else
    {"odometry", kNoSlam, lacksSlam},
    {"slam", kNoSlam, lacksSlam},
    {"graph", kNoSlam, lacksSlam},
#endif
};

void printHelp(std::ostream& out) {
  out << "mcreg aligns point clouds by shape, colour, intensity and the ground.\n\nUsage: mcreg COMMAND ...\n\n";
  for (const Command& command : kCommands)
    out << "  " << std::left << std::setw(11) << command.name << command.purpose << '\n';
  out << "\nExamples:\n  mcreg align source.pcd target.pcd\n  mcreg align --help\n  mcreg --version\n\n"
         "Exit status: 0 done and trusted, 1 a result that is not trusted, 2 bad usage or input.\n";
}

ExitCode dispatch(const Words& words) {
  if (words.empty()) {
    printHelp(std::cerr);
    return kBadInput;
  }
  if (words[0] == "help" && words.size() > 1) return dispatch({words[1], "--help"});
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    printHelp(std::cout);
    return kTrusted;
  }
  if (words[0] == "--version") {
    std::cout << "mcreg " MCREG_VERSION "\n";
    return kTrusted;
  }
  Words names;
  for (const Command& command : kCommands) {
    if (words[0] == command.name) return command.run({words.begin() + 1, words.end()});
    names.emplace_back(command.name);
  }
  names.insert(names.end(), {"--help", "--version"});
  throw std::invalid_argument("there is no command \"" + words[0] + "\"" + suggest(words[0], names));
}

void setUpProcess() {
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));  // So that a limit on file size is an error that we report.
#ifdef __GLIBC__
  // In a run this short, page faults take a third of the time. So keep freed memory, in one heap, on huge pages.
  constexpr std::size_t kHeap = 64 << 20, kHugePage = 2 << 20;
  mallopt(M_ARENA_MAX, 1);               // NOLINT(concurrency-mt-unsafe)
  mallopt(M_MMAP_THRESHOLD, 32 << 20);   // NOLINT(concurrency-mt-unsafe)
  mallopt(M_TRIM_THRESHOLD, 256 << 20);  // NOLINT(concurrency-mt-unsafe)
  mallopt(M_TOP_PAD, kHeap);             // NOLINT(concurrency-mt-unsafe)
  std::vector<char> grower(1 << 20);
  char* start = grower.data() + (kHugePage - reinterpret_cast<std::uintptr_t>(grower.data()) % kHugePage);
  ::madvise(start, kHeap - kHugePage, MADV_HUGEPAGE);  // Only advice: it may be refused.
#endif
}

}  // namespace

ExitCode run(const Words& words) {
  setUpProcess();
  try {
    const ExitCode code = dispatch(words);
    if (!std::cout.flush()) throw std::runtime_error("cannot write to standard output");
    return code;
  } catch (const HelpShown&) {
    return kTrusted;
  } catch (const std::bad_alloc&) {
    printMessage("the clouds do not fit in the memory that is available: use a larger --voxel");
  } catch (const std::exception& error) {
    printMessage(error.what());
  }
  return kBadInput;
}

}  // namespace mcreg::cli
