"""Odometry, SLAM, and finding a run in a map."""

from __future__ import annotations

import os
import threading
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _messages
from ._arrays import Array, numbers
from ._cloud import Cloud, CloudLike, lend

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._options import OdometryOptions, SlamOptions


@dataclass(frozen=True, eq=False)
class Estimate:
    """Where the sensor was for one scan."""

    pose: Array
    """4 x 4: sensor into world, which is the first scan's frame."""
    covariance: Array = field(repr=False)
    """As in Result, with the drift since the start."""
    trusted: bool
    """If not, the step from the scan before may be wrong; the pose is the best guess."""
    status: str
    message: str
    keyframe: bool
    """The scan became part of the map."""
    velocity: Array = field(default_factory=lambda: np.zeros(6), repr=False)
    """In the sensor's own axes: three angular rates in radians a second, then the linear velocity."""
    step_covariance: Array = field(default_factory=lambda: np.zeros((6, 6)), repr=False)
    """That of the pose if the one before it were exact, without the drift."""
    time: float = field(default=0, repr=False)
    """The scan's, as it was given."""
    odometry_pose: Array = field(default_factory=lambda: np.eye(4), repr=False)
    """By odometry alone, in the first scan's frame. It drifts, but never jumps to meet a map."""

    def __setstate__(self, state: dict[str, object]) -> None:
        """An older release pickled none of the last four."""
        missing = {"velocity": np.zeros(6), "step_covariance": np.zeros((6, 6)), "odometry_pose": state["pose"]}
        self.__dict__.update(missing | state)


@dataclass(frozen=True, eq=False)
class ImuReport:
    """What has been found out about the IMU, in radians, metres and seconds."""

    scans: int
    """How many it has guided. While that is 0, the other numbers mean nothing."""
    pose: Array
    """4 x 4: its pose in the sensor's frame."""
    time_offset: float
    """Its clock less the scans'."""
    gravity: Array
    """In the world's frame. It points down."""
    gyroscope_bias: Array
    accelerometer_bias: Array
    gyroscope_noise: float
    accelerometer_noise: float
    notes: list[str]
    """Its units, its gaps, or why it is not used."""


@dataclass(frozen=True, eq=False)
class Drivability:
    """A grid for a path planner, in the levelled frame of the first scan."""

    cells: Array
    """By y, then x: 0 unknown, 1 free, 2 free under an overhang, 3 blocked."""
    resolution: float
    origin: tuple[float, float]
    """The corner with the least x and y."""


class Step(NamedTuple):
    """What a report needs of an Estimate."""

    pose: Array
    time: float
    trusted: bool
    message: str
    keyframe: bool
    velocity: Array

    @staticmethod
    def of(e: Estimate) -> Step:
        return Step(e.pose, e.time, e.trusted, e.message, e.keyframe, e.velocity)


class _Estimator:
    def __init__(self, tracking: _core._Tracking) -> None:
        self._tracking = tracking
        self._lock = threading.Lock()  # Calls release the GIL.
        self._steps: list[Step] | None = None  # Kept where the memory grows with the run in any case.

    def add(
        self,
        cloud: CloudLike,
        time: float | None = None,
        *,
        wheel_motion: ArrayLike | None = None,
        wheel_covariance: ArrayLike | None = None,
        attitude: ArrayLike | None = None,
        attitude_sigma: float = 0.01,
        angular_rate: ArrayLike | None = None,
        received: float | None = None,
    ) -> Estimate:
        """Takes the next scan, in the sensor's frame.

        `time` is in seconds: by default the cloud's own, or else a tenth of a second after the last. `wheel_motion` is
        the sensor's pose in its frame at the scan before, `attitude` its roll and pitch against gravity, and
        `angular_rate` a gyroscope's reading; angles are in radians. `received` is when the scan arrived, in seconds on
        another clock; it helps to repair faulty stamps.
        """
        if time is None:
            time = (
                _messages.seconds(cloud) if _messages.is_scan(cloud) else cloud.time if isinstance(cloud, Cloud) else 0
            )
        stamp, sigma = float(numbers(time or 0, "time", ())), float(numbers(attitude_sigma, "attitude_sigma", ()))
        arrival = None if received is None else float(numbers(received, "received", ()))
        lent, pictures = lend(cloud), cloud.pictures if isinstance(cloud, Cloud) else ()
        with self._lock:
            found = self._tracking.add(
                lent, stamp, wheel_motion, wheel_covariance, attitude, sigma, angular_rate, arrival, pictures
            )
            estimate = Estimate(*found)
            if self._steps is not None:
                self._steps.append(Step.of(estimate))
        return estimate

    def add_imu(self, time: ArrayLike, angular_rate: ArrayLike, acceleration: ArrayLike) -> None:
        """Takes one reading of the IMU in its own axes, or N of them as N, N x 3 and N x 3.

        Give those up to the end of a sweep before its scan; any more may be given early.
        """
        count = () if np.isscalar(time) else numbers(time, "time", (-1,)).shape
        rows = np.column_stack(
            [
                numbers(time, "time", count).reshape(-1),
                numbers(angular_rate, "angular_rate", (*count, 3)).reshape(-1, 3),
                numbers(acceleration, "acceleration", (*count, 3)).reshape(-1, 3),
            ]
        )
        with self._lock:
            self._tracking.add_imu(rows.astype(float).tolist())

    def imu(self) -> ImuReport:
        """What has been found out about the IMU."""
        with self._lock:
            return ImuReport(*self._tracking.imu())

    def notes(self) -> list[str]:
        """What was repaired or left out of the scans and their stamps: a sentence for each kind of fault."""
        with self._lock:
            return self._tracking.notes()

    def _report(self, estimates: list[Estimate], map: CloudLike | None) -> str:
        with self._lock:
            steps = [Step.of(estimate) for estimate in estimates] or self._steps
            if not steps:
                raise ValueError("the report needs the run's estimates, as in report(odometry, *estimates)")
            return self._tracking.report(type(self).__name__, steps, None if map is None else lend(map))


