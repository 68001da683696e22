"""Which CameraInfo of a bag belongs to which pictures."""

import re
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from ..._calibration import Calibration, is_rectified, lens_of
from .choice import TRIES
from .decoding import decode
from .part import Topic
from .storage import Storage

CAMERA_INFO = "sensor_msgs/msg/CameraInfo"


class UncalibratedError(ValueError):
    """The pictures may be no camera's at all, as those that a LiDAR makes of its returns."""


class Calibrations:
    """The first usable CameraInfo of each topic."""

    def __init__(self, storage: Storage) -> None:
        self._infos: dict[Topic, Any] = {}
        for topic in storage.of_type(CAMERA_INFO):
            self._infos[topic] = None
            for _, message in islice(storage.messages(topic), TRIES):
                with suppress(ValueError):
                    self._infos[topic] = decode(message)
                    lens_of(self._infos[topic], rectified=True)
                    break

    def of(self, pictures: Topic, frame: str) -> Calibration:
        """By the CameraInfo beside a topic, or else by one of the same frame. Raises ValueError."""

        def closeness(source: Topic) -> int:
            folder = source.name.lstrip("/").rpartition("/")[0]
            return len(folder) + 1 if pictures.name.lstrip("/").startswith(folder + "/" if folder else "") else 0

        def is_of_frame(source: Topic) -> bool:
            return bool(frame and self._infos[source] and self._infos[source].header.frame_id.lstrip("/") == frame)

        def is_beside(source: Topic) -> bool:
            rest = pictures.name.lstrip("/")[max(closeness(source) - 1, 0) :].lstrip("/")
            return closeness(source) > 0 and "/" not in re.sub(r"/compressed(Depth)?$", "", rest)

        sources = [source for source in self._infos if is_beside(source) or is_of_frame(source)]
        if not sources:
            raise UncalibratedError("it has no CameraInfo")
        source = max(sources, key=lambda s: (is_beside(s), is_of_frame(s), closeness(s)))
        try:
            if self._infos[source] is None:
                raise ValueError("its messages cannot be read")
            others = [
                info
                for info in self._infos.values()
                if info is not None and np.isfinite(info.p if hasattr(info, "p") else info.P).all()
            ]
            return Calibration(source.name, self._infos[source], is_rectified(pictures.name), others)
        except ValueError as error:
            raise ValueError(f"{source.name} is broken: {error}") from error
