#pragma once

#include <mcreg/core/table.h>
#include <mcreg/search/kernels.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

namespace mcreg::detail {

/// Numbers the cells of a grid in the order in which they are first seen: a hash table with linear probing.
class CellIndex {
 public:
  static constexpr std::uint32_t kNone = ~0U;

  std::size_t size() const { return size_; }
  const CellKey& key(std::size_t cell) const { return keys_[cell + 1]; }
  /// The keys of all cells, in order.
  const CellKey* keys() const { return keys_.data() + 1; }

  /// Room for `cells` without moving any.
  void reserve(std::size_t cells) {
    if (keys_.size() < cells + 2) {
      Buffer<CellKey> keys(std::max(cells + 2, 2 * keys_.size()));
      std::copy_n(keys_.begin(), size_ + 1, keys.begin());
      keys_.swap(keys);
    }
    if (kSlotsForEach * cells <= slots_.size()) return;
    std::size_t slots = 4 * slots_.size();
    while (slots < kSlotsForEach * cells) slots *= 2;
    slots_ = std::vector<std::uint32_t>(slots);
    const Probe probe = this->probe();
    for (std::uint32_t place = 1; place <= size_; ++place) slots_[probe.slotOf(keys_[place])] = place;
  }

  void clear() {
    size_ = 0;
    std::fill(slots_.begin(), slots_.end(), 0);
  }

  std::uint32_t find(const CellKey& key) const { return slots_[probe().slotOf(key)] - 1; }

  /// Writes the cell of each key; one that is new gets the next number. For each new cell, `makers` gets the
  /// place of the key that made it.
  [[gnu::noinline]] void insert(const CellKey* keys, std::size_t count, std::uint32_t* cells, std::uint32_t* makers) {
    reserve(size_ + count);
    const Probe probe = this->probe();
    std::uint32_t* const slots = slots_.data();
    CellKey* const stored = keys_.data() + 1;
    const std::uint32_t before = size_;
    std::uint32_t size = before;
    for (std::size_t first = 0; first < count; first += 64) {
      // Most keys are in their first slot. These loads wait for no store, so their cache misses overlap.
      std::uint64_t missed = 0;
      for (std::size_t i = std::min(first + 64, count); i-- > first;) {
        const std::uint32_t place = slots[keys[i].hash & probe.mask];
        cells[i] = place - 1;
        missed = 2 * missed + (differ(keys[i], probe.keys[place]) != 0 ? 1 : 0);
      }
      for (; missed != 0; missed &= missed - 1) {
        const auto i = static_cast<std::uint32_t>(first + __builtin_ctzll(missed));
        const std::size_t slot = probe.slotOf(keys[i]);
        if (slots[slot] == 0) {
          stored[size] = keys[i];
          makers[size - before] = i;
          slots[slot] = ++size;
        }
        cells[i] = slots[slot] - 1;
      }
    }
    size_ = size;
  }

 private:
  static constexpr std::size_t kSlotsForEach = 4;

  /// 0 if they are the same.
  static std::uint64_t differ(const CellKey& a, const CellKey& b) {
    const auto half = [](const CellKey& key, std::size_t which) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, reinterpret_cast<const char*>(&key) + which * sizeof bits, sizeof bits);
      return bits;
    };
    return (half(a, 0) ^ half(b, 0)) | (half(a, 1) ^ half(b, 1));
  }

  struct Probe {
    const std::uint32_t* slots;
    const CellKey* keys;
    std::size_t mask;

    /// The slot that holds the key, or the empty one that would.
    std::size_t slotOf(const CellKey& key) const {
      for (std::size_t slot = key.hash & mask;; slot = (slot + 1) & mask) {
        if (std::min<std::uint64_t>(slots[slot], differ(key, keys[slots[slot]])) == 0) return slot;
      }
    }
  };

  Probe probe() const { return {slots_.data(), keys_.data(), slots_.size() - 1}; }

  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(1024);  ///< A cell plus one, or 0.
  Buffer<CellKey> keys_ =
      Buffer<CellKey>(1, CellKey{{HUGE_VALF, 0, 0}, 0});  ///< The first, for empty slots, is no cell's.
  std::uint32_t size_ = 0;
};

}  // namespace mcreg::detail
