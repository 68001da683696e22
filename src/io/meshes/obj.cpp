// Wavefront OBJ: vertices, with colour if they have it, and faces. Textures, curves and materials are passed over.
#include <set>

#include "io/meshes/meshes.h"

namespace mcreg::io::detail {
namespace {

/// A backslash at the end of a line joins the next to it.
std::string withJoinedLines(std::string_view text) {
  std::string joined(text);
  for (std::size_t at = joined.find('\\'); at != std::string::npos; at = joined.find('\\', at + 1)) {
    const std::size_t line_end = joined.compare(at + 1, 2, "\r\n") == 0             ? 2
                                 : joined[at + 1] == '\n' || joined[at + 1] == '\r' ? 1
                                                                                    : 0;
    const std::size_t start = line_end > 0 ? joined.find_last_of("\r\n", at) + 1 : 0;
    if (line_end > 0 && joined[start] != '#') joined.replace(at, 1 + line_end, 1 + line_end, ' ');
    if (at - start > kLongestLine && line_end > 0) break;  // The reader refuses that line.
  }
  return joined;
}

/// A corner is "vertex/texture/normal", counted from 1, or backwards from the last vertex so far.
void readFace(RowReader& row, std::size_t vertices, Polygons& polygons) {
  for (std::size_t cell = 1; cell < row.size() && !startsWith(row.cells()[cell], "#"); ++cell) {
    const std::optional<double> number = parseNumber(row.cells()[cell].substr(0, row.cells()[cell].find('/')));
    if (!number) row.fail(quote(row.cells()[cell]) + " is not a corner of a face");
    polygons.corners.push_back(*number < 0 ? static_cast<double>(vertices) + *number : *number - 1);
  }
  if (polygons.corners.size() < (polygons.ends.empty() ? 0 : polygons.ends.back()) + 3)
    row.fail("a face needs three corners: is the file truncated?");
  polygons.ends.push_back(polygons.corners.size());
}

}  // namespace

CloudFile parseObj(std::string_view text) {
  const std::string joined = withJoinedLines(text);
  RowReader row(joined);
  std::vector<double> values;  // x y z red green blue
  Polygons polygons;
  bool colored = true;
  std::set<std::string> unread;
  while (row.nextUncommented()) {
    const std::string key = lowerCase(row.cells()[0]);
    if (key == "f") readFace(row, values.size() / 6, polygons);
    if (key == "vt" || key == "usemtl") unread.insert("the textures and materials");
    if (key == "vn") unread.insert("the normals");
    if (key == "l" || key == "curv") unread.insert("the lines");
    if (key != "v") continue;
    const bool has_color = row.isNumber(4) && row.isNumber(6);
    colored = colored && has_color;
    for (std::size_t cell = 1; cell <= 6; ++cell) values.push_back(cell <= 3 || has_color ? row.number(cell) : 0);
  }
  CloudFile cloud;
  cloud.format = "OBJ";
  cloud.unread.assign(unread.begin(), unread.end());
  const std::array names{"x", "y", "z", "red", "green", "blue"};
  for (std::size_t k = 0; k < (colored ? 6 : 3); ++k) addField(cloud, names[k], ScalarType::Float64);
  cloud.data.resize(values.size() / 6 * cloud.record_size);
  for (std::size_t i = 0; i < cloud.size(); ++i)
    std::memcpy(&cloud.data[i * cloud.record_size], &values[6 * i], cloud.record_size);
  addFaces(polygons, cloud);
  return cloud;
}

}  // namespace mcreg::io::detail
