// Telling formats apart, and checking that what was read is a cloud.
#include <mcreg/core/extent.h>

#include "io/clouds/formats.h"
#include "io/meshes/meshes.h"

namespace mcreg::io {
namespace detail {
namespace {

constexpr std::size_t kHeadSize = 4096;

struct Foreign {
  std::string_view start, advice;
};

constexpr Foreign kForeign[] = {
    {"\x93NUMPY", "it is a NumPy array: save it as text with numpy.savetxt"},
    {"# vtk", "it is VTK: convert it with `pcl_vtk2pcd`"},
    {"glTF", "it is glTF: save it as PLY from MeshLab"},
    {"\x1F\x8B\x08", "it is compressed with gzip: unpack it first"},
    {"PK\x03\x04", "it is a ZIP archive or a spreadsheet: unpack it, or save it as CSV"},
    {"\x89PNG", "it is a picture, not a point cloud"},
    {"\xFF\xD8\xFF\xE0", "it is a picture, not a point cloud"},
    {"version https://git-lfs", "it is a Git LFS pointer, not the cloud: run `git lfs pull`"},
    {"<!", "it is a web page, not a point cloud"},
    {"<html", "it is a web page, not a point cloud"},
    {"<?xml", "it is XML, not a point cloud"}};

// What the Python package reads.
constexpr Foreign kPackaged[] = {{"ASTM-E57", "it is E57"},
                                 {"#ROSBAG", "it is a ROS bag"},
                                 {"\x89MCAP", "it is an MCAP recording"},
                                 {"SQLite format", "it is a database, such as a ROS 2 bag"}};

[[noreturn]] void needPackage(std::string_view kind) {
  throw FormatError(
      std::string(kind) +
      ": the command that reads it comes with `pip install \"./src/python[formats]\"`, in mcreg's folder");
}

enum class Format { Pcd, Ply, Las, Kitti, Expe, Stl, Obj, Text };

bool looksLikePcd(std::string_view head) {
  RowReader row(head);
  while (row.nextWords()) {
    const std::string word = lowerCase(row.cells()[0]);
    if (lowerCase(row.line()).find(".pcd v") != std::string::npos) return true;
    if (!startsWith(word, "#"))
      return word == "fields" || word == "columns" ||
             (word == "version" && row.size() == 2 && row.rest().find("DATA") != std::string_view::npos);
  }
  return false;
}

/// From the first bytes, so that a huge file that is something else is refused at once.
Format recognize(std::string_view head, const std::string& extension) {
  if (startsWith(head, "LASF")) {
    constexpr std::size_t kPointFormat = 104;  // Its upper two bits mark compression.
    if (head.size() > kPointFormat && load<std::uint8_t>(&head[kPointFormat]) >= 64)
      needPackage("it is compressed LAS (LAZ)");
    return Format::Las;
  }
  for (const Foreign& packaged : kPackaged) {
    if (startsWith(head, packaged.start)) needPackage(packaged.advice);
  }
  if (startsWith(head, "[Expe/PointSet/")) return Format::Expe;
  const std::string text = decodeText(head);
  const std::string first_word = lowerCase(text.substr(0, text.find_first_of(" \t\r\n")));
  if (first_word == "ply") return Format::Ply;
  if (looksLikePcd(text)) return Format::Pcd;
  for (const Foreign& foreign : kForeign) {
    if (startsWith(head, foreign.start) && (extension != ".bin" || foreign.start.size() > 3))
      throw FormatError(std::string(foreign.advice));
  }
  if (extension == ".bin") return Format::Kitti;
  if (extension == ".pcd" || extension == ".ply" || extension == ".las" || extension == ".laz") {
    throw FormatError("it is not a point cloud: it does not start as a " + extension + " file does");
  }
  if (extension == ".stl" || (first_word == "solid" && lowerCase(text).find("facet normal") != std::string::npos))
    return Format::Stl;
  if (extension == ".obj") return Format::Obj;
  if (extension == ".off" || extension == ".ptx") {
    throw FormatError(extension + " files are not read: save it as PLY from MeshLab or CloudCompare");
  }
  if (text.find('\0') != std::string::npos)
    throw FormatError("it is not a point cloud in a format that is read: PCD, PLY, LAS, STL, OBJ, KITTI .bin or text");
  return Format::Text;
}

CloudFile parseAs(Format format, std::string_view bytes, const std::vector<std::string>& coordinates, Bytes* owner) {
  std::string decoded;
  const auto text = [&] { return isPlainText(bytes) ? bytes : std::string_view(decoded = decodeText(bytes)); };
  if (format == Format::Expe) return parseExpe(bytes);
  if (format == Format::Stl) return parseStl(bytes);
  if (format == Format::Obj) return parseObj(text());
  if (format == Format::Las) return parseLas(bytes, owner);
  if (format == Format::Kitti) return parseKitti(bytes, owner);
  if (format == Format::Text) return parseTextCloud(text(), coordinates);
  const auto parse = format == Format::Pcd ? parsePcd : parsePly;
  const std::string_view head = bytes.substr(0, 16 * kHeadSize);
  const bool binary =
      head.find("DATA binary") != std::string_view::npos || head.find("format binary") != std::string_view::npos;
  const bool plain_start = !bytes.empty() && bytes[0] > 0 && bytes.substr(0, 2).find('\0') == std::string_view::npos;
  if (binary || (plain_start && lowerCase(head).find("ascii") == std::string::npos))
    return parse(bytes.substr(startsWith(bytes, "\xEF\xBB\xBF") ? 3 : 0), owner);
  return parse(text(), nullptr);
}

CloudFile parseAnyCloud(std::string_view bytes, const std::string& extension,
                        const std::vector<std::string>& coordinates, Bytes* owner) {
  return checked(parseAs(recognize(bytes.substr(0, kHeadSize), extension), bytes, coordinates, owner));
}

CloudFile withEnoughPoints(CloudFile cloud) {
  if (cloud.size() == 0 || !(surfaceArea(cloud) > 0)) requireEnoughPoints(cloud.view());
  return cloud;
}

}  // namespace

CloudFile parseCloud(std::string_view bytes, const std::string& extension) {
  return withEnoughPoints(parseAnyCloud(bytes, extension, {}, nullptr));
}

void requireEnoughPoints(const CloudView& cloud) {
  if (cloud.size == 0) throw FormatError("it has no points");
  const std::size_t valid = mcreg::detail::sampleValid(cloud, 4 * mcreg::detail::kLeastPoints).size();
  if (valid >= mcreg::detail::kLeastPoints) return;
  throw FormatError("it has too few points: " + std::to_string(valid) + " of " + std::to_string(cloud.size) +
                    " are valid, and " + std::to_string(mcreg::detail::kLeastPoints) + " are needed");
}

CloudFile checked(CloudFile cloud) {
  if (cloud.size() == 0) return cloud;
  if (cloud.size() > kMostPoints)
    throw FormatError("it has more than the limit of " + std::to_string(kMostPoints) + " points");
  for (const Field& field : cloud.fields) {
    if (field.offset + field.count * sizeOf(field.type) > cloud.record_size)
      throw FormatError("the field " + field.name + " ends after its record");
  }
  for (const char* axis : {"x", "y", "z"}) {
    if (findField(cloud, axis) == nullptr)
      throw FormatError(std::string("it has no coordinates: there is no field ") + axis);
  }
  normalizePackedColor(cloud);
  return cloud;
}

void refuseForeign(const std::filesystem::path& path) {
  naming(path, [&] {
    if (std::error_code ignored; std::filesystem::exists(path / "metadata.yaml", ignored))
      needPackage("it is a ROS 2 bag");
    recognize(readBytes(path, kHeadSize), lowerCase(path.extension().string()));
  });
}

bool isOwnFormat(const std::filesystem::path& path) try {
  refuseForeign(path);
  return true;
} catch (const FileError&) {
  return false;
}

CloudFile readAnyCloud(const std::filesystem::path& path, const std::vector<std::string>& coordinates) {
  return naming(path, [&] {
    if (const std::optional<Recording> recording = openRecording(path, onlyScans())) return asOneCloud(*recording);
    refuseForeign(path);
    Bytes bytes = readBuffer(path);
    return parseAnyCloud(asText(bytes), lowerCase(path.extension().string()), coordinates, &bytes);
  });
}

}  // namespace detail

CloudFile readCloud(const std::filesystem::path& path) { return readColumns(path, {}); }

CloudFile readColumns(const std::filesystem::path& path, const std::vector<std::string>& coordinates) {
  CloudFile cloud = detail::readAnyCloud(path, coordinates);
  return detail::naming(path, [&] { return detail::withEnoughPoints(std::move(cloud)); });
}

Output encodeCloud(const std::filesystem::path& path, const CloudFile& cloud) {
  const std::string extension = detail::lowerCase(path.extension().string());
  if (extension == ".las" && cloud.las) return {path, detail::naming(path, [&] { return detail::formatLas(cloud); })};
  if (extension != ".pcd" && extension != ".ply")
    throw FileError(path, "a cloud is written as .pcd or .ply, and one that was read from LAS also as .las");
  const auto format = extension == ".pcd" ? detail::formatPcd : detail::formatPly;
  // What a PCD file or the caller has chosen stays; so does all of a PLY file that stays one.
  const bool as_it_is = cloud.format.empty() || detail::startsWith(cloud.format, "PCD") ||
                        (extension == ".ply" && detail::startsWith(cloud.format, "PLY"));
  return {path, detail::naming(path, [&] { return as_it_is ? format(cloud) : format(detail::withPclFields(cloud)); })};
}

}  // namespace mcreg::io
