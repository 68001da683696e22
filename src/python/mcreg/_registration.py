"""Pairs, many scans, and the ground."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array
from ._cloud import Cloud, CloudLike, lend

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import GroundOptions, Options


@dataclass(frozen=True, eq=False)
class Result:
    """A pose, and the evidence for it. Lengths are in the clouds' unit; docs/results.md explains each field."""

    transform: Array
    """4 x 4: takes source points into the target's frame."""
    trusted: bool
    """Every check passed."""
    status: str
    """The first check that failed, such as "low_overlap", or else "ok"."""
    message: str
    """The status in words, with its cause."""
    covariance: Array = field(repr=False)
    """6 x 6, of the error in rotation and then in translation, in the target's axes."""
    method: str = field(repr=False)
    converged: bool = field(repr=False)
    iterations: int = field(repr=False)
    overlap: float = field(repr=False)
    rmse: float = field(repr=False)
    surface_agreement: float = field(repr=False)
    channel_agreement: float = field(repr=False)
    weak_directions: Array = field(repr=False)
    """K x 6: the motions that the data does not constrain, turning about `center`."""
    center: Array = field(repr=False)
    radius: float = field(repr=False)
    rivals: Array = field(repr=False)
    """K x 4 x 4: if the status is "ambiguous", the other poses that fit about as well."""
    costs: list[float] = field(repr=False)
    channels: list[str] = field(repr=False)
    voxel: float = field(repr=False)
    starts: int = field(repr=False)
    time_ms: float = field(repr=False)


def align(source: CloudLike, target: CloudLike, guess: ArrayLike | None = None, **options: Unpack[Options]) -> Result:
    """Finds the rigid motion that takes `source` into `target`'s frame, and says whether to trust it.

    A cloud is a Cloud, a path, an N x 3 or structured array, an Open3D cloud, or a ROS message. The answer is sought
    near `guess`, a 4 x 4 matrix; with none, the clouds may lie anyhow. The keywords, such as `method` and `voxel`, are
    in docs/parameters.md. Clouds that cannot be aligned give a result that is not trusted, and says why.
    """
    fields = _core.align(lend(source), lend(target), guess, options)
    return Result(method=options.get("method") or "mcgicp", **fields)


@dataclass(frozen=True, eq=False)
class Placement:
    """What became of a scan in a merge."""

    pose: Array
    """4 x 4, into the common frame; the identity if the scan is left out."""
    trusted: bool
    status: str
    message: str


@dataclass(frozen=True, eq=False)
class Edge:
    """A trusted registration between two scans of a merge, as in Result."""

    source: int
    target: int
    transform: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Merged:
    """Many scans in one frame: that of the first scan in the largest group that fits together."""

    scans: list[Placement]
    """In the order given."""
    edges: list[Edge] = field(repr=False)
    map: Cloud
    """The placed scans together."""


def merge(scans: Iterable[CloudLike], **options: Unpack[Options]) -> Merged:
    """Brings together scans of one site or object, in any order and pose.

    With `reach="near"` they are about in place already, as are those of `Sequence("site.e57")`.
    """
    if isinstance(scans, str | os.PathLike | Cloud):
        raise TypeError("scans must be a list of clouds, or a mcreg.Sequence")
    placements, edges, whole = _core.merge([lend(scan) for scan in scans], options)
    return Merged([Placement(*p) for p in placements], [Edge(*e) for e in edges], Cloud(**whole))


@dataclass(frozen=True, eq=False)
class Ground:
    """A segmented scan."""

    found: bool
    """If not, every valid point is an obstacle."""
    labels: Array
    """For each point: 0 ground, 1 obstacle, 2 overhang, 3 invalid."""
    attitude: tuple[float, float]
    """Roll and pitch in radians: as given, or of the ground near the sensor."""
    sensor_height: float
    """In metres."""


def segment_ground(scan: CloudLike, attitude: ArrayLike | None = None, **options: Unpack[GroundOptions]) -> Ground:
    """Tells ground from obstacles and overhangs in a scan whose z axis points roughly up."""
    return Ground(*_core.segment_ground(lend(scan), attitude, options))
