#!/usr/bin/env bash
# Builds everything, installing what is missing, and runs all tests. Arguments go to CMake.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
cores=$(getconf _NPROCESSORS_ONLN)

cmake/install-deps.sh test
cmake -B build -G Ninja -DMCREG_BUILD_TESTS=ON -DMCREG_UNITY=OFF "$@"
cmake --build build --parallel "$cores"
(cd build && ctest --parallel "$cores" --output-on-failure)
test/python/run.sh
