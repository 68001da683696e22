#pragma once

#include <mcreg/core/table.h>
#include <mcreg/search/kernels.h>

#include <algorithm>
#include <cstring>
#include <vector>

namespace mcreg::detail {

/// Numbers the cells of a grid in the order in which they are first seen: a hash table with linear probing. Whether a
/// key is there is as good as random, so only a collision takes a branch.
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

  /// Writes the cell of each key; one that is new gets the next number.
  void insert(const CellKey* keys, std::size_t count, std::uint32_t* cells) {
    reserve(size_ + count);
    const Probe probe = this->probe();
    std::uint32_t* const slots = slots_.data();
    CellKey* const stored = keys_.data() + 1;
    std::uint32_t size = size_;
    for (std::size_t i = 0; i < count; ++i) {
      const std::size_t slot = probe.slotOf(keys[i]);
      const std::uint32_t cell = std::min(slots[slot] - 1, size);
      slots[slot] = cell + 1, cells[i] = cell;
      stored[size] = keys[i];
      size += cell == size ? 1 : 0;
    }
    size_ = size;
  }

  std::uint32_t insert(const CellKey& key) {
    std::uint32_t cell = 0;
    insert(&key, 1, &cell);
    return cell;
  }

 private:
  static constexpr std::size_t kSlotsForEach = 4;

  struct Probe {
    const std::uint32_t* slots;
    const CellKey* keys;
    std::size_t mask;

    /// The slot that holds the key, or the empty one that would.
    std::size_t slotOf(const CellKey& key) const {
      std::uint64_t own[2], other[2];
      std::memcpy(own, &key, sizeof own);
      for (std::size_t slot = key.hash & mask;; slot = (slot + 1) & mask) {
        std::memcpy(other, keys + slots[slot], sizeof other);
        if (std::min<std::uint64_t>(slots[slot], (own[0] ^ other[0]) | (own[1] ^ other[1])) == 0) return slot;
      }
    }
  };

  Probe probe() const { return {slots_.data(), keys_.data(), slots_.size() - 1}; }

  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(1024);  ///< A cell plus one, or 0.
  Buffer<CellKey> keys_ = Buffer<CellKey>(1, CellKey{});                 ///< The first is there for empty slots.
  std::uint32_t size_ = 0;
};

}  // namespace mcreg::detail
