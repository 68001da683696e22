"""Pairs, many scans, and the ground."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array
from ._cloud import Cloud, CloudLike, as_points, lend, lend_to_measure
from ._deviations import Deviations, check_tolerance
from ._files import Sequence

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
    scale: float = field(default=1.0, repr=False)
    """With `scale=True`, the factor that `transform` includes."""
    deviations: Deviations | None = field(default=None, repr=False)
    """With `deviations=True`."""


def align(
    source: CloudLike,
    target: CloudLike,
    guess: ArrayLike | None = None,
    *,
    scale: bool = False,
    deviations: bool = False,
    tolerance: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Finds the rigid motion that takes `source` into `target`'s frame, and says whether to trust it.

    A cloud is a Cloud, a path, an N x 3 or structured array, an Open3D cloud or mesh, or a ROS message. The answer is
    sought near `guess`, a 4 x 4 matrix; with none, the clouds may lie anyhow. `scale` also finds one factor.
    `deviations` and `tolerance` are as in measure_deviations(). The other keywords, such as `method` and `voxel`, are
    in docs/parameters.md. Clouds that cannot be aligned give a result that is not trusted, and says why.
    """
    if tolerance is not None and not deviations:
        raise ValueError("tolerance needs deviations=True")
    check_tolerance(tolerance)
    points, surface = lend(source), lend_to_measure(target)
    fields = _core.align(points, as_points(surface), guess, bool(scale), options)
    if deviations:
        threads = options.get("threads") or 0
        fields["deviations"] = Deviations(**_core.deviations(points, surface, fields["transform"], tolerance, threads))
    return Result(method=options.get("method") or "mcgicp", **fields)


@dataclass(frozen=True, eq=False)
class Scene:
    """What became of a scene in a calibration."""

    used: bool
    status: str
    message: str


@dataclass(frozen=True, eq=False)
class Calibration(Result):
    """The pose between two sensors, from all scenes that are used."""

    scenes: list[Scene] = field(default_factory=list)
    """In the order given."""


def calibrate(
    scenes: Iterable[tuple[CloudLike, CloudLike]], guess: ArrayLike | None = None, **options: Unpack[Options]
) -> Calibration:
    """Finds the one pose that takes each scene's first cloud into the frame of its second. It needs no guess.

    The two clouds of a scene are what two sensors of a rig saw at one moment. A direction that one scene leaves free
    comes from the others, and a scene that disagrees is left out.
    """
    pairs = list(scenes)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in pairs):
        raise TypeError("scenes must be a list of pairs of clouds: [(source, target), ...]")
    fields, told = _core.calibrate([(lend(source), lend(target)) for source, target in pairs], guess, options)
    return Calibration(method=options.get("method") or "mcgicp", scenes=[Scene(*scene) for scene in told], **fields)


@dataclass(frozen=True, eq=False)
class Placement:
    """What became of a scan in a merge."""

    pose: Array
    """4 x 4, into the common frame; the identity if the scan is left out."""
    trusted: bool
    status: str
    message: str
    hangs_on_one_link: bool = False
    """One link alone joins it to the part that cycles hold together. If that link is wrong, nothing shows it."""


@dataclass(frozen=True, eq=False)
class Edge:
    """A trusted registration between two scans of a merge, as in Result."""

    source: int
    target: int
    transform: Array
    covariance: Array
    overlap: float = math.nan
    residual: float = math.nan
    """How far the final poses put the points of the overlap from where `transform` does."""


@dataclass(frozen=True, eq=False)
class Cycle:
    """A ring of edges, and how far their transforms, taken once around, move and turn the first scan's middle."""

    scans: list[int]
    misclosure: float
    angle: float


@dataclass(frozen=True, eq=False)
class Merged:
    """Many scans in one frame: that of the first scan in the largest group that fits together."""

    scans: list[Placement]
    """In the order given."""
    edges: list[Edge] = field(repr=False)
    map: Cloud
    """The placed scans together."""
    cycles: tuple[Cycle, ...] = field(default=(), repr=False)


def merge(scans: Iterable[CloudLike], **options: Unpack[Options]) -> Merged:
    """Brings together scans of one site or object, in any order and pose.

    With `reach="near"` they are about in place already, as are those of `Sequence("site.e57")`. Paths and the scans of
    a Sequence are read one at a time, three times each, so they need not fit in the memory together.
    """
    if isinstance(scans, str | os.PathLike | Cloud):
        raise TypeError("scans must be a list of clouds, or a mcreg.Sequence")
    given = scans if isinstance(scans, Sequence) else list(scans)
    if isinstance(given, Sequence) or any(isinstance(scan, str | os.PathLike) for scan in given):
        placements, edges, whole, cycles = _core.merge_reading(len(given), lambda k: lend(given[k]), options)
    else:
        placements, edges, whole, cycles = _core.merge([lend(scan) for scan in given], options)
    rings = tuple(Cycle(*cycle) for cycle in cycles)
    return Merged([Placement(*p) for p in placements], [Edge(*e) for e in edges], Cloud(**whole), rings)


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
