#pragma once

#include <pcl/pcl_config.h>

#include <Eigen/Core>

// PCL's clouds are allocated by Eigen, on either side of its libraries, and AVX changes Eigen's allocator. That cannot
// be bridged from here. PCL says how it was built from 1.15 on; before, cmake/mcreg-pcl.cmake reads it from its
// package.
#if defined(PCL_USES_EIGEN_HANDMADE_ALIGNED_MALLOC) && !defined(MCREG_PCL_HAS_AVX)
#if !PCL_USES_EIGEN_HANDMADE_ALIGNED_MALLOC
#define MCREG_PCL_HAS_AVX 0
#endif
#endif

// clang-format off
#ifdef MCREG_PCL_HAS_AVX
#if !MCREG_PCL_HAS_AVX && EIGEN_DEFAULT_ALIGN_BYTES > 16
#error "PCL was built without AVX, and this file with it: remove -march=native or -mavx from it, or use mcreg::align, which needs no PCL"
#elif MCREG_PCL_HAS_AVX && EIGEN_DEFAULT_ALIGN_BYTES <= 16
#error "PCL was built with AVX, and this file without it: compile it, and mcreg, with PCL's -march=native or -mavx2"
#endif
#endif
// clang-format on

namespace mcreg::detail {

/// Defined only for the alignment of the classes that are compiled into mcreg::mcreg, so that the linker refuses
/// others.
template <int Alignment>
bool build_mcreg_and_PCL_with_your_march_or_mavx_flag();  // NOLINT(readability-identifier-naming)
template <>
bool build_mcreg_and_PCL_with_your_march_or_mavx_flag<EIGEN_MAX_STATIC_ALIGN_BYTES>();
inline const bool kSharesFlags = build_mcreg_and_PCL_with_your_march_or_mavx_flag<EIGEN_MAX_STATIC_ALIGN_BYTES>();

}  // namespace mcreg::detail
