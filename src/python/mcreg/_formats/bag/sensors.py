"""What gives the scans: a LiDAR, a laser, a depth camera, or a rig of them."""

import struct
from collections import Counter
from contextlib import suppress
from itertools import islice, pairwise

import numpy as np

from ... import _core
from ..._arrays import Array
from ..._calibration import Calibration, Lens
from .calibration import Calibrations
from .cameras import Camera
from .choice import PICTURES, TRIES
from .clocks import Clock, nearest
from .decoding import HEADER_SIZE, Cursor, decode, scan_of
from .part import Message, Topic
from .storage import Storage
from .tracks import Track

SAME_TIME = 0.002
"""Seconds between a depth picture and a colour picture that were taken together."""


def without_other_sensors(track: Track, notes: list[str]) -> Track:
    """If several sensors publish in turn on one topic, the scans of the one that has most."""
    counts = Counter(track.frames)
    changes = sum(a != b for a, b in pairwise(track.frames))
    if changes < len(counts) or not counts:  # Each name has one stretch of the recording, as when a driver was renamed.
        return track
    kept = counts.most_common(1)[0][0]
    others = ", ".join(f'"{frame}"' for frame in sorted(counts) if frame != kept)
    notes.append(
        f'several sensors publish on {track.topic.name}: the scans of "{kept}" are used, and those of {others} are not'
    )
    return track.only([i for i, frame in enumerate(track.frames) if frame == kept])


class Sensor:
    """One topic of scans. What its first ones show is known before the topic is read."""

    def __init__(self, storage: Storage, topic: Topic, calibrations: Calibrations) -> None:
        self._storage, self.topic = storage, topic
        self.is_depth_camera = topic.type in PICTURES
        self.frame = self._usual_frame()
        self._calibration: Calibration | None = None
        self._cameras: dict[tuple[int, int], _core.DepthCamera] = {}
        if self.is_depth_camera:
            try:
                self._calibration = calibrations.of(topic, self.frame)
            except ValueError as error:
                raise ValueError(f"the depths of {topic.name} cannot be used: {error}") from error
        self.has_color = False
        self.sweep = 0.0, 0.0
        """Its first and last point's times, after the stamp."""
        for _, message in islice(storage.messages(topic), TRIES):
            with suppress(ValueError, struct.error):
                file = self.decode(message)
                self.has_color, self.sweep = file.has_color(), file.sweep(Cursor(message).stamp)
                break

    def decode(self, message: Message, color: _core.Image | None = None) -> _core.File:
        if self._calibration is None:
            return scan_of(message)
        depths = _core.Depths.decode(decode(message))
        if depths.size() not in self._cameras:
            self._cameras = {depths.size(): _core.DepthCamera(self._calibration.lens_for(*depths.size()), depths)}
        return self._cameras[depths.size()].cloud(depths, color)

    def aligned_color(self, cameras: list[Camera], scan: int) -> _core.Image | None:
        """The picture that shows a depth picture's own view at its own time, and so needs no projecting."""
        if self._calibration is None or len(cameras) != 1 or not abs(cameras[0].time(scan)) <= SAME_TIME:
            return None
        with suppress(ValueError):
            picture = cameras[0].picture(scan)
            if picture is not None and np.allclose(picture.pose, np.eye(4), atol=1e-5):
                lens = Lens(picture.intrinsics, picture.distortion, picture.fisheye)
                return picture.pixels if lens.equals(self._calibration.lens_for(*picture.pixels.size())) else None
        return None

    def _usual_frame(self) -> str:
        """Among the first scans."""
        frames: Counter[str] = Counter()
        for entry in self._storage.entries(self.topic):
            with suppress(ValueError, struct.error):
                frames[Cursor(self._storage.read(entry, HEADER_SIZE)).frame] += 1
            if frames.total() == 8:
                break
        return frames.most_common(1)[0][0] if frames else ""


class Rig:
    """The first sensor sets the pace. Each of the others adds the scan whose middle is nearest to its own."""

    def __init__(self, storage: Storage, first: Sensor, track: Track) -> None:
        self._storage, self._first, self._track = storage, first, track
        self._others: list[tuple[Sensor, Track, Array, Array, Array]] = []
        self.clock = Clock(track, first.sweep[1])
        self.cameras: list[Camera] = []

    def add(self, sensor: Sensor, track: Track, pose: Array, notes: list[str]) -> None:
        stamps, own = self.clock.stamps_of(track, notes, sensor.sweep[1]), self._track.stamps
        period = float(np.median(np.diff(own))) if len(own) > 1 else 0.1
        chosen = nearest(stamps + np.mean(sensor.sweep), own + np.mean(self._first.sweep), min(0.6 * period, 0.25))
        if 2 * (joined := np.count_nonzero(chosen >= 0)) < len(own):
            notes.append(f"only {joined} of the {len(own)} scans have one of {track.topic.name} near their time")
        self._others.append((sensor, track, pose, chosen, np.append(stamps, np.nan)[chosen] - own))

    def aligned_color(self, index: int) -> _core.Image | None:
        return None if self._others else self._first.aligned_color(self.cameras, index)

    def read(self, index: int) -> _core.File:
        file = self._scan(self._first, self._track, index, self.aligned_color(index))
        if not self._others:
            return file
        parts = [(file, np.eye(4), float(self._track.stamps[index]), 0.0)]
        for sensor, track, pose, chosen, delays in self._others:
            if (k := int(chosen[index])) >= 0:
                parts.append((self._scan(sensor, track, k), pose, float(track.stamps[k]), float(delays[index])))
        return _core.File.join(parts)

    def _scan(self, sensor: Sensor, track: Track, index: int, color: _core.Image | None = None) -> _core.File:
        try:
            return sensor.decode(self._storage.read(track.entries[index]), color)
        except ValueError as error:
            raise ValueError(f"scan {index} of {track.topic.name}: {error}") from error
