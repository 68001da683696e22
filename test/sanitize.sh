#!/usr/bin/env bash
# Runs the tests under the sanitizers, in build/sanitize.
#   test/sanitize.sh [all|libraries|core|io|fuzzer|threads|live]
# All but "threads" use AddressSanitizer and UndefinedBehaviorSanitizer. "libraries" leaves out PCL and the command, "io"
# also SLAM, and "core" also the files. "fuzzer" only builds that program. "threads" runs the tests of the thread pool
# and of the queue under ThreadSanitizer, and "live" those of SLAM's live mode, for which it builds the libraries again.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
cores=$(getconf _NPROCESSORS_ONLN)
case ${1:-all} in
  all) io=ON slam=ON rest=ON target=all ;;
  libraries) io=ON slam=ON rest=OFF target=all ;;
  core) io=OFF slam=OFF rest=OFF target=all ;;
  io) io=ON slam=OFF rest=OFF target=all ;;
  fuzzer) io=ON slam=OFF rest=OFF target=mcreg_fuzzer ;;
  threads | live) ;;
  *) echo "usage: test/sanitize.sh [all|libraries|core|io|fuzzer|threads|live]" >&2 && exit 2 ;;
esac
cmake/install-deps.sh test fuzz

# ThreadSanitizer cannot map its memory under the wide address randomization of some kernels.
launcher=(setarch "$(uname -m)" --addr-no-randomize)
"${launcher[@]}" true 2>/dev/null || launcher=(env)
export TSAN_OPTIONS=halt_on_error=1

if [ "${1:-}" = threads ]; then
  mkdir -p build/sanitize
  clang++ -std=c++17 -O1 -g -fsanitize=thread -Iinclude -Isrc src/core/{parallel,thread_pool,job_queue}.cpp \
    test/core/{parallel,job_queue}_test.cpp -lgtest_main -lgtest -pthread -o build/sanitize/mcreg_thread_tests
  exec "${launcher[@]}" build/sanitize/mcreg_thread_tests --gtest_repeat=20 --gtest_brief=1
fi

if [ "${1:-}" = live ]; then
  CXX=clang++ cmake -B build/threads -G Ninja -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only -DNDEBUG" \
    -DMCREG_SANITIZE=thread -DMCREG_BUILD_TESTS=ON -DMCREG_BUILD_{IO,PCL,COMMAND,EXAMPLES}=OFF
  cmake --build build/threads --parallel "$cores" --target mcreg_live_tests
  exec "${launcher[@]}" build/threads/bin/mcreg_live_tests --gtest_repeat=3 --gtest_brief=1
fi

# No NDEBUG, so that Eigen checks its sizes too.
CXX=clang++ cmake -B build/sanitize -G Ninja -DCMAKE_BUILD_TYPE=Sanitize -DCMAKE_CXX_FLAGS="-O1 -gline-tables-only" \
  -DMCREG_SANITIZE=address,undefined -DMCREG_BUILD_TESTS=ON -DMCREG_BUILD_IO="$io" -DMCREG_BUILD_SLAM="$slam" \
  -DMCREG_BUILD_{PCL,COMMAND,EXAMPLES}="$rest"
cmake --build build/sanitize --parallel "$cores" --target "$target"
[ "$target" = all ] || exit 0
# These take half of the time here, and go through the same code as shorter tests. "all" and test/run.sh run them.
long=(NineteenInTwenty APartIsNotStretched ASecondLapAdds 'JoinsItWithItsWholeWay/1' 'OfDriftingOdometry/[12]' AMapAsTheSource
  ARunSomewhereElse UnrelatedScansAreNeverTrusted ThatOfATrustedStep CarriedOffItFinds TrustsNothingInTheMap ClosesNothingIfToldSo
  AnArchwayIs ADeskWorksAsWell GrowsWithADistortion MeasuresTrueClosures)
skipped=()
[ "${1:-all}" = all ] || skipped=(--exclude-regex "$(IFS='|' && echo "${long[*]}")")
cd build/sanitize
ctest --parallel "$cores" --output-on-failure "${skipped[@]}"
