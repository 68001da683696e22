"""What a reader is asked, and what it returns."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .. import _core
from .._arrays import Array


class Topics(NamedTuple):
    """As mcreg::io::Topics."""

    scans: str
    wheels: str
    more_scans: list[str]
    cameras: list[str] | None
    base_frame: str
    more_files: list[Path]


class Picture(NamedTuple):
    """As mcreg.Picture, with pixels that stay in the library."""

    pixels: _core.Image
    intrinsics: Array
    pose: Array
    time: float
    distortion: Array
    fisheye: bool


@dataclass(frozen=True)
class Imu:
    """As mcreg::io::ImuRecording. A row is a time, three angular rates and three accelerations."""

    name: str = ""
    rows: Array = field(default_factory=lambda: np.empty((0, 7)))
    pose: Array | None = None
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Recording:
    """As mcreg::io::Recording. The library takes the points out of each File that `read` gives."""

    size: int
    read: Callable[[int], _core.File]
    times: list[float] = field(default_factory=list)
    wheels: list[list[float]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    imu: Callable[[str], Imu] | None = None
    received: list[float] = field(default_factory=list)
    pictures: Callable[[int], tuple[list[Picture], list[str]]] | None = None
    mount: Array | None = None
    depth_camera: bool = False
    used_topics: list[str] = field(default_factory=list)
    unused_topics: list[str] = field(default_factory=list)
