"""What a reader returns."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .. import _core
from .._arrays import Array


@dataclass(frozen=True)
class Imu:
    """As mcreg::io::ImuRecording. A row is a time, three angular rates and three accelerations."""

    name: str = ""
    rows: list[list[float]] = field(default_factory=list)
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
