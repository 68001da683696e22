#pragma once

#include <mcreg/core/rows.h>

#include <Eigen/Core>
#include <algorithm>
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
  template <typename U>
  void construct(U* p) {  // Without a value, it writes nothing.
    ::new (static_cast<void*>(p)) U;
  }
  bool operator==(const CacheLineAllocator& /*other*/) const { return true; }
  bool operator!=(const CacheLineAllocator& /*other*/) const { return false; }
};

/// A vector that grows by elements without a value, unless one is given.
template <typename T>
using Buffer = std::vector<T, CacheLineAllocator<T>>;

/// For a table whose every value is about to be written.
inline constexpr struct Unset {
} kUnset;

/// A structure of arrays that starts as zeros: one row for each quantity, one column for each point.
template <typename T>
class TableOf {
 public:
  TableOf() = default;
  TableOf(std::size_t height, std::size_t size) : TableOf(height, size, kUnset) {
    std::fill(values_.begin(), values_.end(), T{});
  }
  TableOf(std::size_t height, std::size_t size, Unset /*values*/)
      // An odd number of cache lines keeps the rows out of each other's cache sets.
      : height_(height), size_(size), stride_(padded(size) | kLanes), values_(height * stride_) {
    for (std::size_t row = 0; row < height; ++row) std::fill((*this)[row] + size, (*this)[row + 1], T{});
  }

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
    TableOf selected(count, columns.size(), kUnset);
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
  Buffer<T> values_;
};

using Table = TableOf<float>;

/// An array of structures, for what is read a point at a time and out of order. Its width is a multiple of four fields.
class RecordTable {
 public:
  RecordTable() = default;
  /// The records start without values. Kernels may write whole vectors of them.
  RecordTable(std::size_t fields, std::size_t size)
      : width_(4 * divideRoundingUp(fields, 4)), values_(width_ * padded(size)) {
    std::fill((*this)[size], (*this)[padded(size)], 0.0F);
  }

  std::size_t width() const { return width_; }
  float* operator[](std::size_t i) { return values_.data() + i * width_; }
  const float* operator[](std::size_t i) const { return values_.data() + i * width_; }
  /// A row for each record.
  Rows rows() { return {values_.data(), width_}; }
  ConstRows rows() const { return {values_.data(), width_}; }

  /// Three fields of a record.
  Eigen::Vector3f vector(std::size_t field, std::size_t i) const { return Eigen::Vector3f((*this)[i] + field); }

  /// A copy of the first `fields` of the given records, in the given order.
  RecordTable select(const std::vector<std::uint32_t>& records, std::size_t fields) const {
    RecordTable selected(fields, records.size());
    for (std::size_t i = 0; i < records.size(); ++i) std::copy_n((*this)[records[i]], selected.width_, selected[i]);
    return selected;
  }

 private:
  std::size_t width_ = 0;
  Buffer<float> values_;
};

}  // namespace mcreg::detail
