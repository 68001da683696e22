#!/usr/bin/env bash
# Fails if a file includes a folder above its own, goes round the pipeline's front door, or asks which method is running.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
layers=(core channels search covariance segmentation optimizer kernels methods verdict starts pipeline slam io impl cli)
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

refuse '(methods/|verdict/|starts/)' src/{slam,io,cli}
if grep -rnE '^#include "pipeline/' src/{slam,io,cli} | grep -v 'pipeline/pipeline\.h'; then status=1; fi
for folder in src/methods/*/; do
  refuse "${folder#src/}" src include --exclude-dir="$(basename "$folder")" --exclude=table.cpp
done
if grep -rnE '[=!]= *(Method|Preset)::' src include --exclude=method.h; then status=1; fi

[ $status -eq 0 ] && echo "Every include points downward." || echo "The lines above break the layers; see docs/architecture.md."
exit $status
