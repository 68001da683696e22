#include <mcreg/core/statistics.h>
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/sequence.h>

#include <algorithm>

#include "io/clouds/sweep.h"
#include "io/recordings/parsers.h"
#include "io/recordings/stamps.h"

namespace mcreg::io {
namespace {

namespace fs = std::filesystem;

constexpr double kAssumedPeriod = 0.1;

/// A key under which "scan2" comes before "scan10". Digits after a point are a fraction, as in a time stamp.
std::string naturalKey(const fs::path& path) {
  const std::string name = detail::lowerCase(path.filename().string());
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

/// The clouds in a folder. Text files count only where there is nothing else, and not those that hold poses or times.
std::vector<fs::path> cloudsIn(const fs::path& folder) {
  const auto among = [](const std::string& word, std::initializer_list<std::string_view> words) {
    return std::find(words.begin(), words.end(), word) != words.end();
  };
  std::vector<std::pair<std::string, fs::path>> clouds, texts;
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    const fs::path& path = entry->path();
    const std::string stem = detail::lowerCase(path.stem().string()),
                      extension = detail::lowerCase(path.extension().string());
    const bool about_scans =
        among(stem, {"times", "poses", "groundtruth", "calib", "camera", "readme", "poses_kitti", "poses_tum"});
    if (detail::startsWith(stem, ".") || about_scans) continue;
    if (among(extension, {".pcd", ".ply", ".bin", ".las", ".laz", ".xyz", ".pts"}))
      clouds.emplace_back(naturalKey(path), path);
    if (among(extension, {".txt", ".csv"})) texts.emplace_back(naturalKey(path), path);
  }
  if (error) throw FileError(folder, "cannot read the folder: " + error.message());
  if (clouds.empty()) clouds = std::move(texts);
  std::sort(clouds.begin(), clouds.end());
  std::vector<fs::path> paths;
  paths.reserve(clouds.size());
  for (const auto& [key, path] : clouds) paths.push_back(path);
  return paths;
}

std::vector<detail::Stamped> readList(const fs::path& path) {
  std::vector<detail::Stamped> list =
      detail::parseFile(path, [](std::string_view bytes) { return detail::parseStamps(bytes, true); });
  std::stable_sort(list.begin(), list.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
  return list;
}

/// The length of a sweep: the usual step between the scans about `scan`, unless they were thinned to keyframes.
double periodAt(const Sequence& sequence, std::size_t scan) {
  constexpr std::size_t kAround = 10;
  constexpr double kLongestPeriod = 0.25;
  std::vector<double> steps;
  for (std::size_t i = std::max(scan, kAround + 1) - kAround; i < std::min(scan + kAround, sequence.size()); ++i)
    steps.push_back(sequence.time(i) - sequence.time(i - 1));
  const double step = mcreg::detail::median(steps);
  return step > 0 && step < kLongestPeriod ? step : kAssumedPeriod;
}

bool exists(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

}  // namespace

std::vector<detail::Stamped> detail::parseStamps(std::string_view bytes, bool named) {
  const std::string text = decodeText(bytes);
  RowReader row(text);
  std::vector<Stamped> stamps;
  while (nextNumberRow(row, stamps.empty())) {
    if (named && row.size() < 2) row.fail("it needs a time and a file's name");
    if (!named && row.size() > 1) row.fail("it needs one time; with a decimal comma it is ambiguous, so use a point");
    std::string name;
    for (std::size_t cell = 1; cell < row.size(); ++cell) name.append(cell > 1 ? " " : "").append(row.cells()[cell]);
    std::replace(name.begin(), name.end(), '\\', '/');
    stamps.push_back({row.finiteNumber(0), name});
  }
  return stamps;
}

Sequence::Sequence(const fs::path& folder, SequenceOptions options) : options_(std::move(options)) {
  if (io::exists(folder / "depth.txt")) {
    listDepthPictures(folder);
  } else if (io::exists(folder / "velodyne")) {
    listClouds(folder / "velodyne", folder / "times.txt");
    if (io::exists(folder / "image_2") && io::exists(folder / "calib.txt")) addPictures(folder);
  } else {
    listClouds(folder, folder / "times.txt");
  }
  if (entries_.empty())
    throw FileError(folder, "it holds no scans: no depth.txt (TUM), no velodyne/ (KITTI) and no point cloud files");
}

/// Each depth picture takes the colour picture nearest in time, if that is within a frame of a 30 Hz camera.
void Sequence::listDepthPictures(const fs::path& folder) {
  constexpr double kLongestLag = 0.034;
  depth_ = true;
  if (!options_.camera && !io::exists(folder / "camera.txt")) {
    throw FileError(folder, "the depth pictures need the camera's fx fy cx cy, in camera.txt or with --intrinsics");
  }
  if (!options_.camera) {
    options_.camera = detail::parseFile(folder / "camera.txt", [&](std::string_view bytes) {
      options_.depth_units_assumed = detail::allNumbers(bytes).size() < 5;
      return detail::parseCamera(bytes);
    });
  }
  const std::vector<detail::Stamped> colors =
      io::exists(folder / "rgb.txt") ? readList(folder / "rgb.txt") : std::vector<detail::Stamped>{};
  std::size_t nearest = 0;
  for (const detail::Stamped& depth : readList(folder / "depth.txt")) {
    const auto lag = [&](std::size_t i) {
      return i < colors.size() ? std::abs(colors[i].time - depth.time) : HUGE_VAL;
    };
    while (nearest + 1 < colors.size() && lag(nearest + 1) <= lag(nearest)) ++nearest;
    entries_.push_back(
        {folder / depth.name, lag(nearest) <= kLongestLag ? folder / colors[nearest].name : fs::path(), depth.time});
  }
}

void Sequence::listClouds(const fs::path& folder, const fs::path& times) {
  const std::vector<fs::path> paths = cloudsIn(folder);
  const std::vector<double> named = detail::stampsInNames(paths);
  for (std::size_t i = 0; i < paths.size(); ++i)
    entries_.push_back({paths[i], {}, named.empty() ? kAssumedPeriod * static_cast<double>(i) : named[i]});
  std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) { return a.time < b.time; });
  if (!io::exists(times)) return;
  std::vector<double> stamps;
  for (const detail::Stamped& stamp :
       detail::parseFile(times, [](std::string_view bytes) { return detail::parseStamps(bytes, false); }))
    stamps.push_back(stamp.time);
  if (stamps.size() < entries_.size()) {
    throw FileError(
        times, "it has " + std::to_string(stamps.size()) + " times for " + std::to_string(entries_.size()) + " scans");
  }
  stamps = detail::inSeconds(std::move(stamps));
  for (std::size_t i = 0; i < entries_.size(); ++i) entries_[i].time = stamps[i];
}

void Sequence::addPictures(const fs::path& folder) {
  projection_ = detail::parseFile(folder / "calib.txt", detail::parseProjection);
  for (Entry& entry : entries_) {
    for (const char* extension : {".png", ".jpg", ".jpeg", ".PNG", ".JPG"}) {
      const fs::path picture = folder / "image_2" / (entry.points.stem().string() + extension);
      if (entry.picture.empty() && io::exists(picture)) entry.picture = picture;
    }
  }
}

std::vector<std::string> Sequence::notes() const {
  if (!depth_ || !options_.depth_units_assumed) return {};
  std::vector<Image> pictures;
  for (const std::uint32_t i : mcreg::detail::evenSample(size(), 5)) {
    try {
      pictures.push_back(readImage(path(i)));
    } catch (const FileError&) {
      continue;  // read() names it.
    }
  }
  const std::optional<std::string> doubt = detail::doubtDepthScale(pictures, options_.camera->depth_units);
  return doubt ? std::vector{*doubt} : std::vector<std::string>{};
}

Sequence::Loaded Sequence::read(std::size_t i) const {
  struct Memory {
    CloudFile file;
    ChannelCloud cloud;
    std::vector<float> times;
  };
  const Entry& entry = entries_.at(i);
  const auto memory = std::make_shared<Memory>();
  const std::optional<Image> picture = entry.picture.empty() ? std::nullopt : std::optional(readImage(entry.picture));
  Loaded loaded{{}, memory};
  loaded.frame.time = entry.time;
  if (depth_) {
    try {
      memory->cloud =
          depthToCloud(readImage(entry.points), picture ? &*picture : nullptr, *options_.camera, options_.max_depth);
    } catch (const std::invalid_argument& error) {
      throw FileError(entry.points, error.what());
    }
  } else {
    memory->file = readCloud(entry.points);
    loaded.frame.cloud = memory->file.view(options_.fields);
    memory->times = detail::sweepTimes(memory->file, entry.time, periodAt(*this, i));
    if (!memory->times.empty()) loaded.frame.point_times = Column::of(memory->times.data());
    if (picture) memory->cloud = colorScan(loaded.frame.cloud, *picture, *projection_);
  }
  if (depth_ || picture) loaded.frame.cloud = memory->cloud.view();
  return loaded;
}

}  // namespace mcreg::io
