#!/usr/bin/env bash
# Fails if a file includes a folder above its own, or asks which method is running.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
layers=(core channels search covariance segmentation optimizer kernels maps methods engine slam io impl cli)
status=0

refuse() { # A pattern for the included path, then arguments for grep.
  if grep -rnE "^#include [<\"]$1" "${@:2}"; then status=1; fi
}
for index in "${!layers[@]}"; do
  layer=${layers[index]}
  mapfile -t folders < <(find include/mcreg src -maxdepth 1 -type d -name "$layer")
  for higher in "${layers[@]:index+1}"; do refuse "(mcreg/)?$higher/" "${folders[@]}"; done
  case $layer in
    impl) ;;
    io) refuse 'mcreg/[a-z_]+\.h' "${folders[@]}" && refuse pcl/ src/io ;;
    cli) refuse pcl/ "${folders[@]}" ;;
    kernels) refuse '(mcreg/[a-z_]+\.h|pcl/|Eigen/)' "${folders[@]}" ;;
    *) refuse '(mcreg/[a-z_]+\.h|pcl/)' "${folders[@]}" ;;
  esac
done

refuse engine/proposers/ src/engine/verdict
refuse engine/ src/{io,cli}
for folder in include/mcreg/methods/*/; do
  refuse "${folder#include/}" src include --exclude-dir="$(basename "$folder")" --exclude=table.cpp
done
# One engine: nothing outside it gathers evidence or decides.
if grep -rnE '\b(decide|gatherEvidence)\(' src include --exclude-dir=engine --include='*.cpp' --include='*.hpp'; then status=1; fi
if grep -rnE '[=!]= *(Method|Preset)::' src include --exclude=algorithm.h; then status=1; fi

[ $status -eq 0 ] && echo "Every include points downward." || echo "The lines above break the layers; see docs/architecture.md."
exit $status
