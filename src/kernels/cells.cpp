// The voxel grid's arithmetic.
#include "kernels/targets.h"

#include <mcreg/search/kernels.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cells.cpp"
#include <hwy/foreach_target.h>

#include "kernels/compress-inl.h"
#include "kernels/quads-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

constexpr float kBeyondAll = 1e38F;  // The x of the cell of every invalid point.

/// Where a block is cut, so that two sums run side by side.
HWY_INLINE std::size_t halfOf(std::size_t count) { return padded(count) / 2; }

HWY_INLINE void splitCoordinates(Rows positions, std::size_t count, const float* inverse_edge, Rows cells) {
  const Vec3 scale = all3(inverse_edge);
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Vec3 p = load3(positions, i), scaled{p.x * scale.x, p.y * scale.y, p.z * scale.z};
    // Adding 0 turns -0 into 0, whose bits differ.
    const Vec3 whole = Vec3{hn::Floor(scaled.x), hn::Floor(scaled.y), hn::Floor(scaled.z)} + zero3();
    store3({hn::IfThenElse(isNumber(p.x), whole.x, all(kBeyondAll)), whole.y, whole.z}, cells, i);
    store3(scaled - whole, positions, i);
  }
  cells[0][-1] = kBeyondAll;
  cells[1][-1] = cells[2][-1] = 0;
  for (std::size_t i = 0; i < 2 * kLanes; i += kWidth) store3({all(kBeyondAll), zero(), zero()}, cells, count + i);
}

HWY_INLINE Floats hashOf(const Vec3& cell) {
  constexpr hn::RebindToUnsigned<FloatTag> kUnsigned;
  constexpr std::uint32_t kOddMultipliers[3] = {0x9E3779B1U, 0x85EBCA77U, 0xC2B2AE3DU};
  const Floats coordinates[3] = {cell.x, cell.y, cell.z};
  auto hash = hn::Zero(kUnsigned);
  for (int k = 0; k < 3; ++k) {
    // A small whole number differs from the next in its high bits alone; a product carries only upwards.
    const auto bits = hn::BitCast(kUnsigned, coordinates[k]);
    hash = hn::Mul(hn::Xor(hash, hn::Xor(bits, hn::ShiftRight<15>(bits))), hn::Set(kUnsigned, kOddMultipliers[k]));
    hash = hn::Xor(hash, hn::ShiftRight<16>(hash));
  }
  return hn::BitCast(kFloat, hash);
}

HWY_INLINE Mask areEqual(const Vec3& a, const Vec3& b) { return hn::And(a.x == b.x, hn::And(a.y == b.y, a.z == b.z)); }

void locateCells(Rows positions, std::size_t count, const float* inverse_edge, CellRuns& runs) {
  constexpr std::size_t kStride = kBlockSize + 3 * kLanes;
  alignas(64) float memory[6 * kStride];
  const Rows cells{memory + kLanes, kStride}, heads{memory + 3 * kStride, kStride};
  splitCoordinates(positions, count, inverse_edge, cells);
  const Ints half = hn::Set(kInt, static_cast<std::int32_t>(halfOf(count))), one = hn::Set(kInt, 1);
  std::size_t begun = 0, ended = 0;
  Ints point = hn::Iota(kInt, 0);
  for (std::size_t i = 0; i < padded(count); i += kWidth, point = point + hn::Set(kInt, kWidth)) {
    const Vec3 here = load3(cells, i);
    const Mask valid = here.x < all(kBeyondAll);
    const Mask continues =
        hn::AndNot(hn::RebindMask(kFloat, point == half), areEqual(here, load3({cells.data - 1, kStride}, i)));
    const Mask goes_on = hn::AndNot(hn::RebindMask(kFloat, point + one == half), areEqual(here, load3(cells, i + 1)));
    const Mask begins = hn::AndNot(continues, valid), ends = hn::AndNot(goes_on, valid);
    const Compressor firsts(begins), lasts(ends);
    store3({firsts(here.x), firsts(here.y), firsts(here.z)}, heads, begun);
    store(hn::BitCast(kInt, firsts(hn::BitCast(kFloat, point))), runs.firsts + begun);
    store(hn::BitCast(kInt, lasts(hn::BitCast(kFloat, point))), runs.lasts + ended);
    store(hn::VecFromMask(kInt, hn::RebindMask(kInt, continues)), runs.continues + i);
    begun += hn::CountTrue(kFloat, begins);
    ended += hn::CountTrue(kFloat, ends);
  }
  runs.count = begun;
  for (std::size_t run = 0; run < begun; run += kWidth) {
    const Vec3 cell = load3(heads, run);
    storeQuad(cell.x, cell.y, cell.z, hashOf(cell), runs.keys[run].coordinates, 4);
  }
}

