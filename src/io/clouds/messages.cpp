// ROS's PointCloud2 and LaserScan, by the comments in their definitions in sensor_msgs.
#include "io/clouds/messages.h"

#include <mcreg/core/require.h>

#include "io/clouds/formats.h"
#include "io/clouds/sweep.h"

namespace mcreg::io::detail {
namespace {

using mcreg::detail::require;

/// Bytes from one row to the next. Some drivers leave it 0, or give the whole cloud's size.
std::size_t rowStepOf(const CloudMessage& m) {
  const std::size_t packed = m.width * m.point_step;
  return m.height == 1 || m.row_step == 0 || m.bytes == packed * m.height ? packed : m.row_step;
}

/// The message's fields, once it is known that they lie inside its bytes.
CloudFile layoutOf(const CloudMessage& m) {
  CloudFile layout{
      "PointCloud2", m.fields, m.point_step, std::max<std::size_t>(m.height, 1), {}, Eigen::Isometry3d::Identity(), {}};
  if (m.width == 0 || m.height == 0) return layout;
  for (const char* axis : {"x", "y", "z"})
    require(findField(layout, axis) != nullptr, "the PointCloud2 lacks one of the fields x, y and z");
  for (const Field& field : m.fields) {
    if (field.offset > m.point_step || field.count > (m.point_step - field.offset) / sizeOf(field.type))
      throw std::invalid_argument("the PointCloud2's field " + field.name + " ends after its point_step");
  }
  const char* const too_short = "the PointCloud2 has fewer bytes than its width, height and steps claim";
  require(m.width <= m.bytes / m.point_step, too_short);
  const std::size_t packed = m.width * m.point_step;
  require(rowStepOf(m) >= packed, "the PointCloud2's row_step is shorter than a row");
  require(m.height - 1 <= (m.bytes - packed) / rowStepOf(m), too_short);
  return layout;
}

/// Bytes of a point that are copied in one piece.
struct FieldRun {
  std::size_t offset;
  std::size_t size;
};

std::vector<FieldRun> runsOf(const std::vector<Field>& fields) {
  std::vector<FieldRun> runs;
  for (const Field& field : fields) {
    if (runs.empty() || runs.back().offset + runs.back().size != field.offset) runs.push_back({field.offset, 0});
    runs.back().size += field.count * sizeOf(field.type);
  }
  return runs;
}

/// Copies a run of each of `count` points. With its size known to the compiler, that needs no call.
template <std::size_t Size>
void copyRun(const std::uint8_t* from, std::size_t from_step, std::uint8_t* to, std::size_t to_step, std::size_t count,
             std::size_t size) {
  for (; size >= Size; size -= Size, from += Size, to += Size) {
    for (std::size_t i = 0; i < count; ++i) std::memcpy(to + i * to_step, from + i * from_step, Size);
  }
  if constexpr (Size > 1) copyRun<Size / 2>(from, from_step, to, to_step, count, size);
}

void reverseBytes(CloudFile& cloud) {
  for (std::uint8_t* value = cloud.data.data(); value != cloud.data.data() + cloud.data.size();) {
    for (const Field& field : cloud.fields) {
      for (std::size_t k = 0; k < field.count; ++k, value += sizeOf(field.type))
        std::reverse(value, value + sizeOf(field.type));
    }
  }
}

struct MessageMemory {
  CloudFile copy;
  std::vector<float> times;
};

Sequence::Loaded frameOf(const Records& records, double stamp, const std::vector<std::string>& extra,
                         const std::shared_ptr<MessageMemory>& memory) {
  Sequence::Loaded loaded{{}, memory};
  loaded.frame.time = stamp;
  loaded.frame.cloud = viewOf(records, extra);
  memory->times = sweepTimes(records, stamp, kAssumedPeriod);
  if (!memory->times.empty()) loaded.frame.point_times = Column::of(memory->times.data());
  return loaded;
}

Sequence::Loaded frameOfCopy(CloudFile copy, double stamp, const std::vector<std::string>& extra) {
  const auto memory = std::make_shared<MessageMemory>(MessageMemory{std::move(copy), {}});
  return frameOf(memory->copy, stamp, extra, memory);
}

}  // namespace

void CloudMessage::addField(const std::string& name, std::size_t offset, int datatype, std::size_t count) {
  constexpr ScalarType kTypes[] = {ScalarType::Int8,  ScalarType::UInt8,  ScalarType::Int16,   ScalarType::UInt16,
                                   ScalarType::Int32, ScalarType::UInt32, ScalarType::Float32, ScalarType::Float64,
                                   ScalarType::Int64, ScalarType::UInt64, ScalarType::UInt8};  // The last is BOOL.
  if (datatype >= 1 && datatype <= static_cast<int>(std::size(kTypes)))
    fields.push_back({name, kTypes[datatype - 1], std::max<std::size_t>(count, 1), offset});
}

CloudFile cloudOf(const CloudMessage& message) {
  CloudFile cloud = withoutFields(layoutOf(message));
  if (message.width == 0 || message.height == 0) return cloud;
  std::size_t values = 0;
  for (const Field& field : message.fields) values += field.count;
  require(values <= std::min(message.point_step, kMostValues / 2), "the PointCloud2's fields overlap, or are too many");
  for (const Field& field : message.fields) addField(cloud, field.name, field.type, field.count);
  cloud.data.resize(message.width * message.height * cloud.record_size);
  std::uint8_t* to = cloud.data.data();
  const std::vector<FieldRun> runs = runsOf(message.fields);
  constexpr std::size_t kPointsInCache = 256;
  for (std::size_t row = 0; row < message.height; ++row) {
    for (std::size_t first = 0; first < message.width; first += kPointsInCache) {
      const std::size_t count = std::min(kPointsInCache, message.width - first);
      const std::uint8_t* from = message.data + row * rowStepOf(message) + first * message.point_step;
      std::size_t offset = 0;
      for (const FieldRun& run : runs) {
        copyRun<16>(from + run.offset, message.point_step, to + offset, cloud.record_size, count, run.size);
        offset += run.size;
      }
      to += count * cloud.record_size;
    }
  }
  if (message.big_endian) reverseBytes(cloud);
  return cloud;
}

CloudFile cloudOf(const LaserMessage& message) {
  const bool lit = message.intensities.size() == message.ranges.size();
  CloudFile cloud;
  cloud.format = "LaserScan";
  for (const char* name : {"x", "y", "z", "time", "intensity"}) {
    if (lit || name[0] != 'i') addField(cloud, name, ScalarType::Float32);
  }
  cloud.data.resize(message.ranges.size() * cloud.record_size);
  for (std::size_t i = 0; i < message.ranges.size(); ++i) {
    const auto beam = static_cast<double>(i);
    const double angle = message.angle_min + beam * message.angle_increment, range = message.ranges[i];
    // Drivers write range_max itself for a beam that met nothing.
    const double r = range >= message.range_min && range < message.range_max ? range : NAN;
    const float record[] = {static_cast<float>(r * std::cos(angle)), static_cast<float>(r * std::sin(angle)), 0,
                            static_cast<float>(beam * message.time_increment), lit ? message.intensities[i] : 0};
    std::memcpy(&cloud.data[i * cloud.record_size], record, cloud.record_size);
  }
  return cloud;
}

Sequence::Loaded viewMessage(const CloudMessage& message, double stamp, const std::vector<std::string>& extra) {
  const CloudFile layout = layoutOf(message);
  if (message.big_endian || rowStepOf(message) != message.width * message.point_step)
    return frameOfCopy(cloudOf(message), stamp, extra);
  return frameOf({layout, message.data, message.width * message.height}, stamp, extra,
                 std::make_shared<MessageMemory>());
}

Sequence::Loaded viewMessage(const LaserMessage& message, double stamp) {
  return frameOfCopy(cloudOf(message), stamp, {});
}

}  // namespace mcreg::io::detail
