"""The cameras whose pictures colour the scans."""

from itertools import islice

import numpy as np

from ... import _core
from ..._arrays import Array
from ..._calibration import Calibration
from ..recording import Picture
from .calibration import Calibrations, UncalibratedError
from .choice import IMAGE, TRIES, first_header
from .clocks import nearest
from .decoding import decode
from .frames import Frames
from .part import Entry, Topic
from .storage import Storage

LONGEST_LAG = 0.25
"""Seconds between a picture and the middle of a scan, over which the motion can be carried on."""


class Camera:
    """One topic of pictures, placed in the scans' frame. Raises ValueError if it cannot be used."""

    def __init__(self, storage: Storage, topic: Topic, calibrations: Calibrations, frames: Frames, sensor: str) -> None:
        self._storage, self.topic = storage, topic
        header = first_header(storage, topic)
        own = header.frame if header else ""
        self.calibration: Calibration = calibrations.of(topic, own)
        places = ((name, frames.pose(name, sensor, patient=False)) for name in (own, self.calibration.frame) if name)
        frame, pose = next(((name, pose) for name, pose in places if pose is not None), (own, None))
        if pose is None:
            raise ValueError(f'no transform leads from "{sensor}" to its frame "{frame}"')
        if frames.moves(frame, sensor):
            raise ValueError(f'its frame "{frame}" moves against "{sensor}"')
        self.pose: Array = pose @ self.calibration.offset
        self.is_grey = self._first_image().is_grey()
        self._entries: list[Entry] = []
        self._chosen: Array = np.empty(0, int)
        self._times: Array = np.empty(0)
        self._last: tuple[int, _core.Image] | None = None

    def match(self, entries: list[Entry], stamps: Array, scans: Array, middle: float) -> int:
        """Gives each scan the picture nearest to `middle` seconds after its stamp. Returns how many have one."""
        self._entries = entries
        self._chosen = nearest(stamps, scans + middle, LONGEST_LAG)
        self._times = np.append(stamps, np.nan)[self._chosen] - scans
        return int(np.count_nonzero(self._chosen >= 0))

    def time(self, scan: int) -> float:
        """Of its picture, after the scan's stamp; NaN if it has none."""
        return float(self._times[scan])

    def picture(self, scan: int) -> Picture | None:
        """Raises ValueError, which names a broken one."""
        index = int(self._chosen[scan])
        if index < 0:
            return None
        try:
            if self._last is None or self._last[0] != index:
                self._last = index, _core.Image.decode(decode(self._storage.read(self._entries[index])))
            image = self._last[1]
            lens = self.calibration.lens_for(*image.size())
        except ValueError as error:
            raise ValueError(f"picture {index} of {self.topic.name} is skipped: {error}") from error
        return Picture(image, lens.intrinsics, self.pose, self.time(scan), lens.distortion, lens.fisheye)

    def _first_image(self) -> _core.Image:
        cause = "its messages cannot be read"
        for _, message in islice(self._storage.messages(self.topic), TRIES):
            try:
                image = _core.Image.decode(decode(message))
                self.calibration.lens_for(*image.size())
                return image
            except ValueError as error:
                cause = str(error)
        raise ValueError(cause)


def open_cameras(
    storage: Storage,
    topics: list[Topic],
    calibrations: Calibrations,
    frames: Frames,
    sensor: str,
    notes: list[str],
    asked_for: bool,
) -> list[Camera]:
    """Those that can be used. The others are named."""
    cameras = []
    for topic in topics:
        try:
            cameras.append(Camera(storage, topic, calibrations, frames, sensor))
        except ValueError as error:
            if asked_for or not isinstance(error, UncalibratedError):
                notes.append(f"the pictures of {topic.name} are not used: {error}")
    return cameras


def one_form_each(storage: Storage, cameras: list[Camera], grey_counts: bool) -> list[Camera]:
    """A camera may publish raw, compressed and rectified pictures. Grey dilutes colour, so it counts only alone."""
    colored = [camera for camera in cameras if not camera.is_grey]
    best: dict[str, Camera] = {}
    for camera in sorted(colored or (cameras if grey_counts else []), key=lambda camera: camera.topic.type != IMAGE):
        rival = best.setdefault(camera.calibration.source, camera)
        if storage.counts[camera.topic] > 1.1 * storage.counts[rival.topic]:
            best[camera.calibration.source] = camera
    return sorted(best.values(), key=lambda camera: camera.topic)


def pictures_of(cameras: list[Camera], scan: int) -> tuple[list[Picture], list[str]]:
    """And a note for each that is broken."""
    pictures, notes = [], []
    for camera in cameras:
        try:
            if (picture := camera.picture(scan)) is not None:
                pictures.append(picture)
        except ValueError as error:
            notes.append(str(error))
    return pictures, notes
