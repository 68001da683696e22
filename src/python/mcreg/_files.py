"""Reading and writing."""

import operator
import os
import threading
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _messages
from ._arrays import Array
from ._cloud import Cloud, CloudLike, Columns, Records, as_cloud, lend, read_file
from ._pictures import Picture

Path = str | os.PathLike[str]


def read(path: Path, *, topic: str | None = None, scan: int | None = None, columns: Iterable[str | int] = ()) -> Cloud:
    """Reads PCD, PLY, LAS, a mesh, KITTI .bin or text; with the extra [formats], also LAZ, COPC, E57 and bags.

    The scans of an E57 file come together, at their poses, and of a bag the first; `scan` picks one, and `topic` says
    where a bag has them. `columns` are those of a text file's coordinates, by name or from 1. Raises FileError, and
    warns of what had to be assumed.
    """
    if topic is not None or scan is not None:
        return Sequence(path, topic=topic)[scan or 0]
    return Cloud(**read_file(path, [str(column) for column in columns]).cloud())


def write(path: Path, cloud: CloudLike, transform: ArrayLike | None = None) -> None:
    """Writes binary .pcd or .ply with every channel, moved by `transform` if there is one.

    Colour is written with 8 bits, and coordinates as floats where that costs under a 4,000th of a unit. If `cloud` is
    the path of a LAS or LAZ file, `path` may end in .las. An existing file is replaced only by a complete one.
    """
    lent = lend(cloud)
    if isinstance(lent, Records):
        lent = _messages.records_to_file(lent.records, "NumPy", np.eye(4))
    elif isinstance(lent, Columns):
        if os.fspath(path).lower().endswith(".las"):
            raise _core.FileError(f"{os.fspath(path)}: LAS is written only from the path of a LAS or LAZ file")
        lent = _to_file(as_cloud(cloud), lent)
    lent.write(path, transform)


def _to_file(cloud: Cloud, checked: Columns) -> _core.File:
    arrays = dict(zip("xyz", checked.xyz.T, strict=True))
    if checked.rgb is not None:
        rgb = np.nan_to_num(checked.rgb / checked.white, nan=0.5).clip(0, 1)
        arrays |= zip(("red", "green", "blue"), np.rint(255 * rgb).astype(np.uint8).T, strict=True)
    if cloud.intensity is not None:
        arrays["intensity"] = checked.channels["intensity"]
    for name, values in cloud.channels.items():
        if name in arrays:
            raise ValueError(f"a further channel cannot be called {name}")
        array = np.asarray(values)
        arrays[name] = array if array.dtype.isnative and array.dtype.char not in "eg" else array.astype(float)
    if checked.point_times is not None and not any("time" in name.lower() or name == "t" for name in arrays):
        arrays["time"] = checked.point_times
    records = np.empty(len(cloud), [(name, array.dtype, array.shape[1:]) for name, array in arrays.items()])
    for name, array in arrays.items():
        records[name] = array
    viewpoint = np.eye(4)
    viewpoint[:3, 3] = np.nan_to_num(checked.sensor)
    return _messages.records_to_file(records, "NumPy", viewpoint)


@dataclass(frozen=True, eq=False)
class ImuRecording:
    """An IMU's samples, as `add_imu` takes them."""

    time: Array
    angular_rate: Array
    acceleration: Array
    pose: Array | None
    """4 x 4: its pose in the scans' frame, if the recording states it. It is the option `imu_pose`."""


def _names(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


class Sequence:
    """The scans of a bag, an E57 file or a folder (TUM RGB-D, ScanNet, KITTI, or clouds), read one at a time.

    Each is a Cloud with its `time` and `point_times`. For depth pictures, `intrinsics` are fx, fy, cx, cy and perhaps
    the depth's units in a metre, and `max_depth` is in metres. `fields` are further ones to keep as channels.

    A bag that was split may be a folder, or a list of files. Several topics are one rig. `cameras` are the topics that
    colour the scans: by default all that the bag's transforms place. With `base_frame`, `mount` is the sensor's pose
    in that frame, for the option of that name.
    """

    def __init__(
        self,
        path: Path | Iterable[Path],
        *,
        topic: str | Iterable[str] | None = None,
        intrinsics: Iterable[float] | None = None,
        max_depth: float = 0,
        fields: Iterable[str] = (),
        cameras: str | Iterable[str] | None = None,
        base_frame: str | None = None,
    ) -> None:
        lens = None if intrinsics is None else [float(value) for value in intrinsics]
        paths: list[Path] = [path] if isinstance(path, str | bytes | os.PathLike) else list(path)
        chosen = None if cameras is None else [name for name in _names(cameras) if name != "none"]
        self._scans = _core.Sequence.open(
            paths, _names(topic or ""), lens, max_depth, list(fields), chosen, base_frame or ""
        )
        self._locks: dict[int, threading.Lock] = {}
        self.mount: Array | None = self._scans.mount()
        for note in self._scans.notes():
            warnings.warn(f"{os.fsdecode(paths[0])}: {note}", stacklevel=2)

    @property
    def _lock(self) -> threading.Lock:
        """One for each process, since a fork may have come while another thread held it."""
        return self._locks.setdefault(os.getpid(), threading.Lock())

    def imu(self, source: Path | None = None) -> ImuRecording:
        """Reads a file or a bag's topic: by default a bag's only IMU, a folder's imu.csv, or KITTI's oxts/.

        With no IMU, it has no samples. Raises FileError, and warns if there is one that cannot be used.
        """
        with self._lock:
            rows, pose, notes = self._scans.imu(source or "")
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return ImuRecording(rows[:, 0], rows[:, 1:4], rows[:, 4:], pose)

    def __len__(self) -> int:
        return self._scans.size()

    def __getitem__(self, index: int) -> Cloud:
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no scan {index} among {len(self)}")
        with self._lock:
            fields, pictures, notes = self._scans.read(index % len(self))
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return Cloud(**fields, pictures=tuple(Picture(*members) for members in pictures))

    def __iter__(self) -> Iterator[Cloud]:
        return (self[index] for index in range(len(self)))
