// manifest.json, as docs/maps.md describes it.
#include <mcreg/methods/algorithm.h>

#include <nlohmann/json.hpp>

#include "io/maps/parsers.h"
#include "io/text/text.h"

namespace mcreg::io::detail {
namespace {

using ManifestJson = nlohmann::ordered_json;
using mcreg::detail::SavedKeyframe;

constexpr int kManifestVersion = 1;
constexpr const char* kManifestFormat = "mcreg map";

/// Row by row.
template <typename Matrix>
ManifestJson listOf(const Matrix& matrix) {
  ManifestJson list = ManifestJson::array();
  for (int i = 0; i < matrix.size(); ++i) list.push_back(matrix(i / matrix.cols(), i % matrix.cols()));
  return list;
}

double numberIn(const ManifestJson& value, const char* name, double least = -1e15) {
  if (!value.is_number() || !(value.get<double>() >= least && value.get<double>() < 1e15))
    throw FormatError(std::string("it is broken: \"") + name + "\" has a value that makes no sense");
  return value.get<double>();
}

double numberAt(const ManifestJson& object, const char* name, double least = 0) {
  return numberIn(object.at(name), name, least);
}

template <int Rows, int Columns = 1>
Eigen::Matrix<double, Rows, Columns> matrixAt(const ManifestJson& object, const char* name) {
  Eigen::Matrix<double, Rows, Columns> matrix;
  for (int i = 0; i < Rows * Columns; ++i) matrix(i / Columns, i % Columns) = numberIn(object.at(name).at(i), name);
  return matrix;
}

Eigen::Matrix4d poseAt(const ManifestJson& object, const char* name) {
  Eigen::Matrix4d pose = matrixAt<4, 4>(object, name);
  if (!mcreg::detail::isRigid(pose))
    throw FormatError(std::string("it is broken: \"") + name + "\" is not a rigid motion");
  return pose;
}

ManifestJson jsonOf(const SavedKeyframe& keyframe, const slam::PoseGraph::Vertex& vertex, std::size_t count) {
  ManifestJson json = {{"id", vertex.id},
                       {"points", count},
                       {"voxel", keyframe.voxel},
                       {"sensor", listOf(keyframe.sensor)},
                       {"center", listOf(keyframe.extent.center)},
                       {"radius", keyframe.extent.radius},
                       {"flat", keyframe.extent.flat},
                       {"distance_travelled", keyframe.distance_travelled}};
  if (!keyframe.frame.isIdentity(0)) json["frame"] = listOf(keyframe.frame);
  if (keyframe.attitude) json["attitude"] = {keyframe.attitude->roll, keyframe.attitude->pitch};
  if (vertex.up_sigma > 0) json.update({{"up", listOf(vertex.up)}, {"up_sigma", vertex.up_sigma}});
  return json;
}

void addKeyframe(const ManifestJson& json, Manifest& manifest) {
  manifest.counts.push_back(static_cast<std::size_t>(numberAt(json, "points")));
  SavedKeyframe& keyframe = manifest.map.keyframes.emplace_back();
  keyframe.voxel = numberAt(json, "voxel", 1e-12);
  keyframe.sensor = matrixAt<3>(json, "sensor");
  keyframe.extent = {matrixAt<3>(json, "center"), numberAt(json, "radius"), json.at("flat").get<bool>(),
                     std::min<std::size_t>(manifest.counts.back(), 1024)};
  keyframe.distance_travelled = numberAt(json, "distance_travelled");
  if (json.contains("frame")) keyframe.frame = poseAt(json, "frame");
  if (json.contains("attitude"))
    keyframe.attitude = Attitude{matrixAt<2>(json, "attitude")[0], matrixAt<2>(json, "attitude")[1]};
  slam::PoseGraph::Vertex& vertex = manifest.map.graph.vertices.emplace_back();
  vertex.id = static_cast<int>(std::min(numberAt(json, "id"), 2e9));
  if (!json.contains("up")) return;
  vertex.up = matrixAt<3>(json, "up");
  vertex.up_sigma = numberAt(json, "up_sigma");
}

Manifest manifestOf(const ManifestJson& json) {
  if (!json.is_object() || json.value("format", "") != kManifestFormat)
    throw FormatError("it is not the manifest of a map");
  if (const double version = numberAt(json, "version", 1); version > kManifestVersion) {
    throw FormatError("it has format version " + std::to_string(static_cast<long long>(version)) +
                      ", and this mcreg reads up to " + std::to_string(kManifestVersion) + ": use a newer mcreg");
  }
  Manifest manifest;
  manifest.stem = json.at("files").get<std::string>();
  if (manifest.stem.empty() || manifest.stem.find_first_not_of("0123456789abcdef") != std::string::npos)
    throw FormatError("it is broken: \"files\" has a value that makes no sense");
  manifest.points_crc = json.at("points_crc32").get<std::uint32_t>();
  manifest.graph_crc = json.at("graph_crc32").get<std::uint32_t>();
  manifest.channels = json.at("channels").get<std::vector<std::string>>();
  const std::vector<std::string>& methods = mcreg::detail::methodNames();
  const auto method = std::find(methods.begin(), methods.end(), json.at("method").get<std::string>());
  if (method != methods.end()) manifest.map.method = static_cast<Method>(method - methods.begin());
  manifest.map.scans = static_cast<std::size_t>(std::min(numberAt(json, "scans"), 2e9));
  manifest.map.world = poseAt(json, "world");
  manifest.map.has_mount = json.at("has_mount").get<bool>();
  if (json.contains("up")) manifest.map.up = matrixAt<3>(json, "up");
  for (const ManifestJson& keyframe : json.at("keyframes")) addKeyframe(keyframe, manifest);
  if (manifest.counts.empty()) throw FormatError("it is broken: it lists no keyframe");
  for (const ManifestJson& edge : json.at("edges")) {
    manifest.map.graph.edges.emplace_back().robust = edge.at("closure").get<bool>();
    manifest.map.drifts.push_back(numberAt(edge, "drift"));
  }
  return manifest;
}

}  // namespace

Manifest parseManifest(std::string_view bytes) try {
  constexpr int kDeepest = 8;
  const auto limit_depth = [](int depth, auto /*event*/, auto& /*parsed*/) {
    if (depth > kDeepest) throw FormatError("it is not the manifest of a map");
    return true;
  };
  return manifestOf(ManifestJson::parse(decodeText(bytes), limit_depth));
} catch (const nlohmann::json::exception& error) {
  const std::string_view cause = error.what();  // It starts with the error's number in brackets.
  throw FormatError("it is broken: " + std::string(cause.substr(cause.find(' ') + 1, 200)));
}

std::string formatManifest(const Manifest& manifest) {
  const mcreg::detail::MapContents& map = manifest.map;
  ManifestJson json = {{"format", kManifestFormat},
                       {"version", kManifestVersion},
                       {"files", manifest.stem},
                       {"points_crc32", manifest.points_crc},
                       {"graph_crc32", manifest.graph_crc},
                       {"method", mcreg::detail::methodNames().at(static_cast<std::size_t>(map.method))},
                       {"scans", map.scans},
                       {"channels", manifest.channels},
                       {"world", listOf(map.world)},
                       {"has_mount", map.has_mount},
                       {"keyframes", ManifestJson::array()},
                       {"edges", ManifestJson::array()}};
  if (map.up) json["up"] = listOf(*map.up);
  for (std::size_t i = 0; i < map.keyframes.size(); ++i)
    json["keyframes"].push_back(jsonOf(map.keyframes[i], map.graph.vertices[i], manifest.counts[i]));
  for (std::size_t k = 0; k < map.drifts.size(); ++k)
    json["edges"].push_back({{"closure", map.graph.edges[k].robust}, {"drift", map.drifts[k]}});
  return json.dump(1, ' ', false, ManifestJson::error_handler_t::replace) + '\n';
}

}  // namespace mcreg::io::detail
