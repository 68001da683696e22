#!/usr/bin/env bash
# Installs the Python package into build/venv, and runs its tests. test/run.sh calls it, after building the simulator.
# Arguments go to pytest.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
python=${PYTHON:-/usr/bin/python3}
if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 10))'; then
  echo "Skipped: the Python package's tests need Python 3.10 or later."
  exit 0
fi

[ -x build/venv/bin/pip ] || "$python" -m venv build/venv
# With the flags of the main build and the same nanobind each time, ccache has nearly every object.
settings=$(sed -nE 's/^(MCREG_WERROR|MCREG_UNITY|CMAKE_CXX_COMPILER):[A-Z]+=/-D\1=/p' build/CMakeCache.txt | xargs)
build/venv/bin/pip install --quiet --upgrade "scikit-build-core>=1.0" nanobind
build/venv/bin/pip install --quiet setuptools # ROS 2's EmPy is built with it, and from Python 3.12 a venv has none.
install() {
  CMAKE_BUILD_PARALLEL_LEVEL=$(getconf _NPROCESSORS_ONLN) SKBUILD_BUILD_DIR=$PWD/build/python \
    CMAKE_ARGS=$settings build/venv/bin/pip install --quiet --no-build-isolation "./src/python[$1]"
}
# ROS 2's wheels are not built for every Python. Without them, the node's tests skip.
install formats,test,test-ros || install formats,test
build/venv/bin/python -m pytest -p no:cacheprovider -rs "${@:-test/python}"
