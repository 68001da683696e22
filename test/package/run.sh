#!/usr/bin/env bash
# Builds a stranger's project against mcreg, outside the checkout, in each way that mcreg can be had.
#   test/package/run.sh [install] [deb] [fetch] [variants] [native]     default: the first three
# "fetch" takes the last commit. "variants" installs two more builds: shared with Clang, and Debug without OpenMP.
# "native" builds the library with -march=native, and tests it from callers with and without that flag.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export CMAKE_GENERATOR=Ninja CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}
cp -r "$root/test/package" "$scratch/stranger"
cp "$root/examples/custom_method.cpp" "$scratch/stranger"
cd "$scratch"

stranger() { # A name, then arguments for CMake.
  cmake -S stranger -B "build-$1" "${@:2}" >/dev/null
  cmake --build "build-$1" >"$1.log" || { cat "$1.log" && exit 1; }
  "build-$1/stranger"
}

installed() { # A name and a prefix.
  stranger "$1" -DCMAKE_PREFIX_PATH="$scratch/$2"
  "$root/build/bin/mcreg_simulate" room room >/dev/null
  "build-$1/with_components" room/source.pcd
  "build-$1/custom_method" room/source.pcd room/target.pcd | grep '^ok'
  "$2/bin/mcreg" align room/source.pcd room/target.pcd >/dev/null
}

install_and_move() { # A name and a build folder.
  cmake --install "$2" --prefix "$scratch/first-place" >/dev/null
  mv first-place "moved-$1"
  installed "$1" "moved-$1"
}

variant() { # A name, then arguments for CMake.
  cmake -S "$root" -B "$root/build/$1" -DMCREG_BUILD_EXAMPLES=OFF -DMCREG_WERROR=ON "${@:2}" >/dev/null
  cmake --build "$root/build/$1" >"$1.log" || { cat "$1.log" && exit 1; }
  install_and_move "$1" "$root/build/$1"
}

"$root/cmake/install-deps.sh" test
[ -f "$root/build/CMakeCache.txt" ] || cmake -S "$root" -B "$root/build"
cmake --build "$root/build" --target mcreg mcreg_mcreg mcreg_simulate >/dev/null
[ $# -gt 0 ] || set -- install deb fetch
for way in "$@"; do
  echo "== $way"
  case $way in
    install) install_and_move install "$root/build" ;;
    deb)
      cpack --config "$root/build/CPackConfig.cmake" -B "$scratch/deb" >/dev/null
      dpkg-deb --field deb/*.deb Depends | tee depends
      grep -q libpcl-dev depends
      grep -q liblzf1 depends
      dpkg-deb --extract deb/*.deb unpacked
      installed deb unpacked/usr
      ;;
    fetch) stranger fetch -DMCREG_GIT="file://$root" -DMCREG_TAG="$(git -C "$root" rev-parse HEAD)" ;;
    variants)
      "$root/cmake/install-deps.sh" fuzz
      variant clang-shared -DCMAKE_CXX_COMPILER=clang++ -DBUILD_SHARED_LIBS=ON
      variant debug-serial -DCMAKE_BUILD_TYPE=Debug -DMCREG_OPENMP=OFF
      ;;
    native)
      cmake -S "$root" -B "$root/build/native" -DCMAKE_CXX_FLAGS=-march=native -DMCREG_BUILD_TESTS=ON \
        -DMCREG_BUILD_{PCL,COMMAND,EXAMPLES}=OFF >/dev/null
      cmake --build "$root/build/native" --target mcreg_{plain,native}_caller >native.log || { cat native.log && exit 1; }
      "$root/build/native/bin/mcreg_plain_caller"
      "$root/build/native/bin/mcreg_native_caller"
      ;;
    *) echo "there is no way \"$way\"" >&2 && exit 2 ;;
  esac
done
