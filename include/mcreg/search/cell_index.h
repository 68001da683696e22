#pragma once

#include <mcreg/search/kernels.h>

#include <algorithm>
#include <cstring>
#include <vector>

namespace mcreg::detail {

/// Numbers the cells of a grid in the order in which they are first seen: a hash table with linear probing.
class CellIndex {
 public:
  static constexpr std::uint32_t kNone = ~0U;

  std::size_t size() const { return keys_.size(); }
  const CellKey& key(std::size_t cell) const { return keys_[cell]; }
  void reserve(std::size_t cells) { keys_.reserve(cells); }

  void clear() {
    keys_.clear();
    std::fill(slots_.begin(), slots_.end(), kNone);
  }

  std::uint32_t find(const CellKey& key) const { return slots_[slotOf(key)]; }

  std::uint32_t insert(const CellKey& key) {
    const std::size_t slot = slotOf(key);
    if (slots_[slot] != kNone) return slots_[slot];
    const auto cell = static_cast<std::uint32_t>(size());
    slots_[slot] = cell;
    CellKey& stored = keys_.emplace_back();
    for (int k = 0; k < 3; ++k) stored.coordinates[k] = key.coordinates[k];
    stored.hash = key.hash;
    if (4 * size() > slots_.size()) grow();
    return cell;
  }

 private:
  std::size_t slotOf(const CellKey& key) const {
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t slot = key.hash & mask;; slot = (slot + 1) & mask) {
      if (slots_[slot] == kNone) return slot;
      const CellKey& other = keys_[slots_[slot]];
      if (other.hash == key.hash && std::equal(key.coordinates, key.coordinates + 3, other.coordinates)) return slot;
    }
  }

  void grow() {
    slots_.assign(4 * slots_.size(), kNone);
    for (std::uint32_t cell = 0; cell < size(); ++cell) slots_[slotOf(keys_[cell])] = cell;
  }

  std::vector<std::uint32_t> slots_ = std::vector<std::uint32_t>(4096, kNone);
  std::vector<CellKey> keys_;
};

}  // namespace mcreg::detail
