// What an output loses, or leaves as it was.
#include <mcreg/core/extent.h>

#include "io/clouds/splats.h"

namespace mcreg::io::detail {
namespace {

/// Fields that look like directions or places: three values, or three names that differ only in x, y and z.
std::vector<std::string> unturnedVectors(const CloudFile& cloud) {
  std::vector<std::string> names;
  const auto has = [&](const std::string& name) {
    return std::any_of(cloud.fields.begin(), cloud.fields.end(), [&](const Field& f) { return f.name == name; });
  };
  for (const Field& field : cloud.fields) {
    if (&field == findField(cloud, "x") || &field == findField(cloud, "normal_x") || meaningOf(field.name) == "rgb")
      continue;
    if ((field.count == 3 || field.count == 9) && field.type >= ScalarType::Float32) names.push_back(field.name);
    const std::size_t at = field.name.find_last_of("xX");
    if (at == std::string::npos) continue;
    std::string y = field.name;
    std::string z = field.name;
    y[at] += 1;
    z[at] += 2;
    if (has(y) && has(z)) names.insert(names.end(), {field.name, y, z});
  }
  if (!hasKnownHarmonics(cloud)) names.emplace_back("f_rest_*");
  return names;
}

bool hasDoubleCoordinates(std::string_view pcd) {
  std::size_t x = 0;
  for (RowReader row(pcd); row.nextWords() && row.cells()[0] != "DATA";) {
    if (row.cells()[0] == "FIELDS") x = std::find(row.cells().begin(), row.cells().end(), "x") - row.cells().begin();
    if (row.cells()[0] == "SIZE") return x < row.cells().size() && row.cells()[x] == "8";
  }
  return false;
}

std::string withCommas(const std::vector<std::string>& names) {
  std::string text;
  for (const std::string& name : names) text += (text.empty() ? "" : ", ") + name;
  return text;
}

}  // namespace

std::vector<std::string> notesOnOutput(const Output& output, const CloudFile& cloud, bool is_turned) {
  const bool is_pcd = lowerCase(output.path.extension().string()) == ".pcd";
  std::vector<std::string> notes;
  std::vector<std::string> lost;
  if (!startsWith(output.contents, "LASF")) lost = cloud.unread;
  if (is_pcd && !cloud.faces.empty()) lost.emplace_back("the faces, which .ply would keep");
  if (!lost.empty()) notes.push_back("it lacks " + withCommas(lost));
  if (const std::vector<std::string> names = unturnedVectors(cloud); is_turned && !names.empty())
    notes.push_back("these fields are copied, and not turned with the cloud: " + withCommas(names));
  if (is_pcd && hasDoubleCoordinates(output.contents))
    notes.emplace_back(
        "its coordinates are doubles, since floats would lose their precision. Open3D loads those as zeros from .pcd, "
        "but reads them from .ply");
  return notes;
}

void refuseDegrees(const std::filesystem::path& path, const CloudView& cloud) {
  // A degree is about 100 km, so in these numbers even a plain is a hundred times as high as it is wide.
  Eigen::AlignedBox3d box;
  for (const Eigen::Vector3d& point : mcreg::detail::sampleValid(cloud, 1024)) box.extend(point);
  const Eigen::AlignedBox2d globe(Eigen::Vector2d(-180, -90), Eigen::Vector2d(360, 90));
  if (box.isEmpty() || !globe.contains(box.center().head<2>()) ||
      !(box.sizes().z() > 100 * box.sizes().head<2>().maxCoeff()))
    return;
  throw FileError(path,
                  "its x and y are degrees of longitude and latitude, not lengths: project it first, such as to UTM "
                  "with PDAL's filters.reprojection");
}

}  // namespace mcreg::io::detail
