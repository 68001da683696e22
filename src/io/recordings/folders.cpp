#include "io/recordings/folders.h"

#include <mcreg/io/cloud_file.h>

#include <algorithm>

#include "io/text/text.h"

namespace mcreg::io::detail {
namespace {

namespace fs = std::filesystem;

/// A key under which "scan2" comes before "scan10". Digits after a point are a fraction, as in a time stamp.
std::string naturalKey(const fs::path& path) {
  const std::string name = lowerCase(path.filename().string());
  std::string key;
  for (std::size_t i = 0; i < name.size();) {
    const std::size_t end = std::min(name.size(), name.find_first_not_of("0123456789", i));
    const bool fraction = i >= 2 && name[i - 1] == '.' && name[i - 2] >= '0' && name[i - 2] <= '9';
    if (end > i && !fraction) key.append(32 - std::min<std::size_t>(32, end - i), '0');
    key.append(name, i, std::max<std::size_t>(1, end - i));
    i = std::max(end, i + 1);
  }
  return key;
}

bool holdsPoints(const fs::path& path) try { return readCloud(path).size() > 0; } catch (const FileError&) {
  return false;
}

}  // namespace

bool isPresent(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

fs::path firstPresent(const fs::path& folder, std::initializer_list<const char*> names) {
  const auto* found =
      std::find_if(names.begin(), names.end(), [&](const char* name) { return isPresent(folder / name); });
  return found == names.end() ? fs::path() : folder / *found;
}

std::vector<fs::path> filesIn(const fs::path& folder, std::initializer_list<std::string_view> endings) {
  const auto among = [](const std::string& word, std::initializer_list<std::string_view> words) {
    return std::find(words.begin(), words.end(), word) != words.end();
  };
  std::vector<std::pair<std::string, fs::path>> files;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    const fs::path& path = entry->path();
    const std::string stem = lowerCase(path.stem().string());
    const bool about_scans = among(stem, {"times", "timestamps", "poses", "groundtruth", "calib", "camera", "readme",
                                          "poses_kitti", "poses_tum", "wheel", "wheels", "imu", "imu_pose"});
    if (!startsWith(stem, ".") && !about_scans && among(lowerCase(path.extension().string()), endings))
      files.emplace_back(naturalKey(path), path);
  }
  if (error) throw FileError(folder, "cannot read the folder: " + error.message());
  std::sort(files.begin(), files.end());
  std::vector<fs::path> paths;
  paths.reserve(files.size());
  for (const auto& [key, path] : files) paths.push_back(path);
  return paths;
}

std::vector<fs::path> bagsIn(const fs::path& folder) { return filesIn(folder, {".bag", ".active", ".db3", ".mcap"}); }

std::vector<fs::path> cloudsIn(const fs::path& folder) {
  std::vector<fs::path> clouds =
      filesIn(folder, {".pcd", ".ply", ".bin", ".las", ".laz", ".e57", ".xyz", ".xy", ".pts"});
  if (!clouds.empty()) return clouds;
  clouds = filesIn(folder, {".txt", ".csv"});
  if (!clouds.empty() && !bagsIn(folder).empty() && (clouds.size() == 1 || !holdsPoints(clouds[0]))) clouds.clear();
  return clouds;
}

}  // namespace mcreg::io::detail
