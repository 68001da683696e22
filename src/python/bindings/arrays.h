#pragma once

#include <mcreg/core/columns.h>
#include <mcreg/core/pose.h>
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <memory>

// Between NumPy's arrays and ours.
#include "core/similarity.h"

namespace mcreg::python {

namespace nb = nanobind;

/// An array's memory, with any strides, held in place. It must be destroyed with the GIL held.
class Buffer {
 public:
  explicit Buffer(nb::handle array, int flags = PyBUF_RECORDS_RO) {
    if (PyObject_GetBuffer(array.ptr(), &view_, flags) != 0) throw nb::python_error();
  }
  ~Buffer() { PyBuffer_Release(&view_); }
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;

  const std::uint8_t* data() const { return static_cast<const std::uint8_t*>(view_.buf); }
  std::size_t bytes() const { return view_.len; }
  std::size_t shape(int axis) const { return axis < view_.ndim ? view_.shape[axis] : 1; }
  /// A negative one wraps round, and so does the address that it gives.
  std::size_t stride(int axis) const { return axis < view_.ndim ? view_.strides[axis] : 0; }

  /// Column `k` of an array of numbers in this machine's byte order.
  Column column(std::size_t k = 0, double scale = 1) const {
    const char code = std::string_view(view_.format).back();
    const int log_size = view_.itemsize == 8 ? 3 : static_cast<int>(view_.itemsize) / 2;
    const auto integer = static_cast<ScalarType>(2 * log_size + (code >= 'a' ? 0 : 1));
    return {data() + k * stride(1), stride(0),
            code == 'f'   ? ScalarType::Float32
            : code == 'd' ? ScalarType::Float64
                          : integer,
            scale};
  }

 private:
  Py_buffer view_{};
};

/// A new array of the given shape, which `fill` writes row by row.
template <typename T, typename Fill>
nb::object newArray(const std::vector<std::size_t>& shape, const Fill& fill) {
  std::size_t count = 1;
  for (const std::size_t length : shape) count *= length;
  std::unique_ptr<T[]> values(new T[count + 1]);
  fill(values.get());
  const nb::capsule owner(values.get(), [](void* memory) noexcept { delete[] static_cast<T*>(memory); });
  return nb::cast(nb::ndarray<nb::numpy, T>(values.release(), shape.size(), shape.data(), owner));
}

/// Matrices or vectors of one fixed size: the first alone, or all along a first axis.
template <typename Matrix>
nb::object toArray(const Matrix* first, std::optional<std::size_t> count) {
  constexpr std::size_t kRows = Matrix::RowsAtCompileTime, kColumns = Matrix::ColsAtCompileTime;
  std::vector<std::size_t> shape = {kRows};
  if (kColumns > 1) shape.push_back(kColumns);
  if (count) shape.insert(shape.begin(), *count);
  return newArray<double>(shape, [&](double* to) {
    for (std::size_t n = 0; n < count.value_or(1); ++n) {
      for (std::size_t i = 0; i < kRows * kColumns; ++i) *to++ = first[n](i / kColumns, i % kColumns);
    }
  });
}

template <typename Matrix>
nb::object toArray(const Matrix& matrix) {
  return toArray(&matrix, std::nullopt);
}

template <typename Matrix>
nb::object toArray(const std::vector<Matrix>& matrices) {
  return toArray(matrices.data(), matrices.size());
}

/// From anything that NumPy takes. A size of -1 admits any; the error for another shape or type names `name`.
inline Eigen::MatrixXd toMatrix(nb::handle value, const std::string& name, int rows, int columns) {
  const nb::object shape = columns == 1 ? nb::object(nb::make_tuple(rows)) : nb::make_tuple(rows, columns);
  const Buffer buffer(nb::module_::import_("mcreg._arrays").attr("numbers")(value, name, shape));
  Eigen::MatrixXd matrix(buffer.shape(0), buffer.shape(1));
  for (Eigen::Index k = 0; k < matrix.cols(); ++k) {
    for (Eigen::Index i = 0; i < matrix.rows(); ++i) matrix(i, k) = detail::valueAt(buffer.column(k), i);
  }
  return matrix;
}

inline std::optional<Eigen::Matrix4d> toPose(nb::handle value, const std::string& name) {
  if (value.is_none()) return std::nullopt;
  const Eigen::Matrix4d pose = toMatrix(value, name, 4, 4);
  if (!detail::isRigid(pose)) throw std::invalid_argument(name + " must be a rigid motion: a rotation and a shift");
  return pose;
}

/// The same, with perhaps a factor.
inline std::optional<Eigen::Matrix4d> toSimilarity(nb::handle value, const std::string& name) {
  if (value.is_none()) return std::nullopt;
  const Eigen::Matrix4d matrix = toMatrix(value, name, 4, 4);
  if (!detail::isRigid(detail::Similarity::of(matrix).pose.matrix()))
    throw std::invalid_argument(name + " must be a rigid motion: a rotation and a shift, and perhaps one factor");
  return matrix;
}

/// File names and what files hold need not be UTF-8.
inline nb::str toText(const std::string& bytes) {
  return nb::steal<nb::str>(PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "replace"));
}

inline nb::list toTexts(const std::vector<std::string>& all) {
  nb::list texts;
  for (const std::string& bytes : all) texts.append(toText(bytes));
  return texts;
}

}  // namespace mcreg::python
