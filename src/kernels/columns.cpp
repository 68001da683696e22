// Reading the usual layouts of a cloud into rows.
#include "kernels/targets.h"

#include <mcreg/core/kernels.h>

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/columns.cpp"
#include <hwy/foreach_target.h>

#include "kernels/quads-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

/// Asks for the same points of the next block, which then arrive while this one is worked on.
HWY_INLINE void prefetchNext(Strided column, std::size_t i) {
  const std::uintptr_t next = reinterpret_cast<std::uintptr_t>(column.bytes) + (i + kBlockSize) * column.stride;
  const std::size_t step = column.stride > 64 ? column.stride : 64;
  for (std::size_t done = 0; done < kWidth * column.stride; done += step)
    __builtin_prefetch(reinterpret_cast<const void*>(next + done));
}

HWY_INLINE Floats loadArray(Strided column, std::size_t i) {
  prefetchNext({column.bytes, sizeof(float)}, i);
  return load(reinterpret_cast<const float*>(column.bytes) + i);
}

HWY_INLINE Vec3 loadRecords(Strided column, std::size_t i) {
  return Packet(column.bytes + i * column.stride, column.stride).quad(0).vector;
}

void readFloatPositions(const Strided* columns, std::size_t count, const float* origin, float limit, Rows out) {
  const Strided x = columns[0], y = columns[1], z = columns[2];
  const Vec3 shift = all3(origin);
  for (std::size_t i = 0; i < count; i += kWidth) {
    if (x.stride != sizeof(float)) prefetchNext(x, i);
    const Vec3 stored =
        x.stride == sizeof(float) ? Vec3{loadArray(x, i), loadArray(y, i), loadArray(z, i)} : loadRecords(x, i);
    Vec3 p = stored - shift;
    const Mask finite = hn::Abs(p.x) + hn::Abs(p.y) + hn::Abs(p.z) < all(limit);
    const Mask returned = hn::Abs(p.x + shift.x) + hn::Abs(p.y + shift.y) + hn::Abs(p.z + shift.z) > zero();
    p.x = hn::IfThenElse(hn::And(finite, returned), p.x, all(std::numeric_limits<float>::quiet_NaN()));
    store3(p, out, i);
  }
}

void readWordParts(Strided words, std::size_t count, const WordPart* parts, std::size_t part_count, Rows out) {
  float* raw = out[part_count - 1];
  for (std::size_t i = 0; i < count; i += kWidth)
    store(words.stride == sizeof(float) ? loadArray(words, i) : loadRecords(words, i).x, raw + i);
  for (std::size_t k = 0; k < part_count && parts[k].bits < 32; ++k) {
    const WordPart part = parts[k];
    const Ints mask = hn::Set(kInt, (1 << part.bits) - 1);
    for (std::size_t i = 0; i < count; i += kWidth) {
      const Ints value = hn::And(hn::ShiftRightSame(hn::BitCast(kInt, load(raw + i)), part.shift), mask);
      store(hn::ConvertTo(kFloat, value) * all(part.scale), out[k] + i);
    }
  }
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(readFloatPositions);
void readFloatPositions(const Strided* columns, std::size_t count, const float* origin, float limit, Rows out) {
  HWY_DYNAMIC_DISPATCH(readFloatPositions)(columns, count, origin, limit, out);
}

HWY_EXPORT(readWordParts);
void readWordParts(Strided words, std::size_t count, const WordPart* parts, std::size_t part_count, Rows out) {
  HWY_DYNAMIC_DISPATCH(readWordParts)(words, count, parts, part_count, out);
}

}  // namespace mcreg::detail::kernels
#endif
