#!/usr/bin/env bash
# Cross-compiles the kernels for 64-bit ARM with NEON, and runs their tests under qemu-user, in build/arm.
#   test/arm.sh [fallback]     with the compiler's vectors in place of Highway
# With one instruction set, Highway is headers only, so nothing has to be installed for the other architecture.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
cmake/install-deps.sh arm
mkdir -p build/arm

gtest=/usr/src/googletest/googletest
flags="-std=c++17 -O1 -DHWY_COMPILE_ONLY_STATIC -Iinclude -Isrc -Itest -Iexamples -isystem /usr/include/eigen3 -isystem $gtest/include -isystem $gtest"
[ "${1:-}" != fallback ] || flags+=" -Isrc/kernels/fallback"
printf '%s\n' src/{core,kernels,channels,segmentation}/*.cpp src/methods/{,*/}*.cpp \
  examples/simulator/*.cpp test/{search,covariance}/*_test.cpp test/methods/costs_test.cpp test/segmentation/ground_test.cpp \
  test/support/instruction_sets.cpp \
  "$gtest"/src/gtest{-all,_main}.cc |
  xargs -P "$(getconf _NPROCESSORS_ONLN)" -I FILE sh -c \
    "$(command -v ccache) aarch64-linux-gnu-g++ $flags -c FILE -o build/arm/\$(echo FILE | tr / _).o"
aarch64-linux-gnu-g++ -static -pthread build/arm/*.o -o build/arm/kernel_tests
qemu-aarch64 build/arm/kernel_tests --gtest_filter='Kernels/*'
