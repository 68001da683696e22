// Building and converting the records of a CloudFile.
#include <mcreg/channels/color.h>

#include "core/similarity.h"
#include "io/clouds/formats.h"
#include "io/clouds/splats.h"

namespace mcreg::io {
namespace detail {
namespace {

using mcreg::detail::setValue;

double largestCoordinate(const CloudView& cloud, const Eigen::Isometry3d& motion) {
  double largest = 0;
  for (std::size_t i = 0; i < cloud.size; ++i) {
    const Eigen::Vector3d p = mcreg::detail::positionAt(cloud, i);
    if (mcreg::detail::isValid(p)) largest = std::max(largest, (motion * p).cwiseAbs().maxCoeff());
  }
  return largest;
}

/// Programs write packed colour either as an integer or as the float that has its bits.
void storePackedColor(RowReader& row, std::size_t cell, const Column& column, bool point_is_valid) {
  const double value = row.number(cell);
  if (std::isnan(value) && point_is_valid) {
    row.fail(
        "the colour was lost when it was printed as \"nan\": save the file as binary, or with an integer rgb field");
  }
  const bool integer =
      row.cells()[cell].find_first_not_of("-0123456789") == std::string_view::npos && std::abs(value) <= 0xFFFFFFFFU;
  if (integer)
    return setValue({column.data, column.stride, value < 0 ? ScalarType::Int32 : ScalarType::UInt32}, 0, value);
  setValue(column, 0, value);
}

double numberOrTruth(RowReader& row, std::size_t cell) {
  const std::string_view word = cell < row.cells().size() ? row.cells()[cell] : "";
  if (word == "true" || word == "True") return 1;
  return word == "false" || word == "False" ? 0 : row.number(cell);
}

void moveVectors(CloudFile& cloud, const std::array<const char*, 3>& meanings, const Eigen::Isometry3d& motion) {
  CloudView vectors;
  for (int k = 0; k < 3; ++k) {
    const Field* field = findField(cloud, meanings[k]);
    if (field == nullptr) return;
    vectors.position[k] = columnOf(cloud, *field);
  }
  for (std::size_t i = 0; i < cloud.size(); ++i) {
    const Eigen::Vector3d p = mcreg::detail::positionAt(vectors, i);
    // In a cloud, the origin stands for no return; in a mesh, it is a corner like any other.
    if (!mcreg::detail::isValid(p) && (cloud.faces.empty() || !p.isZero(0))) continue;
    const Eigen::Vector3d moved = motion * p;
    for (int k = 0; k < 3; ++k) setValue(vectors.position[k], i, moved[k]);
  }
}

}  // namespace

Bytes takeBytes(std::string_view part, Bytes* owner) {
  if (owner == nullptr) return {part.begin(), part.end()};
  if (part.data() != asText(*owner).data()) std::memmove(owner->data(), part.data(), part.size());
  owner->resize(part.size());
  return std::move(*owner);
}

void addField(CloudFile& cloud, std::string name, ScalarType type, std::size_t count) {
  if (cloud.fields.size() >= kMostValues || cloud.record_size / 8 + count > kMostValues) {
    throw FormatError("a point has more than the limit of " + std::to_string(kMostValues) + " values");
  }
  cloud.fields.push_back({std::move(name), type, count, cloud.record_size});
  cloud.record_size += count * sizeOf(type);
}

Column columnOf(const Records& records, const Field& field, std::size_t element) {
  if (records.size == 0) return {};
  return {records.data + field.offset + element * sizeOf(field.type), records.layout.record_size, field.type};
}

CloudFile withoutFields(const CloudFile& cloud) {
  return {cloud.format, {},           0,         cloud.height, {}, cloud.viewpoint, cloud.notes,
          cloud.faces,  cloud.sensor, cloud.las, cloud.unread};
}

CloudFile retyped(const CloudFile& cloud, const std::vector<ScalarType>& types) {
  CloudFile result = withoutFields(cloud);
  for (std::size_t f = 0; f < types.size(); ++f)
    addField(result, cloud.fields[f].name, types[f], cloud.fields[f].count);
  result.data.resize(cloud.size() * result.record_size);
  for (std::size_t f = 0; f < types.size(); ++f) {
    for (std::size_t k = 0; k < cloud.fields[f].count; ++k) {
      mcreg::detail::copyColumn(columnOf(cloud, cloud.fields[f], k), columnOf(result, result.fields[f], k),
                                cloud.size());
    }
  }
  return result;
}

CloudFile withFloatField(const CloudFile& cloud, const std::string& name, const std::vector<float>& values) {
  CloudFile result = withoutFields(cloud);
  std::vector<Column> sources;
  for (const Field& field : cloud.fields) {
    if (lowerCase(field.name) == name) continue;
    addField(result, field.name, field.type, field.count);
    for (std::size_t k = 0; k < field.count; ++k) sources.push_back(columnOf(cloud, field, k));
  }
  addField(result, name, ScalarType::Float32);
  sources.push_back(Column::of(values.data()));
  result.data.resize(cloud.size() * result.record_size);
  auto source = sources.begin();
  for (const Field& field : result.fields) {
    for (std::size_t k = 0; k < field.count; ++k)
      mcreg::detail::copyColumn(*source++, columnOf(result, field, k), cloud.size());
  }
  return result;
}

void reserveRows(const RowReader& row, CloudFile& cloud) {
  const std::string_view rest = row.rest();
  const auto lines = static_cast<std::size_t>(std::count(rest.begin(), rest.end(), '\n')) + 2;
  cloud.data.reserve(std::min(lines * cloud.record_size, 4 * rest.size()));  // Two letters can make a double.
}

void appendRow(RowReader& row, CloudFile& cloud) {
  const std::size_t start = cloud.data.size();
  cloud.data.resize(start + cloud.record_size);
  std::size_t cell = 0;
  bool all_finite = true;
  for (const Field& field : cloud.fields) {
    const bool packed = field.type == ScalarType::Float32 && field.count == 1 && field.name.size() <= 4 &&
                        meaningOf(field.name) == "rgb";
    for (std::size_t k = 0; k < field.count; ++k, ++cell) {
      const Column column{&cloud.data[start + field.offset + k * sizeOf(field.type)], 0, field.type};
      if (packed) {
        storePackedColor(row, cell, column, all_finite && cell > 0);
        continue;
      }
      const double value = numberOrTruth(row, cell);
      all_finite = all_finite && std::isfinite(value);
      setValue(column, 0, value);
    }
  }
  if (row.size() > cell)
    row.fail("it has " + std::to_string(row.size()) + " values, but the header lists " + std::to_string(cell));
}

void requireBytes(std::size_t points, std::size_t record_size, std::size_t available) {
  if (record_size == 0 || points <= available / record_size) return;
  throw FormatError("the header promises " + std::to_string(points) + " points, but the file holds only " +
                    std::to_string(available / record_size) + ": it is truncated, or the header is wrong");
}

CloudFile withCoordinatesAs(CloudFile cloud, ScalarType type) {
  const Field *x = findField(cloud, "x"), *y = findField(cloud, "y"), *z = findField(cloud, "z");
  std::vector<ScalarType> types;
  bool changes = false;
  for (const Field& field : cloud.fields) {
    types.push_back(&field == x || &field == y || &field == z ? type : field.type);
    changes = changes || types.back() != field.type;
  }
  return changes ? retyped(cloud, types) : std::move(cloud);
}

CloudFile withNarrowCoordinates(CloudFile cloud) {
  const bool small = largestCoordinate(cloud.view(), Eigen::Isometry3d::Identity()) < kLargestFloatCoordinate;
  return small ? withCoordinatesAs(std::move(cloud), ScalarType::Float32) : std::move(cloud);
}

}  // namespace detail

CloudFile toCloudFile(const CloudView& cloud) {
  using mcreg::detail::kColorNames;
  CloudFile file;
  const std::vector<Channel> color = mcreg::detail::withChannels(cloud, kColorNames).channels;
  const bool packed = color.size() == 3;
  std::vector<Column> sources(cloud.position.begin(), cloud.position.end());
  for (const char* name : {"x", "y", "z"}) detail::addField(file, name, ScalarType::Float64);
  for (const Channel& channel : cloud.channels) {
    if (packed && std::count(kColorNames.begin(), kColorNames.end(), channel.name) > 0) continue;
    detail::addField(file, channel.name, ScalarType::Float32);
    sources.push_back(channel.column);
  }
  if (packed) detail::addField(file, "rgb", ScalarType::Float32);
  file.data.resize(cloud.size * file.record_size);
  for (std::size_t f = 0; f < sources.size(); ++f) {
    mcreg::detail::copyColumn(sources[f], detail::columnOf(file, file.fields[f]), cloud.size);
  }
  if (packed) detail::packColor(color, file.fields.back(), file);
  if (cloud.sensor.allFinite()) file.viewpoint.translation() = cloud.sensor;
  return detail::withNarrowCoordinates(std::move(file));
}

CloudFile transformed(CloudFile cloud, const Eigen::Matrix4d& transform) {
  const Eigen::Isometry3d motion(transform);
  const auto parts = mcreg::detail::Similarity::of(transform);
  const CloudView view = cloud.view();
  const double before = parts.scale * detail::largestCoordinate(view, Eigen::Isometry3d::Identity());
  const bool floats = std::all_of(view.position.begin(), view.position.end(),
                                  [](const Column& c) { return c.type == ScalarType::Float32; });
  // Floats stay floats, which is all that PCL's own points can load, unless the move would cost them their precision.
  if (!floats || detail::largestCoordinate(view, motion) > std::max(detail::kLargestFloatCoordinate, 16 * before)) {
    cloud = detail::withCoordinatesAs(std::move(cloud), ScalarType::Float64);
  }
  detail::moveVectors(cloud, {"x", "y", "z"}, motion);
  detail::moveVectors(cloud, {"normal_x", "normal_y", "normal_z"}, Eigen::Isometry3d(parts.pose.linear()));
  detail::turnSplats(cloud, parts.pose.linear(), parts.scale);
  cloud.viewpoint.translation() *= parts.scale;
  cloud.viewpoint = parts.pose * cloud.viewpoint;
  if (cloud.sensor) cloud.sensor = motion * *cloud.sensor;
  if (cloud.las)
    cloud.las =
        std::make_shared<detail::LasOriginal>(detail::LasOriginal{cloud.las->bytes, motion * cloud.las->motion});
  return cloud;
}

}  // namespace mcreg::io
