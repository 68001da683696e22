#include <mcreg/core/statistics.h>
#include <mcreg/io/cloud_file.h>
#include <mcreg/io/poses.h>
#include <mcreg/io/sequence.h>

#include <algorithm>
#include <map>

#include "io/clouds/sweep.h"
#include "io/recordings/folders.h"
#include "io/recordings/parsers.h"
#include "io/recordings/stamps.h"

namespace mcreg::io {
namespace {

namespace fs = std::filesystem;

using detail::kAssumedPeriod;

std::vector<detail::Stamped> readList(const fs::path& path) {
  std::vector<detail::Stamped> list =
      detail::parseFile(path, [](std::string_view bytes) { return detail::parseStamps(bytes, true); });
  std::stable_sort(list.begin(), list.end(), [](const auto& a, const auto& b) { return a.time < b.time; });
  return list;
}

/// ScanNet's: from the depth camera's frame to the pixels of the colour pictures.
detail::Projection colorProjectionIn(const fs::path& folder) {
  const Camera color = detail::parseFile(folder / "intrinsic_color.txt", detail::parseIntrinsics).camera;
  const auto placeOf = [&](const char* name) {
    return detail::isPresent(folder / name) ? readPose(folder / name) : Eigen::Matrix4d::Identity();
  };
  return (detail::Projection() << color.fx, 0, color.cx, 0, 0, color.fy, color.cy, 0, 0, 0, 1, 0).finished() *
         placeOf("extrinsic_color.txt").inverse() * placeOf("extrinsic_depth.txt");
}

/// If the scans are numbered from 0, as KITTI's are, the stamps of those that are left. Otherwise none.
std::vector<double> stampsByNumber(const std::vector<fs::path>& scans, const std::vector<double>& stamps) {
  std::vector<double> chosen;
  for (const fs::path& scan : scans) {
    const std::string name = scan.stem().string();
    if (name.size() > 10 || name.find_first_not_of("0123456789") != std::string::npos) return {};
    const std::size_t number = std::stoull(name);
    if (number >= stamps.size() || (chosen.empty() && number == 1)) return {};  // They may count from 1.
    chosen.push_back(stamps[number]);
  }
  return chosen;
}

}  // namespace

Sequence::Sequence(const fs::path& folder, SequenceOptions options) : folder_(folder), options_(std::move(options)) {
  std::error_code ignored;
  const bool is_file = fs::is_regular_file(folder, ignored);
  const bool looks_recorded = is_file || detail::isPresent(folder / "metadata.yaml");
  if (looks_recorded) recording_ = detail::openRecording(folder, options_.topics);
  if (!recording_ && !is_file) listFolder(folder);
  if (!entries_.empty()) {
    detail::refuseTopics(folder, options_.topics);
    if (options_.topics.cameras) {  // None are wanted.
      for (Entry& entry : entries_) entry.picture.clear();
    }
    return;
  }
  if (!looks_recorded) recording_ = detail::openRecording(folder, options_.topics);  // A crash leaves no metadata.yaml.
  if (!recording_) {
    if (looks_recorded) detail::refuseForeign(folder);
    for (const fs::path& bag : is_file ? std::vector<fs::path>() : detail::bagsIn(folder)) detail::refuseForeign(bag);
    throw FileError(
        folder,
        is_file
            ? "it is one cloud, not a folder of scans or a bag"
            : "it holds no scans: no depth.txt or depth/, no velodyne/ or velodyne_points/, and no point cloud files");
  }
  notes_ = recording_->notes;
  depth_ = recording_->depth_camera;
  for (std::size_t i = 0; i < recording_->size; ++i)
    entries_.push_back(
        {folder, {}, recording_->times.empty() ? kAssumedPeriod * static_cast<double>(i) : recording_->times[i]});
}

std::string Sequence::name(std::size_t i) const {
  return path(i).string() + (recording_ ? "[" + std::to_string(i) + "]" : "");
}

void Sequence::listFolder(const fs::path& folder) {
  if (detail::isPresent(folder / "depth.txt")) {
    listDepthPictures(folder);
  } else if (detail::isPresent(folder / "velodyne")) {
    listClouds(folder / "velodyne", folder / "times.txt");
    addPictures(detail::firstPresent(folder, {"image_2", "image_02"}), {folder / "calib.txt"});
  } else if (detail::isPresent(folder / "velodyne_points/data")) {
    listClouds(folder / "velodyne_points/data", folder / "velodyne_points/timestamps.txt");
    const fs::path day = detail::isPresent(folder / "calib_cam_to_cam.txt") ? folder : folder / "..";
    addPictures(folder / "image_02/data", {day / "calib_cam_to_cam.txt", day / "calib_velo_to_cam.txt"});
  } else {
    listClouds(folder, detail::firstPresent(folder, {"times.txt", "timestamps.txt"}));
    std::error_code ignored;
    if (const fs::path run = fs::absolute(folder / "", ignored).lexically_normal().parent_path();
        run.parent_path().filename() ==
        "velodyne") {  // KITTI's tracking has a folder for each run under each sensor's.
      const fs::path root = run.parent_path().parent_path();
      addPictures(root / "image_02" / run.filename(), {root / "calib" / (run.filename().string() + ".txt")});
    }
    if (entries_.empty() && detail::isPresent(folder / "depth")) listPictureFolders(folder);
  }
}

/// Each depth picture takes the colour picture nearest in time, if that is within a frame of a 30 Hz camera.
void Sequence::listDepthPictures(const fs::path& folder) {
  constexpr double kLongestLag = 0.034;
  depth_ = true;
  const std::vector<detail::Stamped> colors =
      detail::isPresent(folder / "rgb.txt") ? readList(folder / "rgb.txt") : std::vector<detail::Stamped>{};
  std::size_t nearest = 0;
  for (const detail::Stamped& depth : readList(folder / "depth.txt")) {
    const auto lag = [&](std::size_t i) {
      return i < colors.size() ? std::abs(colors[i].time - depth.time) : HUGE_VAL;
    };
    while (nearest + 1 < colors.size() && lag(nearest + 1) <= lag(nearest)) ++nearest;
    entries_.push_back(
        {folder / depth.name, lag(nearest) <= kLongestLag ? folder / colors[nearest].name : fs::path(), depth.time});
  }
  findCamera(folder, Camera().depth_units);
}

/// ScanNet's and Open3D's: pictures that go together have one name, or else one place in their folders.
void Sequence::listPictureFolders(const fs::path& folder) {
  depth_ = true;
  const fs::path color_folder = detail::firstPresent(folder, {"color", "rgb", "image"});
  const std::vector<fs::path> depths = detail::filesIn(folder / "depth", {".png"}),
                              colors = color_folder.empty() ? std::vector<fs::path>{}
                                                            : detail::filesIn(color_folder, {".png", ".jpg", ".jpeg"});
  std::map<fs::path, fs::path> by_name;
  for (const fs::path& color : colors) by_name[color.stem()] = color;
  const bool named_alike =
      std::any_of(depths.begin(), depths.end(), [&](const fs::path& depth) { return by_name.count(depth.stem()) > 0; });
  const std::vector<double> named = detail::stampsInNames(depths);
  for (std::size_t i = 0; i < depths.size(); ++i) {
    const fs::path color = !named_alike && colors.size() == depths.size() ? colors[i] : by_name[depths[i].stem()];
    entries_.push_back({depths[i], color, named.empty() ? kAssumedPeriod * static_cast<double>(i) : named[i]});
  }
  if (!named_alike && !colors.empty() && colors.size() != depths.size())
    notes_.emplace_back("the colour pictures match the depths neither by name nor in number, so they are not used");
  findCamera(folder, 1000);
  try {
    if (detail::isPresent(folder / "intrinsic/intrinsic_color.txt"))
      projection_ = colorProjectionIn(folder / "intrinsic");
  } catch (const FileError& error) {
    notes_.push_back(std::string(error.what()) + ", so the colour pictures are not used");
    for (Entry& entry : entries_) entry.picture.clear();
  }
}

void Sequence::findCamera(const fs::path& folder, double usual_units) {
  if (!options_.camera) {
    const fs::path path =
        !options_.camera_file.empty()
            ? options_.camera_file
            : detail::firstPresent(folder, {"camera.txt", "intrinsic/intrinsic_depth.txt", "camera-intrinsics.txt",
                                            "intrinsics.txt", "intrinsic.json", "intrinsics.json",
                                            "camera_intrinsic.json", "camera.json", "camera_primesense.json"});
    if (path.empty())
      throw FileError(folder, "the depth pictures need the camera's fx fy cx cy, in camera.txt or with --intrinsics");
    detail::Intrinsics given = detail::parseFile(path, detail::parseIntrinsics);
    if (given.width > 0 && !entries_.empty()) {  // It may be the colour camera's, whose pictures are larger.
      const double zoom = readImage(entries_[0].points).width / given.width;
      Camera& c = given.camera;
      c.fx *= zoom;
      c.fy *= zoom;
      c.cx = zoom * (c.cx + 0.5) - 0.5;
      c.cy = zoom * (c.cy + 0.5) - 0.5;
    }
    options_.camera = given.camera;
    options_.depth_units_assumed = !given.states_units;
  }
  if (options_.depth_units_assumed && options_.camera->depth_units == Camera().depth_units)
    options_.camera->depth_units = usual_units;
}

void Sequence::listClouds(const fs::path& folder, const fs::path& times) {
  const std::vector<fs::path> paths = detail::cloudsIn(folder);
  const std::vector<double> named = detail::stampsInNames(paths);
  for (std::size_t i = 0; i < paths.size(); ++i)
    entries_.push_back({paths[i], {}, named.empty() ? kAssumedPeriod * static_cast<double>(i) : named[i]});
  std::sort(entries_.begin(), entries_.end(), [](const Entry& a, const Entry& b) { return a.time < b.time; });
  if (!detail::isPresent(times)) return;
  std::vector<double> stamps;
  for (const detail::Stamped& stamp :
       detail::parseFile(times, [](std::string_view bytes) { return detail::parseStamps(bytes, false); }))
    stamps.push_back(stamp.time);
  const std::string counts = std::to_string(stamps.size()) + " times for " + std::to_string(entries_.size()) + " scans";
  if (stamps.size() < entries_.size()) throw FileError(times, "it has " + counts);
  if (stamps.size() > entries_.size()) {
    const std::vector<double> numbered = stampsByNumber(paths, stamps);
    notes_.push_back(times.filename().string() + " has " + counts + ": " +
                     (numbered.empty() ? "the first are used, which is wrong if scans are missing before the last"
                                       : "each scan takes the row of the number in its name"));
    if (!numbered.empty()) stamps = numbered;
  }
  stamps = detail::inSeconds(std::move(stamps));
  for (std::size_t i = 0; i < entries_.size(); ++i) entries_[i].time = stamps[i];
}

/// KITTI's. The scans are worth having without colour, so what is wrong with the calibration is only noted.
void Sequence::addPictures(const fs::path& folder, const std::vector<fs::path>& calibration) {
  if (entries_.empty() || !detail::isPresent(folder) || options_.topics.cameras) return;
  const std::string no_color = ", so the scans get no colour from " + folder.lexically_relative(folder_).string();
  if (entries_[0].points.extension() == ".txt") {
    notes_.push_back("this drive is not synchronized and rectified" + no_color);
    return;
  }
  detail::KittiCalibration camera;
  try {
    for (const fs::path& path : calibration)
      detail::parseFile(path, [&](std::string_view bytes) { camera.parse(bytes); });
  } catch (const FileError& error) {
    notes_.push_back(error.what() + no_color);
    return;
  }
  if (const auto found = camera.projection()) projection_.emplace(*found);
  if (!projection_) {
    notes_.push_back(calibration[0].filename().string() + " lacks P2 or Tr" + no_color);
    return;
  }
  for (Entry& entry : entries_) {
    for (const char* extension : {".png", ".jpg", ".jpeg", ".PNG", ".JPG"}) {
      const fs::path picture = folder / (entry.points.stem().string() + extension);
      if (entry.picture.empty() && detail::isPresent(picture)) entry.picture = picture;
    }
  }
}

std::vector<std::string> Sequence::notes() const {
  if (!depth_ || recording_ || !options_.depth_units_assumed) return notes_;
  std::vector<Image> pictures;
  for (const std::uint32_t i : mcreg::detail::evenSample(size(), 5)) {
    try {
      pictures.push_back(readImage(path(i)));
    } catch (const FileError&) {
      continue;  // read() names it.
    }
  }
  const std::optional<std::string> doubt = detail::doubtDepthScale(pictures, options_.camera->depth_units);
  std::vector<std::string> notes = notes_;
  if (doubt) notes.push_back(*doubt);
  return notes;
}

}  // namespace mcreg::io
