// Uncompressed LAS 1.0 to 1.4, point formats 0 to 10.
#include "io/clouds/formats.h"

namespace mcreg::io::detail {
namespace {

/// Bytes into a point's record; 0 where the format lacks the part.
struct Layout {
  std::size_t size, time, color, infrared;
};

constexpr Layout kLayouts[] = {{20, 0, 0, 0},    {28, 20, 0, 0},  {26, 0, 20, 0},  {34, 20, 28, 0},
                               {57, 20, 0, 0},   {63, 20, 28, 0}, {30, 22, 0, 0},  {36, 22, 30, 0},
                               {38, 22, 30, 36}, {59, 22, 0, 0},  {67, 22, 30, 36}};

std::vector<Field> attributesOf(std::size_t format) {
  using T = ScalarType;
  const Layout& layout = kLayouts[format];
  std::vector<Field> fields = {{"intensity", T::UInt16, 1, 12},
                               {"return_bits", format < 6 ? T::UInt8 : T::UInt16, 1, 14},
                               {"classification", T::UInt8, 1, format < 6 ? 15U : 16U},
                               {"user_data", T::UInt8, 1, 17},
                               {"scan_angle", format < 6 ? T::Int8 : T::Int16, 1, format < 6 ? 16U : 18U},
                               {"point_source_id", T::UInt16, 1, format < 6 ? 18U : 20U}};
  if (layout.time > 0) fields.push_back({"gps_time", T::Float64, 1, layout.time});
  for (std::size_t k = 0; k < 3 && layout.color > 0; ++k)
    fields.push_back({std::array{"red", "green", "blue"}[k], T::UInt16, 1, layout.color + 2 * k});
  if (layout.infrared > 0) fields.push_back({"nir", T::UInt16, 1, layout.infrared});
  return fields;
}

}  // namespace

CloudFile parseLas(std::string_view bytes) {
  constexpr std::size_t kShortestHeader = 227, kHeaderWithLongCount = 255;
  if (bytes.size() < kShortestHeader) throw FormatError("the LAS header is truncated");
  const char* header = bytes.data();
  const std::size_t format = load<std::uint8_t>(header + 104), record_size = load<std::uint16_t>(header + 105);
  if (format >= 64)
    throw FormatError(
        "it is compressed LAS (LAZ): convert it with `laszip -i in.laz -o out.las` or `pdal translate in.laz out.las`");
  if (format >= std::size(kLayouts)) throw FormatError("LAS has no point format " + std::to_string(format));
  if (record_size < kLayouts[format].size)
    throw FormatError("the LAS records are too short for point format " + std::to_string(format));
  const std::size_t start = load<std::uint32_t>(header + 96);
  if (start < kShortestHeader || start > bytes.size())
    throw FormatError("the LAS points start outside the file: it is truncated");
  const int minor_version = load<std::uint8_t>(header + 25);
  std::size_t points = load<std::uint32_t>(header + 107);
  if (points == 0 && minor_version >= 4 && start >= kHeaderWithLongCount) points = load<std::uint64_t>(header + 247);
  requireBytes(points, record_size, bytes.size() - start);

  CloudFile cloud;
  cloud.format = "LAS 1." + std::to_string(minor_version) + ", point format " + std::to_string(format);
  if (points == 0) return cloud;
  std::vector<Column> sources;
  for (std::size_t k = 0; k < 3; ++k) {
    addField(cloud, std::string(1, "xyz"[k]), ScalarType::Float64);
    sources.push_back({header + start + 4 * k, record_size, ScalarType::Int32, load<double>(header + 131 + 8 * k),
                       load<double>(header + 155 + 8 * k)});
    if (!std::isnormal(sources[k].scale) || !std::isfinite(sources[k].offset))
      throw FormatError("the LAS header has an unusable scale or offset");
  }
  for (const Field& field : attributesOf(format)) {
    addField(cloud, field.name, field.type);
    sources.push_back({header + start + field.offset, record_size, field.type});
  }
  cloud.data.resize(points * cloud.record_size);
  for (std::size_t f = 0; f < sources.size(); ++f)
    mcreg::detail::copyColumn(sources[f], columnOf(cloud, cloud.fields[f]), points);
  return cloud;
}

}  // namespace mcreg::io::detail
