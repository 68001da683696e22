// Moves the lanes of a mask to the front of a vector.
#if defined(MCREG_KERNELS_COMPRESS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef MCREG_KERNELS_COMPRESS_INL_H
#undef MCREG_KERNELS_COMPRESS_INL_H
#else
#define MCREG_KERNELS_COMPRESS_INL_H
#endif

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

#if HWY_TARGET == HWY_AVX2
/// For each mask of eight lanes, the indices of its set lanes, four bits each.
struct CompressTable {
  std::int32_t indices[256] = {};
  constexpr CompressTable() {
    for (int mask = 0; mask < 256; ++mask) {
      for (int lane = 7; lane >= 0; --lane)
        indices[mask] = (mask >> lane & 1) != 0 ? indices[mask] << 4 | lane : indices[mask];
    }
  }
};

/// GCC copies the table of Highway 1.0's own Compress onto the stack at each call.
class Compressor {
 public:
  HWY_INLINE explicit Compressor(Mask mask) {
    static constexpr CompressTable kTable;
    std::uint8_t bits[8];
    hn::StoreMaskBits(kFloat, mask, bits);
    lanes_ = hn::And(hn::Set(kInt, kTable.indices[bits[0]]) >> hn::ShiftLeft<2>(hn::Iota(kInt, 0)), hn::Set(kInt, 7));
  }
  HWY_INLINE Floats operator()(Floats values) const {
    return hn::TableLookupLanes(values, hn::IndicesFromVec(kFloat, lanes_));
  }

 private:
  Ints lanes_;
};
#else
class Compressor {
 public:
  HWY_INLINE explicit Compressor(Mask mask) : mask_(mask) {}
  HWY_INLINE Floats operator()(Floats values) const { return hn::Compress(values, mask_); }

 private:
  Mask mask_;
};
#endif

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
