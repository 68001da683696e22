#!/usr/bin/env bash
# Builds the command, installing what is missing, and aligns two clouds: yours, or a simulated pair.
#   examples/run.sh [--with-slam] [SOURCE TARGET [flags of mcreg align]]
# --with-slam adds odometry, slam and graph to the command, from then on. They need Ceres, and take half as long again.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build/example

slam=OFF
[ "${1:-}" != --with-slam ] || { slam=ON && shift; }
if [ $# -eq 1 ] || [[ ${1:-} == -* ]]; then
  echo "usage: examples/run.sh [--with-slam] [SOURCE TARGET [flags of mcreg align]]" >&2
  exit 2
fi
for file in "${@:1:2}"; do
  [ -f "$file" ] || { echo "$file: there is no such file" >&2 && exit 2; }
done

targets=(mcreg)
[ $# -gt 0 ] || targets+=(mcreg_simulate)
{
  "$root/cmake/install-deps.sh" "$([ $slam = ON ] && echo slam || echo command)"
  if [ $slam = ON ] || [ ! -f "$build/build.ninja" ]; then
    cmake -S "$root" -B "$build" -G Ninja -DMCREG_BUILD_PCL=OFF -DMCREG_BUILD_SLAM=$slam
  fi
  cmake --build "$build" --parallel "$(getconf _NPROCESSORS_ONLN)" --target "${targets[@]}"
  echo "The command is $build/bin/mcreg"
} >&2

if [ $# -eq 0 ]; then
  "$build/bin/mcreg_simulate" room "$build/room"
  set -- "$build/room/source.pcd" "$build/room/target.pcd" --reference "$build/room/truth.txt" --report "$build/room/report.html"
  echo "The report, for a browser, goes to $build/room/report.html"
fi
exec "$build/bin/mcreg" align "$@"
