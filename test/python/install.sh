#!/usr/bin/env bash
# Installs the package into fresh environments outside the checkout, in each way that it can be had, and runs its command.
#   test/python/install.sh [folder] [git] [sdist] [wheel]     default: all. "git" takes the last commit.
# "wheel" builds from an sdist, and repairs the wheel with auditwheel; it is left in build/wheelhouse.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
"$root/cmake/install-deps.sh" python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
python=${PYTHON:-/usr/bin/python3}
"$root/build/bin/mcreg_simulate" room room >/dev/null
"$python" -m venv tools
tools/bin/pip install --quiet build auditwheel patchelf

try() { # A name, and what pip is to install.
  "$python" -m venv "$1"
  "$1/bin/pip" install --quiet "$2"
  "$1/bin/mcreg" align room/source.pcd room/target.pcd | sed -n 1p
  "$1/bin/python" -c 'import mcreg; assert mcreg.align("room/source.pcd", "room/target.pcd").trusted'
}

[ $# -gt 0 ] || set -- folder git sdist wheel
for way in "$@"; do
  echo "== $way"
  case $way in
    folder) try folder "$root/src/python" ;;
    git) try git "mcreg @ git+file://localhost$root#subdirectory=src/python" ;;
    sdist)
      tools/bin/python -m build --sdist --outdir source "$root/src/python" >/dev/null
      try sdist source/*.tar.gz
      ;;
    wheel)
      tools/bin/python -m build --outdir built "$root/src/python" >built.log || { cat built.log && exit 1; }
      rm -rf "$root/build/wheelhouse"
      PATH=$scratch/tools/bin:$PATH tools/bin/auditwheel repair --wheel-dir "$root/build/wheelhouse" built/*.whl 2>&1 | tail -n 1
      try wheel "$root"/build/wheelhouse/*.whl
      # It may load nothing from the system but the C and C++ runtimes and zlib.
      if ldd wheel/lib/*/site-packages/mcreg/_core*.so | grep '=>' |
        grep -vE 'mcreg\.libs/|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+|z)\.so'; then exit 1; fi
      ;;
    *) echo "there is no way \"$way\"" >&2 && exit 2 ;;
  esac
done
