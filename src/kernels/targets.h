#pragma once

// Included first by every kernel file. Kernels keep vectors in arrays and structs, which the sizeless vectors of SVE
// and RISC-V do not allow; NEON serves all of ARM. SSSE3 adds nothing that SSE4 lacks.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)

// Without vectors, kernels take one point at a time. Highway's emulated vectors take Clang longer to compile
// than all the real ones together; under the sanitizers, minutes for a file.
#define HWY_BROKEN_EMU128 1
