#!/usr/bin/env bash
# Runs the tests under AddressSanitizer and UndefinedBehaviorSanitizer, in build/sanitize.
#   test/sanitize.sh [core]     with "core", only the parts that are free of PCL and Ceres
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
cores=$(getconf _NPROCESSORS_ONLN)
rest=ON
[ "${1:-}" != core ] || rest=OFF

cmake/install-deps.sh test fuzz
# No NDEBUG, so that Eigen checks its sizes too.
CXX=clang++ cmake -B build/sanitize -G Ninja -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only" \
  -DMCREG_SANITIZE=address,undefined -DMCREG_BUILD_TESTS=ON -DMCREG_BUILD_{PCL,IO,SLAM,COMMAND,EXAMPLES}=$rest
cmake --build build/sanitize --parallel "$cores"
cd build/sanitize
ctest --parallel "$cores" --output-on-failure
