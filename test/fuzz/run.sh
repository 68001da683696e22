#!/usr/bin/env bash
# Fuzzes parsers with libFuzzer, AddressSanitizer and UndefinedBehaviorSanitizer. Findings go to build/fuzz/findings.
#   test/fuzz/run.sh [SECONDS [PARSER...]]     default: 600 seconds for each parser, as many at once as there are cores
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
seconds=${1:-600}
parsers=("${@:2}")
[ ${#parsers[@]} -gt 0 ] || parsers=(pcd ply las kitti stl obj expe text g2o image message pose covariance trajectory camera calibration list
  imu manifest occupancy)
cores=$(getconf _NPROCESSORS_ONLN)

test/sanitize.sh fuzzer
mkdir -p build/fuzz
cd build/fuzz
mkdir -p findings "${parsers[@]/#/corpus/}"
printf '%s\n' "${parsers[@]}" | xargs -P "$cores" -I {} sh -c "
  MCREG_PARSER={} ../sanitize/bin/mcreg_fuzzer corpus/{} -max_total_time=$seconds -timeout=5 -malloc_limit_mb=1024 \
    -artifact_prefix=findings/{}- 2>{}.log && echo \"{}: \$(tail -n 1 {}.log)\" ||
    { echo '{}: FAILED; see build/fuzz/{}.log'; exit 1; }"
