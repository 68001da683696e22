#!/usr/bin/env bash
# Runs the package's tests with the lowest versions that pyproject.toml allows. Needs the main build.
#   PYTHON=python3.10 test/python/lowest.sh
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
python=${PYTHON:-python3.10}
"$python" -c 'import sys; sys.exit("this needs Python 3.10" if sys.version_info[:2] != (3, 10) else 0)'
"$python" -m venv build/lowest
# Each "name>=1.2" becomes "name==1.2.*".
grep -oE '"[][a-z0-9-]+>=[0-9.]+"' src/python/pyproject.toml | sed -E 's/"//g; s/\[.*\]//; s/>=(.*)/==\1.*/' >build/lowest/pins.txt
pip=(build/lowest/bin/pip install --quiet --constraint build/lowest/pins.txt)
"${pip[@]}" scikit-build-core nanobind pytest
settings=$(sed -nE 's/^(MCREG_WERROR|MCREG_UNITY|CMAKE_CXX_COMPILER):[A-Z]+=/-D\1=/p' build/CMakeCache.txt | xargs)
SKBUILD_BUILD_DIR=$PWD/build/lowest/build CMAKE_ARGS=$settings "${pip[@]}" --no-build-isolation "./src/python[formats]"
build/lowest/bin/pip list --format freeze | xargs
build/lowest/bin/python -m pytest -p no:cacheprovider -rs "${@:-test/python}"
