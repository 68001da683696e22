// Between records in memory and one record in each lane, four fields at a time. It takes a quarter of the
// instructions of gathering each field.
#if defined(MCREG_KERNELS_QUADS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_QUADS_INL_H
#undef MCREG_KERNELS_QUADS_INL_H
#else
#define MCREG_KERNELS_QUADS_INL_H
#endif

#include <cstring>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

#if HWY_TARGET != HWY_SCALAR
/// Four floats from each of `from[0]`, `from[4]` and so on.
template <typename Tag>
HWY_INLINE hn::Vec<Tag> joinBlocks(Tag tag, const float* const* from, std::size_t field) {
  if constexpr (hn::MaxLanes(Tag{}) == 4) {
    return hn::LoadU(tag, *from + field);
  } else {
    constexpr hn::Half<Tag> kHalf;
    return hn::Combine(tag, joinBlocks(kHalf, from + hn::MaxLanes(kHalf), field), joinBlocks(kHalf, from, field));
  }
}

/// The reverse, to places that are `step` floats apart.
template <typename Tag>
HWY_INLINE void partBlocks(Tag tag, hn::Vec<Tag> blocks, float* to, std::size_t step) {
  if constexpr (hn::MaxLanes(Tag{}) == 4) {
    hn::StoreU(blocks, tag, to);
  } else {
    constexpr hn::Half<Tag> kHalf;
    partBlocks(kHalf, hn::LowerHalf(kHalf, blocks), to, step);
    partBlocks(kHalf, hn::UpperHalf(kHalf, blocks), to + hn::MaxLanes(kHalf) / 4 * step, step);
  }
}

/// Transposes each 4 x 4 block.
template <typename Tag>
HWY_INLINE void transpose(Tag tag, hn::Vec<Tag>* v) {
  const auto a = hn::InterleaveLower(tag, v[0], v[2]), b = hn::InterleaveLower(tag, v[1], v[3]);
  const auto c = hn::InterleaveUpper(tag, v[0], v[2]), d = hn::InterleaveUpper(tag, v[1], v[3]);
  v[0] = hn::InterleaveLower(tag, a, b);
  v[1] = hn::InterleaveUpper(tag, a, b);
  v[2] = hn::InterleaveLower(tag, c, d);
  v[3] = hn::InterleaveUpper(tag, c, d);
}
#endif

/// Puts `records[lane][field + k]` into each lane of `quad[k]`. The records need not be aligned.
template <typename Tag>
HWY_INLINE void loadQuad(Tag tag, const float* const* records, std::size_t field, hn::Vec<Tag>* quad) {
#if HWY_TARGET == HWY_SCALAR
  float values[4];
  std::memcpy(values, static_cast<const void*>(*records + field), sizeof values);
  for (int k = 0; k < 4; ++k) quad[k] = hn::Set(tag, values[k]);
#else
  for (int k = 0; k < 4; ++k) quad[k] = joinBlocks(tag, records + k, field);
  transpose(tag, quad);
#endif
}

/// Writes a, b, c and d side by side into a record for each lane. Records are `width` floats apart.
HWY_INLINE void storeQuad(Floats a, Floats b, Floats c, Floats d, float* to, std::size_t width) {
  Floats quad[4] = {a, b, c, d};
#if HWY_TARGET == HWY_SCALAR
  static_cast<void>(width);
  for (int k = 0; k < 4; ++k) store(quad[k], to + k);
#else
  transpose(kFloat, quad);
  for (std::size_t k = 0; k < 4; ++k) partBlocks(kFloat, quad[k], to + k * width, 4 * width);
#endif
}

/// Three fields and one more.
struct Quad {
  Vec3 vector;
  Floats last;
};

/// A record for each lane.
class Packet {
 public:
  /// Records from `first` that are `stride` bytes apart.
  HWY_INLINE Packet(const void* first, std::size_t stride) {
    for (std::size_t lane = 0; lane < kWidth; ++lane)
      records_[lane] =
          static_cast<const float*>(static_cast<const void*>(static_cast<const char*>(first) + lane * stride));
  }
  HWY_INLINE Packet(ConstRows records, const std::int32_t* indices) {
    for (std::size_t lane = 0; lane < kWidth; ++lane) records_[lane] = records[indices[lane]];
  }

  HWY_INLINE Quad quad(std::size_t field) const {
    Floats v[4];
    loadQuad(kFloat, records_, field, v);
    return {{v[0], v[1], v[2]}, v[3]};
  }

 private:
  const float* records_[kWidth];
};

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
