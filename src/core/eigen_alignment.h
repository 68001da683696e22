#pragma once

// The build puts this before each of our files that does not use PCL. Whatever the instruction set, Eigen then relies
// on 16 bytes of alignment and no more, which is all that a caller without AVX provides. See <mcreg/core/abi.h>.
#if !defined(EIGEN_DONT_ALIGN) && !defined(EIGEN_DONT_ALIGN_STATICALLY) && !defined(EIGEN_DONT_VECTORIZE)
#if !defined(EIGEN_MAX_ALIGN_BYTES) || EIGEN_MAX_ALIGN_BYTES > 16
#undef EIGEN_MAX_ALIGN_BYTES
#define EIGEN_MAX_ALIGN_BYTES 16
#endif
#if !defined(EIGEN_MAX_STATIC_ALIGN_BYTES) || EIGEN_MAX_STATIC_ALIGN_BYTES > 16
#undef EIGEN_MAX_STATIC_ALIGN_BYTES
#define EIGEN_MAX_STATIC_ALIGN_BYTES 16
#endif
#endif
