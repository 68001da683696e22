#!/usr/bin/env bash
# Repeats the figures of docs/performance.md. Run it on an idle machine; it takes about twenty minutes once built.
#   test/benchmark/run.sh [SCORE]
# SCORE is a script that scores an engine on recorded pairs: SCORE [--engine PROGRAM] SUITE... -- FLAGS.
set -euo pipefail
score=${1:+$(realpath "$1")}
cd "$(dirname "${BASH_SOURCE[0]}")/../.."

cmake/install-deps.sh test
cmake -B build -G Ninja -DMCREG_BUILD_TESTS=ON
cmake --build build --parallel "$(getconf _NPROCESSORS_ONLN)" --target mcreg benchmarks
build/bin/mcreg_stage_benchmarks
build/bin/mcreg_whole_benchmarks
build/bin/mcreg_growth_benchmarks # Writes 3 GB into the temporary folder.
build/bin/mcreg_map_benchmarks    # Likewise.
build/bin/mcreg_serial_share
[ ! -x build/venv/bin/mcreg ] || PYTHONPATH=test/python build/venv/bin/python test/benchmark/reading_bags.py
cmake --build build --target compile_time
[ -n "$score" ] || exit 0

row() {
  printf '%-14s' "$1"
  "$score" "${@:2}" --threads 1
}
for setting in "desk 0.02 0.2" "drive 0.25 2"; do
  read -r suite voxel gate <<<"$setting"
  row "PCL, OpenMP" --engine build/bin/mcreg_pcl_engine "$suite" -- --voxel "$voxel" --max-distance "$gate"
  row "PCL, serial" --engine build/bin/mcreg_pcl_engine_serial "$suite" -- --voxel "$voxel" --max-distance "$gate"
  row "GICP, paper" "$suite" -- --method gicp --preset paper --voxel "$voxel" --max-distance "$gate"
  row MCGICP "$suite" --
done
row CCNDT desk -- --method ccndt
row GSICP drive -- --method gsicp
