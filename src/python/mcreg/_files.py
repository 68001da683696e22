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
from ._cloud import Cloud, CloudLike, Columns, Records, as_cloud, as_points, lend_whole, read_file, to_file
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
    file = read_file(path, [str(column) for column in columns])
    return Cloud(**(file.sampled() if file.is_mesh() else file).cloud())


def write(path: Path, cloud: CloudLike, transform: ArrayLike | None = None) -> None:
    """Writes every channel as .pcd or .ply, moved by `transform`; with the extra [formats], also as .las or .laz.

    PCD and PLY have colour in 8 bits, and coordinates as floats where that costs under a 4,000th of a unit. LAS that
    comes from the path of a LAS or LAZ file keeps all of that file. A mesh is written as points on its surface. An
    existing file is replaced only by a complete one. Warns of what the file lacks.
    """
    file = as_points(lend_whole(cloud))
    if isinstance(file, Records):
        file = _messages.records_to_file(file.records, "NumPy", np.eye(4))
    elif isinstance(file, Columns):
        file = to_file(as_cloud(cloud))
    ending = os.path.splitext(path)[1].lower()
    if ending == ".laz" or (ending == ".las" and not file.is_las()):
        try:
            from ._formats.las_writer import write_las
        except ImportError as error:
            raise _core.FileError(
                f"{os.fspath(path)}: writing it needs {error.name}, from the extra [formats]"
            ) from error
        notes = write_las(path, file if transform is None else file.moved(transform), compress=ending == ".laz")
    else:
        notes = file.write(path, transform)
    for note in notes:
        warnings.warn(f"{os.fspath(path)}: {note}", stacklevel=2)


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
