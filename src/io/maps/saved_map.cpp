// The files of a saved map. They are named after their contents, and the manifest that names them is replaced last.
#include <fcntl.h>
#include <unistd.h>
#include <zlib.h>

#include <iomanip>

#include "io/clouds/formats.h"
#include "io/maps/parsers.h"
#include "io/poses/parsers.h"

namespace mcreg::io {
namespace {

namespace fs = std::filesystem;
using mcreg::detail::MapContents;

std::uint32_t crcOf(std::string_view bytes) {
  return static_cast<std::uint32_t>(::crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::vector<std::string> channelsOf(const MapContents& map) {
  std::vector<std::string> names;
  for (const auto& keyframe : map.keyframes) {
    for (const std::string& name : keyframe.points->channelNames()) {
      if (std::count(names.begin(), names.end(), name) == 0) names.push_back(name);
    }
  }
  return names;
}

/// One keyframe after another, each in its own frame. Colour stays in floats, which can say "none".
std::string formatKeyframes(const MapContents& map, const std::vector<std::string>& channels) {
  CloudFile file;
  for (const char* axis : {"x", "y", "z"}) detail::addField(file, axis, ScalarType::Float32);
  for (const std::string& name : channels) detail::addField(file, name, ScalarType::Float32);
  for (const auto& keyframe : map.keyframes) {
    const CloudView points = mcreg::detail::withExactChannels(*keyframe.points, channels);
    const std::size_t start = file.data.size();
    file.data.resize(start + points.size * file.record_size);
    for (std::size_t f = 0; f < file.fields.size() && points.size > 0; ++f) {
      mcreg::detail::copyColumn(f < 3 ? points.position[f] : points.channels[f - 3].column,
                                {&file.data[start + file.fields[f].offset], file.record_size, ScalarType::Float32},
                                points.size);
    }
  }
  return detail::formatPcd(file);
}

void readKeyframes(std::string_view bytes, detail::Manifest& manifest) {
  const CloudFile file = detail::parsePcd(bytes);
  std::size_t first = 0;
  for (std::size_t i = 0; i < manifest.counts.size(); ++i) {
    const std::size_t count = manifest.counts[i];
    if (file.fields.size() != 3 + manifest.channels.size() || count > file.size() - first)
      throw detail::FormatError("it does not have the points that manifest.json lists");
    const auto points = std::make_shared<ChannelCloud>(count, manifest.channels);
    for (std::size_t f = 0; f < file.fields.size(); ++f) {
      const detail::Records records(file, file.data.data() + first * file.record_size, count);
      mcreg::detail::copyColumn(detail::columnOf(records, file.fields[f]), Column::of(points->table()[f]), count);
    }
    manifest.map.keyframes[i].points = points;
    first += count;
  }
}

void readGraph(std::string_view bytes, slam::PoseGraph& listed) {
  slam::PoseGraph graph = detail::parseG2o(bytes);
  const auto same_id = [](const auto& a, const auto& b) { return a.id == b.id; };
  if (graph.edges.size() != listed.edges.size() || !std::equal(graph.vertices.begin(), graph.vertices.end(),
                                                               listed.vertices.begin(), listed.vertices.end(), same_id))
    throw detail::FormatError("it does not have the keyframes and edges that manifest.json lists");
  for (std::size_t i = 0; i < graph.vertices.size(); ++i) listed.vertices[i].pose = graph.vertices[i].pose;
  for (std::size_t k = 0; k < graph.edges.size(); ++k) graph.edges[k].robust = listed.edges[k].robust;
  listed.edges = std::move(graph.edges);
  listed.planar = graph.planar;
}

/// Makes the names in a folder outlast a loss of power.
void syncFolder(const fs::path& folder) {
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);
  ::close(descriptor);
}

void removeEarlierFiles(const fs::path& folder, const std::string& stem) {
  std::error_code error;
  for (fs::directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    const fs::path& path = entry->path();
    const std::string name = path.stem().string();
    const bool is_ours = name.size() == stem.size() &&
                         name.find_first_not_of("0123456789abcdef") == std::string::npos &&
                         (path.extension() == ".pcd" || path.extension() == ".g2o");
    if (std::error_code ignored; is_ours && name != stem) fs::remove(path, ignored);
  }
}

}  // namespace

void saveMap(const fs::path& folder, const slam::SavedMap& map) {
  if (!map.contents) throw FileError(folder, "there is no map to save");
  detail::Manifest manifest{*map.contents, {}, {}, channelsOf(*map.contents)};
  for (const auto& keyframe : manifest.map.keyframes) manifest.counts.push_back(keyframe.points->size());
  std::vector<Output> files(2);
  files[0].contents = formatKeyframes(manifest.map, manifest.channels);
  files[1].contents = formatG2o(manifest.map.graph);
  manifest.points_crc = crcOf(files[0].contents);
  manifest.graph_crc = crcOf(files[1].contents);
  std::ostringstream stem = detail::plainStream(1);
  stem << std::hex << std::setfill('0') << std::setw(8) << manifest.points_crc << std::setw(8) << manifest.graph_crc;
  manifest.stem = stem.str();
  files[0].path = folder / "keyframes" / (manifest.stem + ".pcd");
  files[1].path = folder / "keyframes" / (manifest.stem + ".g2o");

  std::error_code error;
  fs::create_directories(folder / "keyframes", error);
  if (error) throw FileError(folder / "keyframes", "cannot make the folder: " + error.message());
  try {
    writeFiles(files);
  } catch (const FileError&) {
    fs::remove(folder / "keyframes", error);  // Only if it is empty.
    throw;
  }
  syncFolder(folder / "keyframes");
  writeFiles({{folder / "manifest.json", detail::formatManifest(manifest)}});
  syncFolder(folder);
  removeEarlierFiles(folder / "keyframes", manifest.stem);
}

slam::SavedMap loadMap(const fs::path& folder) {
  if (folder.filename() == "manifest.json") return loadMap(folder.parent_path());
  std::error_code ignored;
  if (!fs::exists(folder / "manifest.json", ignored)) {
    const bool is_earlier = fs::exists(folder / "map.pcd", ignored);
    throw FileError(
        folder,
        !fs::is_directory(folder, ignored) ? "it is not the folder of a saved map"
        : is_earlier
            ? "it lacks manifest.json and keyframes/, as the results of odometry and of earlier releases do. Its "
              "map.pcd still serves --map; to go on with it, run slam on its scans again"
            : "it holds no saved map: it lacks manifest.json and keyframes/");
  }
  detail::Manifest manifest = detail::parseFile(folder / "manifest.json", detail::parseManifest);
  const auto read = [&](const char* ending, std::uint32_t crc, const auto& parse) {
    detail::parseFile(folder / "keyframes" / (manifest.stem + ending), [&](std::string_view bytes) {
      if (crcOf(bytes) != crc) throw detail::FormatError("it is damaged: its checksum is not that in manifest.json");
      parse(bytes);
    });
  };
  read(".pcd", manifest.points_crc, [&](std::string_view bytes) { readKeyframes(bytes, manifest); });
  read(".g2o", manifest.graph_crc, [&](std::string_view bytes) { readGraph(bytes, manifest.map.graph); });
  return {std::make_shared<MapContents>(std::move(manifest.map))};
}

}  // namespace mcreg::io