class Odometry(_Estimator):
    """A pose for each scan, from the scans before it. Time and memory for a scan do not grow."""

    def __init__(self, **options: Unpack[OdometryOptions]) -> None:
        self._odometry = _core.Odometry(options)
        super().__init__(self._odometry)

    def map(self) -> Cloud:
        """The local map, in the world's frame."""
        with self._lock:
            return Cloud(**self._odometry.map())

    def dense_map(self) -> Cloud:
        """All trusted scans so far, without what has moved. It needs the option `map_voxel`."""
        with self._lock:
            return Cloud(**self._odometry.dense_map())


class _InAMap(_Estimator):
    def __init__(self, placing: _core._Placing) -> None:
        super().__init__(placing)
        self._placing = placing

    def set_pose(self, pose: ArrayLike, covariance: ArrayLike | None = None) -> None:
        """Tells roughly where the next scan is in the map from before. The covariance is as in Estimate.

        By default it is good to 15 degrees and a tenth of the scans' radius. If the map does not confirm it, the whole
        map is searched.
        """
        with self._lock:
            self._placing.set_pose(pose, covariance)

    def start(self) -> Array | None:
        """The first scan's pose in the map, once the run is found there or a guess is given."""
        with self._lock:
            return self._placing.start()


class Slam(_InAMap):
    """Odometry, loop closures and maps. For the drivability map, a LiDAR needs its z up, an IMU or a `mount`."""

    def __init__(self, **options: Unpack[SlamOptions]) -> None:
        self._begin(_core.Slam(options), options)

    def _begin(self, slam: _core.Slam, options: SlamOptions) -> None:
        super().__init__(slam)
        self._slam = slam
        self._steps = []
        self._maps_lock = threading.Lock() if options.get("live") else self._lock  # So that `add` does not wait.

    @classmethod
    def load(cls, folder: str | os.PathLike[str], **options: Unpack[SlamOptions]) -> Slam:
        """Goes on with what `save` or `mcreg slam` wrote, in its frame and by default with its method.

        Until the run is found in that map, no scan is trusted and the map does not change. Raises FileError.
        """
        slam = cls.__new__(cls)
        slam._begin(_core.Slam.load(folder, options), options)
        return slam

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the maps as `mcreg slam` does, with what `load` needs. Only a whole map replaces another."""
        with self._maps_lock:
            self._slam.save(folder)

    def optimize(self) -> None:
        """Optimizes the graph; call it once at the end."""
        with self._maps_lock:
            self._slam.optimize()

    def poses(self) -> Array:
        """N x 4 x 4: of every scan so far, as the map now stands."""
        with self._maps_lock:
            return self._slam.poses()

    def map(self) -> Cloud:
        """The keyframes' points, in the world's frame."""
        with self._maps_lock:
            return Cloud(**self._slam.map())

    def dense_map(self) -> Cloud:
        """All trusted scans at their `poses`, without what has moved. It needs the option `map_voxel`."""
        with self._maps_lock:
            return Cloud(**self._slam.dense_map())

    def g2o(self) -> str:
        """The pose graph, as the text of a g2o file."""
        with self._maps_lock:
            return self._slam.g2o()

    def drivability(self) -> Drivability:
        """Where a vehicle can go; for a 2-D laser, its occupancy grid."""
        with self._maps_lock:
            return Drivability(*self._slam.drivability())


class Localizer(_InAMap):
    """Finds a run in a map from before, wherever it starts, and follows it there.

    The map is a cloud, or the path of a saved folder or of map_server's YAML. Trusted poses are in the map's frame;
    until the run is found or `set_pose` is called, they are in the first scan's.
    """

    def __init__(self, map: CloudLike, **options: Unpack[OdometryOptions]) -> None:
        is_path = isinstance(map, str | os.PathLike)
        if is_path and (os.path.isdir(map) or os.fspath(map).lower().endswith((".yaml", ".yml", "manifest.json"))):
            super().__init__(_core.Localizer.load(map, options))
        else:
            super().__init__(_core.Localizer(lend(map), options))
