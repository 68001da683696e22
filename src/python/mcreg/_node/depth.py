"""Clouds from a depth camera's topics."""

import threading
from collections import deque
from typing import Any

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import CameraInfo, Image

from .. import _core
from .._calibration import Calibration, is_rectified
from .._messages import seconds

LONGEST_LAG = 0.034
"""Seconds between a depth picture and its colour: a frame at 30 Hz."""


class DepthCamera:
    def __init__(self, node: Any) -> None:
        self._node = node
        self._info: Any = None
        self._cameras: dict[tuple[int, int], _core.DepthCamera] = {}
        self._colors: deque[Any] = deque(maxlen=8)
        self._color_came = threading.Condition()
        self._has_started = False
        node.create_subscription(CameraInfo, "depth/camera_info", self._take_info, qos_profile_sensor_data)
        self._color_topic = node.create_subscription(
            Image, "color/image", self._take_color, qos_profile_sensor_data
        ).topic_name

    def cloud(self, message: Any) -> _core.File:
        """Raises ValueError."""
        depths = _core.Depths.decode(message)
        if self._info is None:
            raise ValueError("nothing has come on depth/camera_info yet")
        if depths.size() not in self._cameras:
            rectified = is_rectified(self._node.resolve_topic_name("depth/image"))
            lens = Calibration("depth/camera_info", self._info, rectified, []).lens_for(*depths.size())
            self._cameras = {depths.size(): _core.DepthCamera(lens, depths)}
        color = self._color_at(seconds(message))
        self._has_started = True
        return self._cameras[depths.size()].cloud(depths, color and _core.Image.decode(color))

    def _color_at(self, time: float) -> Any:
        """It may be a little behind. A run has the channels of its first scan, so that one waits longer."""
        if self._node.count_publishers(self._color_topic) == 0:
            return None
        with self._color_came:
            patience = LONGEST_LAG if self._has_started else 1
            self._color_came.wait_for(lambda: self._colors and seconds(self._colors[-1]) > time - 0.002, patience)
            nearest = min(self._colors, key=lambda color: abs(seconds(color) - time), default=None)
        return nearest if nearest is not None and abs(seconds(nearest) - time) <= LONGEST_LAG else None

    def _take_info(self, message: Any) -> None:
        self._info = message

    def _take_color(self, message: Any) -> None:
        with self._color_came:
            self._colors.append(message)
            self._color_came.notify()
