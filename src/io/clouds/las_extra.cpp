// Extra bytes, by section 4.3 of the LAS 1.4 specification.
#include "io/clouds/las.h"

namespace mcreg::io::detail {
namespace {

constexpr std::size_t kVlrHeader = 54;
constexpr std::size_t kDescriptor = 192;
constexpr char kLasFloat = 9;
constexpr std::size_t kPlainSizes[] = {20, 28, 26, 34, 57, 63, 30, 36, 38, 59, 67};  // Of each point format.

template <typename T>
void addTo(std::string& bytes, std::size_t at, std::size_t more) {
  const std::uint64_t sum = load<T>(&bytes[at]) + std::uint64_t{more};
  if (sum > std::numeric_limits<T>::max()) throw FormatError("the LAS file has no room for another field");
  std::memcpy(&bytes[at], &sum, sizeof(T));
}

/// Type 0 stands for `size` bytes of no known meaning.
std::string descriptorOf(const std::string& name, char type, std::size_t size) {
  std::string bytes(kDescriptor, '\0');
  bytes[2] = type;
  bytes[3] = static_cast<char>(size);
  return bytes.replace(4, name.size(), name);
}

std::size_t describedSize(const char* descriptor) {
  constexpr std::size_t kSizes[] = {1, 1, 2, 2, 4, 4, 8, 8, 4, 8};
  const std::size_t type = load<std::uint8_t>(descriptor + 2);
  return type == 0 ? load<std::uint8_t>(descriptor + 3) : kSizes[(type - 1) % 10] * ((type - 1) / 10 + 1);
}

/// Where the record that describes the extra bytes starts, or else where the last one ends.
struct ExtraRecord {
  std::size_t start;
  bool exists;
};

ExtraRecord findExtraRecord(std::string_view head) {
  std::size_t at = std::min<std::size_t>(load<std::uint16_t>(&head[94]), head.size());
  for (std::uint32_t left = load<std::uint32_t>(&head[100]); left > 0 && at + kVlrHeader <= head.size(); --left) {
    const std::size_t end = at + kVlrHeader + load<std::uint16_t>(&head[at + 20]);
    if (end > head.size()) break;
    if (head.substr(at + 2, 9) == "LASF_Spec" && load<std::uint16_t>(&head[at + 18]) == 4) return {at, true};
    at = end;
  }
  return {at, false};
}

}  // namespace

std::vector<Channel> lasExtraFields(std::string_view file, std::vector<std::string>& unread) {
  using T = ScalarType;
  constexpr T kTypes[] = {T::UInt8, T::Int8,   T::UInt16, T::Int16,   T::UInt32,
                          T::Int32, T::UInt64, T::Int64,  T::Float32, T::Float64};
  constexpr unsigned kHasScale = 8;
  constexpr unsigned kHasOffset = 16;
  const LasHeader header(file);
  const ExtraRecord record = findExtraRecord(file.substr(0, header.start));
  const std::size_t count = record.exists ? load<std::uint16_t>(&file[record.start + 20]) / kDescriptor : 0;
  std::vector<Channel> fields;
  std::size_t left = header.record_size - kPlainSizes[header.format];
  std::size_t offset = kPlainSizes[header.format];
  for (std::size_t k = 0; k < count; ++k) {
    const std::string_view descriptor = file.substr(record.start + kVlrHeader + k * kDescriptor, kDescriptor);
    const std::size_t size = describedSize(descriptor.data());
    const unsigned type = load<std::uint8_t>(&descriptor[2]);
    const unsigned options = load<std::uint8_t>(&descriptor[3]);
    if (offset + size > header.record_size) break;
    if (type >= 1 && type <= std::size(kTypes)) {
      const std::string_view name = descriptor.substr(4, 32);
      fields.push_back({std::string(name.substr(0, name.find('\0'))),
                        {&file[header.start + offset], header.record_size, kTypes[type - 1],
                         (options & kHasScale) != 0 ? load<double>(&descriptor[112]) : 1,
                         (options & kHasOffset) != 0 ? load<double>(&descriptor[136]) : 0}});
      left -= size;
    }
    offset += size;
  }
  if (left > 0) unread.push_back(std::to_string(left) + " extra bytes of each point, which .las would keep");
  return fields;
}

std::string withLasFloat(const std::string& bytes, const std::string& name, const std::vector<float>& values) {
  const LasHeader header(bytes);
  std::string file = bytes.substr(0, header.start);
  const auto [record, exists] = findExtraRecord(file);
  if (record < kShortestLasHeader) throw FormatError("the LAS header gives a wrong size for itself");
  if (!exists) {
    file.insert(record, std::string(kVlrHeader, '\0').replace(2, 9, "LASF_Spec").replace(18, 1, "\x04"));
    addTo<std::uint32_t>(file, 100, 1);
  }
  const std::size_t end = record + kVlrHeader + load<std::uint16_t>(&file[record + 20]);
  const std::string wanted = descriptorOf(name, kLasFloat, 0);
  std::size_t described = kPlainSizes[header.format];
  for (std::size_t at = record + kVlrHeader; at + kDescriptor <= end; at += kDescriptor) {
    if (file.compare(at + 2, 34, wanted, 2, 34) == 0 && described + sizeof(float) <= header.record_size) {
      file = bytes;  // An earlier run has added it.
      for (std::size_t i = 0; i < header.points; ++i)
        std::memcpy(&file[header.start + i * header.record_size + described], &values[i], sizeof(float));
      return file;
    }
    described += describedSize(&file[at]);
  }
  if (described > header.record_size || header.record_size - described > UINT8_MAX)
    throw FormatError("the LAS file's extra bytes are not as it describes them");
  const std::string added =
      (described < header.record_size ? descriptorOf("unknown", 0, header.record_size - described) : "") + wanted;
  file.insert(end, added);
  addTo<std::uint16_t>(file, record + 20, added.size());
  addTo<std::uint32_t>(file, 96, file.size() - header.start);
  addTo<std::uint16_t>(file, 105, sizeof(float));

  for (std::size_t i = 0; i < header.points; ++i) {
    file.append(bytes, header.start + i * header.record_size, header.record_size);
    file.append(reinterpret_cast<const char*>(&values[i]), sizeof(float));
  }
  file.append(bytes, header.start + header.points * header.record_size);
  // Where the waveforms start, from version 1.3 on, and the extended records, from 1.4 on.
  for (const auto& [version, at] : {std::pair(3, std::size_t{227}), {4, 235}}) {
    if (header.minor_version >= version && at + 8 <= load<std::uint16_t>(&file[94]) &&
        load<std::uint64_t>(&file[at]) > 0)
      addTo<std::uint64_t>(file, at, file.size() - bytes.size());
  }
  return file;
}

}  // namespace mcreg::io::detail
