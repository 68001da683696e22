#include "cli/sequence_folder.h"

#include "cli/terminal.h"

namespace mcreg::cli {
namespace {

namespace fs = std::filesystem;

constexpr const char* kGrowingNames[] = {"poses_kitti.txt", "poses_tum.txt", "scans.csv"};

fs::path partialOf(fs::path file) { return file += ".partial"; }

Words namesWritten(const Arguments& arguments) {
  Words names(std::begin(kGrowingNames), std::end(kGrowingNames));
  for (const char* name : kGrowingNames) names.push_back(partialOf(name).string());
  if (!arguments.has("map")) names.emplace_back("map.pcd");
  return names;
}

}  // namespace

SequenceFolder::SequenceFolder(const Arguments& arguments)
    : arguments_(arguments), path_(arguments.folder("out", namesWritten(arguments))) {}

void SequenceFolder::keepLastScan(const SequenceRun& run) try {
  const bool is_first = run.rows.size() == 1;
  if (is_first) {
    for (const char* name : kGrowingNames) partial_.emplace_back(partialOf(path_ / name));
  }
  io::Trajectory last;
  last.poses.push_back(run.trajectory.poses.back());
  last.times.push_back(run.trajectory.times.back());
  const std::string lines[] = {io::formatKitti(last), io::formatTum(last),
                               is_first ? formatScanTable(run.rows) : formatScanRow(run.rows.back())};
  const std::string* line = lines;
  for (io::detail::GrowingFile& file : partial_) file.append(*line++);
} catch (const io::FileError& error) {
  partial_.clear();
  printMessage(std::string(error.what()) + "; the poses are now only written at the end");
}

void SequenceFolder::discardPartial() const {
  std::error_code ignored;
  for (const char* name : kGrowingNames) {
    if (!partial_.empty()) fs::remove(partialOf(path_ / name), ignored);
  }
}

bool SequenceFolder::attempt(const std::string& what, const std::function<void()>& work) {
  try {
    work();
    return true;
  } catch (const std::bad_alloc&) {
    failures_.push_back(what + " is missing: it does not fit in the memory that is available");
  } catch (const std::exception& error) {
    failures_.push_back(what + " is missing: " + error.what());
  }
  printMessage(failures_.back());
  return false;
}

bool SequenceFolder::write(const std::string& what, const std::function<std::vector<io::Output>()>& encode) {
  return attempt(what, [&] {
    const std::vector<io::Output> outputs = encode();
    io::writeFiles(outputs);
    for (const io::Output& output : outputs) noteWritten(output.path);
  });
}

void SequenceFolder::noteWritten(const fs::path& file) {
  written_.push_back(file.string());
  std::error_code ignored;
  for (const char* name : kGrowingNames) {
    if (file == path_ / name) fs::remove(partialOf(file), ignored);
  }
}

Words SequenceFolder::leftovers() const {
  Words names;
  for (const char* name : {"poses_kitti.txt", "poses_tum.txt", "scans.csv", "map.pcd", "graph.g2o", "drivability.pgm",
                           "drivability.yaml", "manifest.json"}) {
    std::error_code ignored;
    const fs::path file = path_ / name;
    const bool is_input = arguments_.has("map") && (fs::equivalent(file, arguments_.text("map"), ignored) ||
                                                    fs::equivalent(path_, arguments_.text("map"), ignored));
    const bool is_new = std::count(written_.begin(), written_.end(), file.string()) > 0;
    if (fs::is_regular_file(file, ignored) && !is_input && !is_new) names.emplace_back(name);
  }
  return names;
}

}  // namespace mcreg::cli
