// The binary point sets of Expe, which MeshLab opens as .pts: a header of words, then records.
#include "io/clouds/formats.h"

namespace mcreg::io::detail {
namespace {

ScalarType expeType(const RowReader& row, std::string_view name) {
  constexpr std::string_view kNames[] = {"i8", "ui8", "i16", "ui16", "i32", "ui32", "i64", "ui64", "r32", "r64"};
  const auto* found = std::find(std::begin(kNames), std::end(kNames), name == "r16" ? "ui16" : name);
  if (found == std::end(kNames)) row.fail(quote(name) + " is not a type of an Expe point set");
  return static_cast<ScalarType>(found - std::begin(kNames));
}

/// Version 0.2 gives a count and a type; 0.1 only bytes, which are floats for what MeshLab knows, but for colour.
void addProperty(RowReader& row, CloudFile& cloud) {
  const std::string name(row.cells()[1]);
  const bool floats = name == "position" || name == "normal" || name == "radius";
  const ScalarType type = row.size() > 3 ? expeType(row, row.cells()[3])
                          : floats       ? ScalarType::Float32
                                         : ScalarType::UInt8;
  const std::size_t given = row.count(2, kMostValues), count = row.size() > 3 ? given : given / sizeOf(type);
  if (count == 0 || (row.size() == 3 && given % sizeOf(type) != 0))
    row.fail("the property has no whole number of values");
  if (name != "position" && name != "normal") return addField(cloud, name, type, count);
  if (count != 3 || (row.size() > 3 && row.cells()[3] == "r16")) row.fail("it needs three numbers of 32 bits");
  for (const char* axis : {"x", "y", "z"}) addField(cloud, std::string(name == "normal" ? "normal_" : "") + axis, type);
}

}  // namespace

CloudFile parseExpe(std::string_view bytes) {
  if (!startsWith(bytes, "[Expe/PointSet/Binary/"))
    throw FormatError("it is an Expe point set in text: save it as PLY from MeshLab");
  RowReader row(bytes);
  CloudFile cloud;
  cloud.format = "Expe binary";
  std::size_t points = 0;
  for (;;) {
    if (!row.nextWords()) throw FormatError("the Expe header has no data line: the file is truncated");
    if (row.cells()[0] == "data") break;
    if (row.cells()[0] == "property" && row.size() >= 3) addProperty(row, cloud);
    if (row.cells()[0] == "nofpoints") points = row.count(1, kMostPoints);
  }
  requireBytes(points, cloud.record_size, row.rest().size());
  cloud.data.assign(row.rest().begin(), row.rest().begin() + points * cloud.record_size);
  return cloud;
}

}  // namespace mcreg::io::detail
