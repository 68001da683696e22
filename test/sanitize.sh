#!/usr/bin/env bash
# Runs the tests under AddressSanitizer and UndefinedBehaviorSanitizer, in build/sanitize.
#   test/sanitize.sh [all|core|io|fuzzer]
# "core" takes the parts that are free of PCL and Ceres, and "io" adds the files. "fuzzer" only builds that program.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
cores=$(getconf _NPROCESSORS_ONLN)
case ${1:-all} in
  all) io=ON rest=ON target=all ;;
  core) io=OFF rest=OFF target=all ;;
  io) io=ON rest=OFF target=all ;;
  fuzzer) io=ON rest=OFF target=mcreg_fuzzer ;;
  *) echo "usage: test/sanitize.sh [all|core|io|fuzzer]" >&2 && exit 2 ;;
esac

cmake/install-deps.sh test fuzz
# No NDEBUG, so that Eigen checks its sizes too.
CXX=clang++ cmake -B build/sanitize -G Ninja -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only" \
  -DMCREG_SANITIZE=address,undefined -DMCREG_BUILD_TESTS=ON -DMCREG_BUILD_IO="$io" -DMCREG_BUILD_{PCL,SLAM,COMMAND,EXAMPLES}="$rest"
cmake --build build/sanitize --parallel "$cores" --target "$target"
[ "$target" != all ] || (cd build/sanitize && ctest --parallel "$cores" --output-on-failure)
