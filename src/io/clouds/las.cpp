// Uncompressed LAS 1.0 to 1.4, point formats 0 to 10.
#include "io/clouds/las.h"

#include "io/clouds/compact_cloud.h"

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

constexpr std::array kFlagFields = {"return_number", "number_of_returns", "synthetic", "key_point", "withheld"};

constexpr unsigned kWithheld = 4;

/// Synthetic, key point and withheld, from the lowest bit up.
unsigned flagsOf(const void* record, const LasHeader& header) {
  const unsigned byte = static_cast<const std::uint8_t*>(record)[15];
  return header.format >= 6         ? byte
         : header.minor_version > 0 ? byte >> 5U
                                    : 0;  // In 1.0, all eight bits are the class.
}

/// Fills kFlagFields, which end the record, and takes the withheld points out of use. Returns their number.
std::size_t decodeFlags(const char* records, const LasHeader& header, CloudFile& cloud) {
  const std::size_t classification = findField(cloud, "classification")->offset;
  const unsigned width = header.format < 6 ? 3 : 4, mask = (1U << width) - 1;
  std::size_t withheld = 0;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const char* stored = records + i * header.record_size;
    const unsigned returns = load<std::uint8_t>(stored + 14), flags = flagsOf(stored, header);
    std::uint8_t* record = &cloud.data[i * cloud.record_size];
    if (header.format < 6 && header.minor_version > 0) record[classification] &= 31U;
    std::uint8_t* out = record + cloud.record_size - kFlagFields.size();
    for (const unsigned value :
         {returns & mask, returns >> width & mask, flags & 1U, flags >> 1U & 1U, flags >> 2U & 1U})
      *out++ = value;
    if ((flags & kWithheld) == 0) continue;
    for (std::size_t k = 0; k < 3; ++k) mcreg::detail::setValue(columnOf(cloud, cloud.fields[k]), i, NAN);
    ++withheld;
  }
  return withheld;
}

void noteWithheld(std::size_t count, CloudFile& cloud) {
  if (count > 0) cloud.notes.push_back("points that are marked as withheld are not used: " + std::to_string(count));
}

std::string formatName(const LasHeader& header) {
  return "LAS 1." + std::to_string(header.minor_version) + ", point format " + std::to_string(header.format);
}

}  // namespace

LasHeader::LasHeader(std::string_view file) {
  constexpr std::size_t kHeaderWithLongCount = 255;
  if (file.size() < kShortestLasHeader) throw FormatError("the LAS header is truncated");
  format = load<std::uint8_t>(&file[104]);
  record_size = load<std::uint16_t>(&file[105]);
  if (format >= std::size(kLayouts)) throw FormatError("LAS has no point format " + std::to_string(format));
  if (record_size < kLayouts[format].size)
    throw FormatError("the LAS records are too short for point format " + std::to_string(format));
  start = load<std::uint32_t>(&file[96]);
  if (start < kShortestLasHeader || start > file.size())
    throw FormatError("the LAS points start outside the file: it is truncated");
  minor_version = load<std::uint8_t>(&file[25]);
  points = load<std::uint32_t>(&file[107]);
  if (points == 0 && minor_version >= 4 && start >= kHeaderWithLongCount) points = load<std::uint64_t>(&file[247]);
  requireBytes(points, record_size, file.size() - start);
  for (int k = 0; k < 3; ++k) {
    scale[k] = load<double>(&file[131 + 8 * k]);
    offset[k] = load<double>(&file[155 + 8 * k]);
    if (points > 0 && (!std::isnormal(scale[k]) || !std::isfinite(offset[k])))
      throw FormatError("the LAS header has an unusable scale or offset");
  }
}

CloudFile parseLas(std::string_view bytes, Bytes* owner) {
  const LasHeader header(bytes);
  const char* records = bytes.data() + header.start;
  CloudFile cloud;
  cloud.format = formatName(header);
  if (header.points == 0) return cloud;
  std::vector<Column> sources;
  for (int k = 0; k < 3; ++k) {
    addField(cloud, std::string(1, "xyz"[k]), ScalarType::Float64);
    sources.push_back(
        {records + sizeof(std::int32_t) * k, header.record_size, ScalarType::Int32, header.scale[k], header.offset[k]});
  }
  for (const Field& field : attributesOf(header.format)) {
    addField(cloud, field.name, field.type);
    sources.push_back({records + field.offset, header.record_size, field.type});
  }
  for (const auto& [name, column] : lasExtraFields(bytes, cloud.unread)) {
    addField(cloud, name, column.scale == 1 && column.offset == 0 ? column.type : ScalarType::Float64);
    sources.push_back(column);
  }
  for (const char* name : kFlagFields) addField(cloud, name, ScalarType::UInt8);
  cloud.data.resize(header.points * cloud.record_size);
  for (std::size_t f = 0; f < sources.size(); ++f)
    mcreg::detail::copyColumn(sources[f], columnOf(cloud, cloud.fields[f]), header.points);
  noteWithheld(decodeFlags(records, header, cloud), cloud);
  cloud.las = std::make_shared<LasOriginal>(LasOriginal{std::make_shared<Bytes>(takeBytes(bytes, owner))});
  return cloud;
}

CompactCloud compactLas(Bytes file) {
  const LasHeader header(asText(file));
  CloudFile cloud;
  cloud.format = formatName(header);
  for (const char* axis : {"x", "y", "z"}) addField(cloud, axis, ScalarType::Int32);
  for (const Field& field : attributesOf(header.format)) {
    if (field.name != "classification") cloud.fields.push_back(field);  // It may share its byte with the flags.
  }
  cloud.record_size = header.record_size;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < header.points; ++i) {
    const std::uint8_t* record = &file[header.start + i * header.record_size];
    if ((flagsOf(record, header) & kWithheld) == 0)
      std::memmove(&file[kept++ * header.record_size], record, header.record_size);
  }
  file.resize(kept * header.record_size);
  cloud.data = std::move(file);
  noteWithheld(header.points - kept, cloud);
  return {std::move(cloud), true, header.scale, header.offset};
}

}  // namespace mcreg::io::detail
