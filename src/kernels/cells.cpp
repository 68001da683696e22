// The voxel grid's arithmetic.
#include "kernels/targets.h"

#include <mcreg/search/kernels.h>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cells.cpp"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace mcreg::detail::kernels::HWY_NAMESPACE {

void splitCoordinates(Rows positions, std::size_t count, const float* inverse_edge, CellRuns& runs) {
  constexpr hn::RebindToUnsigned<FloatTag> kUnsigned;
  constexpr std::uint32_t kOddMultipliers[3] = {0x9E3779B1U, 0x85EBCA77U, 0xC2B2AE3DU};
  constexpr float kBeyondAll = 1e38F;  // The cell of every invalid point.
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Floats x = load(positions[0] + i);
    const Mask valid = isNumber(x);
    auto hash = hn::Zero(kUnsigned);
    for (int k = 0; k < 3; ++k) {
      const Floats scaled = hn::IfThenElse(valid, load(positions[k] + i) * all(inverse_edge[k]), all(kBeyondAll));
      const Floats whole = hn::Floor(scaled) + zero();  // Adding 0 turns -0 into 0, whose bits differ.
      store(whole, runs.coordinates[k] + kLanes + i);
      store(hn::IfThenElse(valid, scaled - whole, x), positions[k] + i);
      // A small whole number differs from the next in its high bits alone; a product carries only upwards.
      const auto bits = hn::BitCast(kUnsigned, whole);
      hash = hn::Mul(hn::Xor(hash, hn::Xor(bits, hn::ShiftRight<15>(bits))), hn::Set(kUnsigned, kOddMultipliers[k]));
      hash = hn::Xor(hash, hn::ShiftRight<16>(hash));
    }
    hn::StoreU(hash, kUnsigned, runs.hashes + i);
  }
  for (auto& row : runs.coordinates) row[kLanes - 1] = -kBeyondAll;
}

void locateCells(Rows positions, std::size_t count, const float* inverse_edge, CellRuns& runs) {
  splitCoordinates(positions, count, inverse_edge, runs);
  std::int32_t changes[kBlockSize];
  const ConstRows cells{runs.coordinates[0], kLanes + kBlockSize};
  for (std::size_t i = 0; i < count; i += kWidth) {
    const Vec3 here = load3(cells, kLanes + i), before = load3(cells, kLanes + i - 1);
    const Mask same = hn::And(here.x == before.x, hn::And(here.y == before.y, here.z == before.z));
    store(choose(same, hn::Zero(kInt), hn::Set(kInt, 1)), changes + i);
  }
  std::uint32_t run_count = 0;
  for (std::uint32_t i = 0; i < count; ++i) {
    runs.starts[run_count] = i;
    run_count += changes[i];
    runs.of_point[i] = run_count - 1;
  }
  runs.count = run_count;
}

HWY_INLINE void addPoint(const float* points, const std::uint32_t* cells, std::size_t i, float* sums,
                         std::size_t width) {
  constexpr hn::CappedTag<float, 4> kQuad;
  if (cells[i] == ~0U) return;
  float* to = sums + cells[i] * width;
  for (std::size_t k = 0; k < 4; k += hn::MaxLanes(kQuad)) {
    hn::StoreU(hn::LoadU(kQuad, to + k) + hn::LoadU(kQuad, points + 4 * i + k), kQuad, to + k);
  }
}

void accumulateCells(ConstRows block, std::size_t channel_count, const std::uint32_t* cells, std::size_t count,
                     float* sums, std::size_t width) {
  float points[4 * kBlockSize];  // Four quantities of each point, side by side.
  for (std::size_t group = 0; group < width; group += 4) {
    for (std::size_t i = 0; i < count; i += kWidth) {
      Floats v[4];
      for (std::size_t k = 0; k < 4; ++k) {
        const std::size_t row = group == 0 ? k : group + k - 1;
        v[k] = group + k == 3 ? all(1) : row < 3 + channel_count ? load(block[row] + i) : zero();
      }
      hn::StoreInterleaved4(v[0], v[1], v[2], v[3], kFloat, points + 4 * i);
    }
    // An addition waits for the one before it in the same cell; four stretches in turn hide the wait.
    const std::size_t stretch = count / 4;
    for (std::size_t n = 0; n < stretch; ++n) {
      for (std::size_t part = 0; part < 4; ++part) addPoint(points, cells, part * stretch + n, sums + group, width);
    }
    for (std::size_t i = 4 * stretch; i < count; ++i) addPoint(points, cells, i, sums + group, width);
  }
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
void accumulateCells(ConstRows block, std::size_t channel_count, const std::uint32_t* cells, std::size_t count,
                     float* sums, std::size_t width) {
  HWY_DYNAMIC_DISPATCH(accumulateCells)(block, channel_count, cells, count, sums, width);
}

}  // namespace mcreg::detail::kernels
#endif
