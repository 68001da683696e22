"""Distances from a surface."""

import math
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array
from ._cloud import CloudLike, lend, lend_to_measure


@dataclass(frozen=True, eq=False)
class Deviations:
    """How far the points of a source are from a target's surface. The figures are of those that are measured."""

    distances: Array = field(repr=False)
    """For each source point: positive outside, or on the sensor's side. NaN where the target has no data."""
    measured: int
    mean: float
    rms: float
    min: float
    max: float
    p50: float
    """Half of the distances are no larger, whatever their sign."""
    p95: float
    p99: float
    tolerance: float | None
    within: float | None
    """The share that is within `tolerance`."""


def check_tolerance(tolerance: float | None) -> None:
    if tolerance is not None and not 0 < tolerance < math.inf:
        raise ValueError("tolerance must be above 0")


def measure_deviations(
    source: CloudLike,
    target: CloudLike,
    transform: ArrayLike | None = None,
    *,
    tolerance: float | None = None,
    threads: int = 0,
) -> Deviations:
    """Measures each point of `source`, moved by `transform`: exactly against a mesh, by local planes in a cloud."""
    check_tolerance(tolerance)
    return Deviations(**_core.deviations(lend(source), lend_to_measure(target), transform, tolerance, threads))
