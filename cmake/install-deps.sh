#!/usr/bin/env bash
# Installs the packages that are missing, on Debian and Ubuntu. Elsewhere it lists what is needed.
#   cmake/install-deps.sh [command | slam | python | build | test | lint | fuzz | arm | docs | roots]...     default: build
set -euo pipefail

command=(g++ cmake ninja-build ccache libeigen3-dev libhwy-dev liblzf-dev
  libboost-program-options-dev nlohmann-json3-dev libpng-dev zlib1g-dev libjpeg-dev libjs-three)
slam=("${command[@]}" libceres-dev)
build=("${slam[@]}" libpcl-dev libflann-dev liblz4-dev libboost-dev)
packages=()
for group in "${@:-build}"; do
  case $group in
    command) packages+=("${command[@]}") ;;
    slam) packages+=("${slam[@]}") ;;
    python) packages+=("${slam[@]}" python3-dev python3-venv) ;;
    build) packages+=("${build[@]}") ;;
    test) packages+=("${build[@]}" libgtest-dev libgmock-dev libbenchmark-dev libnanoflann-dev libsensor-msgs-dev git dpkg-dev file
      python3-dev python3-venv iproute2) ;;
    lint) packages+=(clang-format clang-tidy libomp-dev shellcheck eslint node-typescript chromium) ;;
    fuzz) packages+=("${build[@]}" clang libclang-rt-dev libomp-dev libgtest-dev libgmock-dev) ;;
    arm) packages+=(g++-aarch64-linux-gnu qemu-user googletest libeigen3-dev libhwy-dev) ;;
    docs) packages+=(doxygen) ;;
    roots) packages+=(debootstrap git) ;;
    *) echo "install-deps.sh: there is no group \"$group\"" >&2 && exit 2 ;;
  esac
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
  echo "This is not Debian or Ubuntu. Make sure that you have what these packages hold:"
  printf '%s\n' "${packages[@]}" | sort -u | sed 's/^/  /'
  exit 0
fi

missing=()
for package in "${packages[@]}"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0

as_root=(env DEBIAN_FRONTEND=noninteractive)
[ "$(id -u)" -eq 0 ] || as_root=(sudo "${as_root[@]}")
# Older releases, such as Ubuntu 22.04, have no Highway 1.0, and the build does without it.
needed() {
  for package in "${missing[@]}"; do
    [ "$package" != libhwy-dev ] || apt-cache show libhwy-dev 2>/dev/null | grep -q '^Version: [1-9]' || continue
    echo "$package"
  done
}
[ -n "$(needed)" ] || [ -z "$(find /var/lib/apt/lists -name '*Packages*')" ] || exit 0
"${as_root[@]}" apt-get update
mapfile -t missing < <(needed)
echo "Installing: ${missing[*]}"
"${as_root[@]}" apt-get install --yes --no-install-recommends "${missing[@]}"
