#pragma once

#include <Eigen/Core>

// A cost or a method of the user's exchanges poses and matrices with the library in both directions. The library aligns
// them to 16 bytes, and with AVX the user's code would expect 32 or 64. <mcreg/core/abi.h> bridges that difference for
// the other headers, but here it cannot.
#if EIGEN_MAX_STATIC_ALIGN_BYTES > 16
#error "With -march=native or -mavx, compile your own cost or method with -DEIGEN_MAX_STATIC_ALIGN_BYTES=16"
#endif
