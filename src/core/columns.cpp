// Kernels read the usual layouts. They give the same bits as the plain loops, which read the rest.
#include <mcreg/core/columns.h>
#include <mcreg/core/kernels.h>

namespace mcreg::detail {
namespace {

/// Whether all that a kernel would read lies before the column's last value, and an array of words is aligned.
bool isReadable(const CloudView& cloud, Strided column, std::size_t first, std::size_t count) {
  const std::size_t end = first + padded(count);
  if (end >= cloud.size) return false;
  if (column.stride != sizeof(float)) return (cloud.size - end) * column.stride >= kOverread;
  return reinterpret_cast<std::uintptr_t>(column.bytes) % alignof(float) == 0;
}

bool readFloatPositions(const CloudView& cloud, std::size_t first, std::size_t count, const Eigen::Vector3d& origin,
                        Rows out) {
  const std::size_t stride = cloud.position[0].stride;
  Strided columns[3];
  float shift[3];
  for (int k = 0; k < 3; ++k) {
    const Column& column = cloud.position[k];
    columns[k] = {address(column, first), stride};
    shift[k] = static_cast<float>(std::clamp<double>(origin[k], -kLargestValue, kLargestValue));
    const bool placed = stride == sizeof(float) || columns[k].bytes == columns[0].bytes + k * sizeof(float);
    const bool plain = column.type == ScalarType::Float32 && column.scale == 1 && column.offset == 0;
    if (!plain || !placed || column.stride != stride || shift[k] != origin[k]) return false;
    if (!isReadable(cloud, columns[k], first, count)) return false;
  }
  kernels::readFloatPositions(columns, count, shift, kLargestValue, out);
  return true;
}

/// The size of a value that a WordPart can describe; else 0.
std::size_t partSize(const Column& column) {
  if (column.offset != 0) return 0;
  if (column.type == ScalarType::Float32) return column.scale == 1 ? 4 : 0;
  return column.type == ScalarType::UInt8 ? 1 : column.type == ScalarType::UInt16 ? 2 : 0;
}

/// Reads the channels from `c` on that share a 32-bit word, as the colours of a point do, and returns their number.
std::size_t readWord(const CloudView& cloud, std::size_t c, std::size_t first, std::size_t count, Rows out) {
  const Column& leader = cloud.channels[c].column;
  const auto placeOf = [](const Column& column) { return reinterpret_cast<std::uintptr_t>(column.data); };
  std::uintptr_t low = placeOf(leader), high = low;
  std::size_t n = 0;
  for (; n < 4 && c + n < cloud.channels.size(); ++n) {
    const Column& column = cloud.channels[c + n].column;
    const std::uintptr_t begin = std::min(low, placeOf(column)),
                         end = std::max(high, placeOf(column) + partSize(column));
    if (partSize(column) == 0 || column.stride != leader.stride || end - begin > 4) break;
    if (n > 0 && std::max(partSize(column), partSize(leader)) == 4) break;
    low = begin;
    high = end;
  }
  const Strided words{address(leader, first) - (placeOf(leader) - low), leader.stride};
  if (n == 0 || !isReadable(cloud, words, first, count)) return 0;
  WordPart parts[4];
  for (std::size_t k = 0; k < n; ++k) {
    const Column& column = cloud.channels[c + k].column;
    parts[k] = {static_cast<std::int32_t>(8 * (placeOf(column) - low)), static_cast<std::int32_t>(8 * partSize(column)),
                static_cast<float>(column.scale)};
  }
  kernels::readWordParts(words, count, parts, n, out);
  return n;
}

}  // namespace

void readColumn(const Column& column, std::size_t first, std::size_t count, double origin, float* out) {
  withScalarType(column.type, [&](auto zero) {
    const char* bytes = address(column, first);
    const std::size_t stride = column.stride;
    const double scale = column.scale;
    const double offset = column.offset - origin;
    decltype(zero) stored[kBlockSize];  // Gathered first, so that the conversion runs on vectors.
    for (std::size_t i = 0; i < count; ++i) stored[i] = load<decltype(zero)>(bytes + i * stride);
    if (sizeof(zero) <= 2 && offset == 0) {
      for (std::size_t i = 0; i < count; ++i) out[i] = static_cast<float>(stored[i]) * static_cast<float>(scale);
    } else {
      for (std::size_t i = 0; i < count; ++i)
        out[i] = static_cast<float>(static_cast<double>(stored[i]) * scale + offset);
    }
  });
}

void readPositions(const CloudView& cloud, std::size_t first, std::size_t count, const Eigen::Vector3d& origin,
                   Rows out) {
  if (readFloatPositions(cloud, first, count, origin, out)) return;
  for (int k = 0; k < 3; ++k) readColumn(cloud.position[k], first, count, origin[k], out[k]);
  const Eigen::Vector3f zero = (-origin).cast<float>();
  float* x = out[0];
  const float* y = out[1];
  const float* z = out[2];
  for (std::size_t i = 0; i < count; ++i) {
    const bool finite = std::abs(x[i]) + std::abs(y[i]) + std::abs(z[i]) < kLargestValue;
    const bool returned = std::abs(x[i] - zero[0]) + std::abs(y[i] - zero[1]) + std::abs(z[i] - zero[2]) > 0;
    x[i] = (static_cast<int>(finite) & static_cast<int>(returned)) != 0 ? x[i] : kNaN;
  }
}

void readPoints(const CloudView& cloud, std::size_t first, std::size_t count, const Eigen::Vector3d& origin, Rows out) {
  readPositions(cloud, first, count, origin, out);
  for (std::size_t c = 0; c < cloud.channels.size();) {
    const std::size_t read = readWord(cloud, c, first, count, out.fromRow(3 + c));
    if (read == 0) readColumn(cloud.channels[c].column, first, count, 0, out[3 + c]);
    c += std::max<std::size_t>(read, 1);
  }
}

}  // namespace mcreg::detail
