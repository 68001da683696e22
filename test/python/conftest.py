import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mcreg

ROOT = Path(__file__).resolve().parents[2]
BIN = ROOT / "build/bin"


@pytest.fixture(scope="session")
def simulated(tmp_path_factory):
    """The folders room, street and drive."""
    folder = tmp_path_factory.mktemp("simulated")
    for kind in ("room", "street", "drive"):
        subprocess.run([BIN / "mcreg_simulate", kind, folder / kind], check=True, capture_output=True)
    return folder


@pytest.fixture(scope="session")
def room(simulated):
    """Source, target, and the pose between them."""
    folder = simulated / "room"
    return mcreg.read(folder / "source.pcd"), mcreg.read(folder / "target.pcd"), read_poses(folder / "truth.txt")[0]


@pytest.fixture(scope="session")
def drive(simulated):
    """Twelve scans, and their poses."""
    return list(mcreg.Sequence(simulated / "drive")), read_poses(simulated / "drive/poses.txt")


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("MCREG_DATA", ROOT / "../shared/data"))
    if not folder.is_dir():
        pytest.skip("MCREG_DATA does not name a folder of recorded scans")
    return folder


def read_poses(path):
    rows = np.loadtxt(path, ndmin=2).reshape(-1, 3, 4)
    return np.concatenate([rows, np.broadcast_to([0, 0, 0, 1], (len(rows), 1, 4))], axis=1)


def command(*words, program=None):
    """Runs the command that pip installed."""
    program = program or Path(sys.executable).with_name("mcreg")
    return subprocess.run([program, *map(str, words)], capture_output=True, text=True, timeout=300)


def turn(yaw, x=0, y=0, z=0):
    c, s = np.cos(yaw), np.sin(yaw)
    return np.array([[c, -s, 0, x], [s, c, 0, y], [0, 0, 1, z], [0, 0, 0, 1]])


def moved(xyz, pose):
    return xyz @ pose[:3, :3].T + pose[:3, 3]
