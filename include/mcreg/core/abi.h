#pragma once

#include <Eigen/Core>
#include <vector>

// -march=native, -mavx and AddressSanitizer change how Eigen aligns and allocates, and the caller may use them where
// the library did not, or the other way round. So that both agree:
//  - a matrix in a public struct has the widest alignment that any flag asks for, and so one layout;
//  - the library asks for no more than 16 bytes of what it is given (src/core/eigen_alignment.h);
//  - what Eigen allocated in the library is adopted before the caller sees it;
//  - the linker cannot exchange the two sides' copies of an inline function (cmake/own-symbols.cmake).
namespace mcreg::detail {

inline constexpr std::size_t kMatrixAlignment = 64;

/// Frees what the library allocated.
void release(std::vector<Eigen::Matrix4d>& matrices);
void release(Eigen::VectorXf& vector);

/// Moves values that the library allocated into memory of the caller's.
inline void adopt(std::vector<Eigen::Matrix4d>& matrices) {
  std::vector<Eigen::Matrix4d> own(matrices.size());
  const auto* values = reinterpret_cast<const double*>(matrices.data());  // They may be unaligned for a Matrix4d here.
  for (std::size_t i = 0; i < own.size(); ++i) own[i] = Eigen::Map<const Eigen::Matrix4d>(values + 16 * i);
  release(matrices);
  matrices.swap(own);
}

inline void adopt(Eigen::VectorXf& vector) {
  Eigen::VectorXf own = Eigen::Map<const Eigen::VectorXf>(vector.data(), vector.size());
  release(vector);
  vector.swap(own);
}

// Two settings cannot be bridged. Unless the library shares them, the linker refuses, with these names.
#if EIGEN_MAX_STATIC_ALIGN_BYTES < 16 || EIGEN_MAX_ALIGN_BYTES < 16
bool build_mcreg_with_your_EIGEN_DONT_ALIGN_or_EIGEN_DONT_VECTORIZE();  // NOLINT(readability-identifier-naming)
inline const bool kUnaligned = build_mcreg_with_your_EIGEN_DONT_ALIGN_or_EIGEN_DONT_VECTORIZE();
#endif
#ifdef EIGEN_DEFAULT_TO_ROW_MAJOR
bool build_mcreg_with_your_EIGEN_DEFAULT_TO_ROW_MAJOR();  // NOLINT(readability-identifier-naming)
inline const bool kRowMajor = build_mcreg_with_your_EIGEN_DEFAULT_TO_ROW_MAJOR();
#endif

}  // namespace mcreg::detail
