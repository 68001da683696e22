// Formats that are written only for a cloud that came from one of them.
#include "io/clouds/formats.h"

namespace mcreg::io::detail {
namespace {

/// A row for each point. The endings that other programs read without a header get none.
std::string formatRows(const CloudFile& cloud, const std::string& ending) {
  const char separator = ending == ".csv" ? ',' : ending == ".tsv" ? '\t' : ' ';
  std::ostringstream text = plainStream(15);
  std::vector<Column> columns;
  std::string header;
  for (const Field& field : cloud.fields) {
    std::string name = headerName(cloud, field);
    std::replace_if(
        name.begin(), name.end(), [](char c) { return c == ',' || c == ';'; }, '_');
    if (name.find_first_of("=+-@") == 0) name.insert(0, "_");  // A spreadsheet would run it.
    for (std::size_t k = 0; k < field.count; ++k) {
      columns.push_back(columnOf(cloud, field, k));
      header += name + (field.count > 1 ? "_" + std::to_string(k) : "") + separator;
    }
    // Packed colour goes as the integer of its bits.
    if (&field == findField(cloud, "rgb") && field.count == 1 && field.type == ScalarType::Float32)
      columns.back().type = ScalarType::UInt32;
  }
  header.back() = '\n';
  if (ending == ".pts") text << cloud.size() << '\n';
  if (!startsWith(ending, ".xyz") && ending != ".pts") text << header;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    for (const Column& column : columns) {
      text.precision(column.type == ScalarType::Float32 ? 9 : 15);
      text << valueAt(column, i) << (&column == &columns.back() ? '\n' : separator);
    }
  }
  return text.str();
}

std::string formatObj(const CloudFile& mesh) {
  std::ostringstream text = plainStream(15);
  for (std::size_t i = 0; i < mesh.size(); ++i) {
    text << 'v';
    for (const Field& field : mesh.fields) text << ' ' << valueAt(columnOf(mesh, field), i);
    text << '\n';
  }
  for (const auto& [a, b, c] : mesh.faces) text << "f " << a + 1 << ' ' << b + 1 << ' ' << c + 1 << '\n';
  return text.str();
}

std::string formatStl(const CloudFile& mesh) {
  const CloudView corners = mesh.view();
  const auto count = static_cast<std::uint32_t>(mesh.faces.size());
  std::string bytes = std::string(80, ' ').append(reinterpret_cast<const char*>(&count), sizeof(count));
  for (const auto& face : mesh.faces) {
    Eigen::Matrix<float, 3, 4> facet;  // The normal, and the corners.
    for (int k = 0; k < 3; ++k) facet.col(k + 1) = mcreg::detail::positionAt(corners, face[k]).cast<float>();
    facet.col(0) = (facet.col(2) - facet.col(1)).cross(facet.col(3) - facet.col(1)).normalized();
    bytes.append(reinterpret_cast<const char*>(facet.data()), sizeof(facet)).append(2, '\0');
  }
  return bytes;
}

}  // namespace

Output encodeAsRead(const std::filesystem::path& path, const CloudFile& cloud) {
  const std::string ending = lowerCase(path.extension().string());
  if (ending == ".pcd" || ending == ".ply" || ending == ".las") return encodeCloud(path, cloud);
  if (ending == ".stl") return {path, formatStl(cloud)};
  if (ending == ".obj") return {path, formatObj(cloud)};
  if (ending == ".bin") return {path, std::string(asText(withCoordinatesAs(cloud, ScalarType::Float32).data))};
  return {path, formatRows(cloud, ending)};
}

}  // namespace mcreg::io::detail