/// Sums as many quantities as `tag` has lanes: along each run, and then each run's total into its cell.
template <typename Tag>
HWY_INLINE void accumulate(Tag tag, const float* const* rows, std::size_t count, const CellRuns& runs,
                           const std::uint32_t* cells, Rows sums) {
  constexpr std::size_t kFields = hn::MaxLanes(Tag{});
  constexpr hn::RebindToSigned<Tag> kBits;
  alignas(64) float totals[kBlockSize][kFields];
  const std::size_t half = halfOf(count);
  hn::Vec<Tag> sum[2] = {hn::Zero(tag), hn::Zero(tag)};
  for (std::size_t i = 0; i < half; i += 4) {
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t first = i + side * half;
      hn::Vec<Tag> points[4];
      loadQuad(tag, rows, first, points);
      for (std::size_t k = 0; k < 4; ++k) {
        sum[side] = hn::And(sum[side], hn::BitCast(tag, hn::Set(kBits, runs.continues[first + k]))) + points[k];
        hn::StoreU(sum[side], tag, totals[first + k]);
      }
    }
  }
  for (std::size_t run = 0, end = runs.count; run < end; ++run) {
    float* to = sums[cells[run]];
    hn::StoreU(hn::LoadU(tag, to) + hn::LoadU(tag, totals[runs.lasts[run]]), tag, to);
  }
}

void accumulateCells(ConstRows block, std::size_t channel_count, std::size_t count, const CellRuns& runs,
                     const std::uint32_t* cells, Rows sums) {
  static constexpr struct Ones {
    float values[kBlockSize] = {};
    constexpr Ones() {
      for (float& value : values) value = 1;
    }
  } kOnes;
  constexpr hn::CappedTag<float, 8> kEight;
  constexpr hn::CappedTag<float, 4> kFour;
  for (std::size_t field = 0; field < sums.stride;) {
    const float* rows[8];
    for (std::size_t k = 0; k < 8; ++k) {
      const std::size_t row = field + k < 3 ? field + k : field + k - 1;
      rows[k] = field + k == 3 || row >= 3 + channel_count ? kOnes.values : block[row];
    }
    const bool wide = field + 8 <= sums.stride;
    wide ? accumulate(kEight, rows, count, runs, cells, sums.fromColumn(field))
         : accumulate(kFour, rows, count, runs, cells, sums.fromColumn(field));
    field += wide ? hn::MaxLanes(kEight) : hn::MaxLanes(kFour);
  }
}

bool areAllBelow(ConstRows rows, std::size_t height, std::size_t count, float limit) {
  Ints largest = hn::Zero(kInt);  // Of the sizes' bits, where NaN comes above infinity.
  for (std::size_t row = 0; row < height; ++row) {
    std::size_t i = 0;
    for (; i + kWidth <= count; i += kWidth)
      largest = hn::Max(largest, hn::BitCast(kInt, hn::Abs(load(rows[row] + i))));
    if (i < count)
      largest = hn::Max(largest, hn::BitCast(kInt, where(firstLanes(count - i), hn::Abs(load(rows[row] + i)))));
  }
  return hn::CountTrue(kFloat, hn::BitCast(kFloat, largest) < all(limit)) == kWidth;
}

}  // namespace mcreg::detail::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace mcreg::detail::kernels {

HWY_EXPORT(locateCells);
void locateCells(Rows positions, std::size_t count, const float* inverse_edge, CellRuns& runs) {
  HWY_DYNAMIC_DISPATCH(locateCells)(positions, count, inverse_edge, runs);
}

HWY_EXPORT(accumulateCells);
void accumulateCells(ConstRows block, std::size_t channel_count, std::size_t count, const CellRuns& runs,
                     const std::uint32_t* cells, Rows sums) {
  HWY_DYNAMIC_DISPATCH(accumulateCells)(block, channel_count, count, runs, cells, sums);
}

HWY_EXPORT(areAllBelow);
bool areAllBelow(ConstRows rows, std::size_t height, std::size_t count, float limit) {
  return HWY_DYNAMIC_DISPATCH(areAllBelow)(rows, height, count, limit);
}

}  // namespace mcreg::detail::kernels
#endif
