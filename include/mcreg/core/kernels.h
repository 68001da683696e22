#pragma once

#include <mcreg/core/rows.h>

#include <cstdint>

namespace mcreg::detail {

/// Values that are `stride` bytes apart. With a stride of 4, they are aligned.
struct Strided {
  const char* bytes;
  std::size_t stride;
};

/// The unsigned integer of `bits` bits from bit `shift` of a 32-bit word, times `scale`; or with 32 bits, the float.
struct WordPart {
  std::int32_t shift, bits;
  float scale;
};

/// Both kernels read whole vectors of points, and kOverread bytes of each.
inline constexpr std::size_t kOverread = 16;

namespace kernels {

/// Writes floats less `origin` to three rows, with NaN as x where |x| + |y| + |z| is not below `limit`, or all were 0.
/// The columns are three arrays, or three fields in a row.
void readFloatPositions(const Strided* columns, std::size_t count, const float* origin, float limit, Rows out);

/// Writes a row for each part of the words.
void readWordParts(Strided words, std::size_t count, const WordPart* parts, std::size_t part_count, Rows out);

}  // namespace kernels
}  // namespace mcreg::detail
