#!/usr/bin/env bash
# Fails if a file includes a folder above its own, or if the core includes PCL.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
layers=(core channels search covariance segmentation optimizer methods kernels slam io impl cli)
status=0

refuse() { # A pattern for the included path, then folders.
  if grep -rnE "^#include [<\"]$1" "${@:2}"; then status=1; fi
}
for index in "${!layers[@]}"; do
  layer=${layers[index]}
  mapfile -t folders < <(find include/mcreg src -maxdepth 1 -type d -name "$layer")
  for higher in "${layers[@]:index+1}"; do refuse "(mcreg/)?$higher/" "${folders[@]}"; done
  case $layer in
    impl | cli) ;;
    io) refuse 'mcreg/[a-z_]+\.h' "${folders[@]}" ;;
    kernels) refuse '(mcreg/[a-z_]+\.h|pcl/|Eigen/)' "${folders[@]}" ;;
    *) refuse '(mcreg/[a-z_]+\.h|pcl/)' "${folders[@]}" ;;
  esac
done
[ $status -eq 0 ] && echo "Every include points downward." || echo "The includes above point upward; see docs/architecture.md."
exit $status
