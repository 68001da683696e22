#pragma once

#include <mcreg/core/rows.h>

#include <Eigen/Core>
#include <new>
#include <vector>

namespace mcreg::detail {

template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <typename U>
  CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), kAlignment)); }
  void deallocate(T* p, std::size_t /*n*/) { ::operator delete(p, kAlignment); }
  bool operator==(const CacheLineAllocator& /*other*/) const { return true; }
  bool operator!=(const CacheLineAllocator& /*other*/) const { return false; }
};

/// A structure of arrays that starts as zeros: one row for each quantity, one column for each point.
template <typename T>
class TableOf {
 public:
  TableOf() = default;
  TableOf(std::size_t height, std::size_t size)
      // An odd number of cache lines keeps the rows out of each other's cache sets.
      : height_(height), size_(size), stride_(padded(size) | kLanes), values_(height * stride_) {}

  std::size_t height() const { return height_; }
  std::size_t size() const { return size_; }

  T* operator[](std::size_t row) { return values_.data() + row * stride_; }
  const T* operator[](std::size_t row) const { return values_.data() + row * stride_; }
  RowsOf<T> rows() { return {values_.data(), stride_}; }
  RowsOf<const T> rows() const { return {values_.data(), stride_}; }

  /// The three values of a column from `row` down.
  Eigen::Matrix<T, 3, 1> vector(std::size_t row, std::size_t column) const {
    return {(*this)[row][column], (*this)[row + 1][column], (*this)[row + 2][column]};
  }
  void setVector(std::size_t row, std::size_t column, const Eigen::Matrix<T, 3, 1>& value) {
    for (int k = 0; k < 3; ++k) (*this)[row + k][column] = value[k];
  }

  /// A copy of `count` rows from `first_row`, with the given columns in the given order.
  template <typename Index>
  TableOf select(const std::vector<Index>& columns, std::size_t first_row, std::size_t count) const {
    TableOf selected(count, columns.size());
    for (std::size_t row = 0; row < count; ++row) {
      const T* from = (*this)[first_row + row];
      T* to = selected[row];
      for (std::size_t i = 0; i < columns.size(); ++i) to[i] = from[columns[i]];
    }
    return selected;
  }

 private:
  std::size_t height_ = 0;
  std::size_t size_ = 0;
  std::size_t stride_ = 0;
  std::vector<T, CacheLineAllocator<T>> values_;
};

using Table = TableOf<float>;

}  // namespace mcreg::detail
