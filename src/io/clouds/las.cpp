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

constexpr std::array kFlagFields = {"return_number", "number_of_returns", "synthetic", "key_point", "withheld"};

/// Fills kFlagFields, which end the record, and takes the withheld points out of use. Returns their number.
std::size_t decodeFlags(const char* records, std::size_t stride, std::size_t format, int minor_version,
                        CloudFile& cloud) {
  const std::size_t classification = findField(cloud, "classification")->offset;
  const unsigned width = format < 6 ? 3 : 4, mask = (1U << width) - 1;
  std::size_t withheld = 0;
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const unsigned returns = load<std::uint8_t>(records + i * stride + 14),
                   byte = load<std::uint8_t>(records + i * stride + 15);
    const unsigned flags = format >= 6         ? byte
                           : minor_version > 0 ? byte >> 5U
                                               : 0;  // In 1.0, all eight bits are the class.
    std::uint8_t* record = &cloud.data[i * cloud.record_size];
    if (format < 6 && minor_version > 0) record[classification] = byte & 31U;
    std::uint8_t* out = record + cloud.record_size - kFlagFields.size();
    for (const unsigned value :
         {returns & mask, returns >> width & mask, flags & 1U, flags >> 1U & 1U, flags >> 2U & 1U})
      *out++ = value;
    if ((flags & 4U) == 0) continue;
    for (std::size_t k = 0; k < 3; ++k) mcreg::detail::setValue(columnOf(cloud, cloud.fields[k]), i, NAN);
    ++withheld;
  }
  return withheld;
}

}  // namespace

CloudFile parseLas(std::string_view bytes) {
  constexpr std::size_t kShortestHeader = 227, kHeaderWithLongCount = 255;
  if (bytes.size() < kShortestHeader) throw FormatError("the LAS header is truncated");
  const char* header = bytes.data();
  const std::size_t format = load<std::uint8_t>(header + 104), record_size = load<std::uint16_t>(header + 105);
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
  for (const char* name : kFlagFields) addField(cloud, name, ScalarType::UInt8);
  cloud.data.resize(points * cloud.record_size);
  for (std::size_t f = 0; f < sources.size(); ++f)
    mcreg::detail::copyColumn(sources[f], columnOf(cloud, cloud.fields[f]), points);
  if (const std::size_t withheld = decodeFlags(header + start, record_size, format, minor_version, cloud))
    cloud.notes.push_back("points that are marked as withheld are not used: " + std::to_string(withheld));
  cloud.las = std::make_shared<LasOriginal>(LasOriginal{std::make_shared<std::string>(bytes)});
  return cloud;
}

/// The file that was read, with other coordinates and bounds. Its scale stays, and its offset if the points fit it.
std::string formatLas(const CloudFile& cloud) {
  std::string bytes = *cloud.las->bytes;
  const std::size_t start = load<std::uint32_t>(&bytes[96]), stride = load<std::uint16_t>(&bytes[105]);
  const std::size_t short_count = load<std::uint32_t>(&bytes[107]);
  const CloudView view = cloud.view();
  if (view.size != (short_count > 0 ? short_count : load<std::uint64_t>(&bytes[247])))
    throw FormatError("LAS is written only with as many points as were read");
  const auto vectorAt = [&](std::size_t at) {
    return Eigen::Vector3d(load<double>(&bytes[at]), load<double>(&bytes[at + 8]), load<double>(&bytes[at + 16]));
  };
  const Eigen::Array3d scale = vectorAt(131), old_offset = vectorAt(155);
  const auto positionOf = [&](std::size_t i) -> Eigen::Vector3d {
    Eigen::Vector3d p = mcreg::detail::positionAt(view, i);
    if (mcreg::detail::isValid(p)) return p;
    for (int k = 0; k < 3; ++k)
      p[k] = load<std::int32_t>(&bytes[start + i * stride + sizeof(std::int32_t) * k]) * scale[k] + old_offset[k];
    return cloud.las->motion * p;  // A withheld point moves with the rest.
  };
  Eigen::AlignedBox3d box;
  for (std::size_t i = 0; i < view.size; ++i) box.extend(positionOf(i));
  const auto store = [&](std::size_t at, auto value) { std::memcpy(&bytes[at], &value, sizeof(value)); };
  const auto steps = [&](const Eigen::Vector3d& p, const Eigen::Array3d& offset) -> Eigen::Array3d {
    return ((p.array() - offset) / scale).round();
  };
  const auto fits = [&](const Eigen::Array3d& offset) {
    return (steps(box.min(), offset).abs() < INT32_MAX).all() && (steps(box.max(), offset).abs() < INT32_MAX).all();
  };
  const Eigen::Array3d offset = fits(old_offset) ? old_offset : Eigen::Array3d(box.center().array().round());
  if (!fits(offset)) throw FormatError("the moved points span more than the LAS file's scale can count");
  for (std::size_t i = 0; i < view.size; ++i) {
    const Eigen::Array3d whole = steps(positionOf(i), offset);
    if (!whole.allFinite()) throw FormatError("a moved point is not finite");
    for (int k = 0; k < 3; ++k)
      store(start + i * stride + sizeof(std::int32_t) * k, static_cast<std::int32_t>(whole[k]));
  }
  const Eigen::Array3d high = steps(box.max(), offset) * scale + offset,
                       low = steps(box.min(), offset) * scale + offset;
  for (int k = 0; k < 3; ++k) store(155 + 8 * k, offset[k]), store(179 + 16 * k, high[k]), store(187 + 16 * k, low[k]);
  return bytes;
}

}  // namespace mcreg::io::detail
