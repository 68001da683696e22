#!/usr/bin/env bash
# Runs the tests under the sanitizers, in build/sanitize.
#   test/sanitize.sh [all|libraries|core|io|fuzzer|threads]
# All but "threads" use AddressSanitizer and UndefinedBehaviorSanitizer. "libraries" leaves out PCL and the command, "io"
# also SLAM, and "core" also the files. "fuzzer" only builds that program. "threads" runs the tests of the thread pool
# under ThreadSanitizer.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
cores=$(getconf _NPROCESSORS_ONLN)
case ${1:-all} in
  all) io=ON slam=ON rest=ON target=all ;;
  libraries) io=ON slam=ON rest=OFF target=all ;;
  core) io=OFF slam=OFF rest=OFF target=all ;;
  io) io=ON slam=OFF rest=OFF target=all ;;
  fuzzer) io=ON slam=OFF rest=OFF target=mcreg_fuzzer ;;
  threads) ;;
  *) echo "usage: test/sanitize.sh [all|libraries|core|io|fuzzer|threads]" >&2 && exit 2 ;;
esac
cmake/install-deps.sh test fuzz

if [ "${1:-}" = threads ]; then
  mkdir -p build/sanitize
  clang++ -std=c++17 -O1 -g -fsanitize=thread -Iinclude -Isrc src/core/{parallel,thread_pool}.cpp test/core/parallel_test.cpp \
    -lgtest_main -lgtest -pthread -o build/sanitize/mcreg_thread_tests
  # ThreadSanitizer cannot map its memory under the wide address randomization of some kernels.
  launcher=(setarch "$(uname -m)" --addr-no-randomize)
  "${launcher[@]}" true 2>/dev/null || launcher=(env)
  TSAN_OPTIONS=halt_on_error=1 exec "${launcher[@]}" build/sanitize/mcreg_thread_tests --gtest_repeat=20 --gtest_brief=1
fi

# No NDEBUG, so that Eigen checks its sizes too.
CXX=clang++ cmake -B build/sanitize -G Ninja -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only" \
  -DMCREG_SANITIZE=address,undefined -DMCREG_BUILD_TESTS=ON -DMCREG_BUILD_IO="$io" -DMCREG_BUILD_SLAM="$slam" \
  -DMCREG_BUILD_{PCL,COMMAND,EXAMPLES}="$rest"
cmake --build build/sanitize --parallel "$cores" --target "$target"
[ "$target" != all ] || (cd build/sanitize && ctest --parallel "$cores" --output-on-failure)
