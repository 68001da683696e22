"""Publishes, saves and resets the maps, on a thread that neither tracking nor the callbacks wait for."""

import queue
import threading
import time
from collections.abc import Callable
from typing import Any

import rclpy
from nav_msgs.msg import OccupancyGrid
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from .._cloud import Cloud
from .outgoing import cloud_message, grid_message
from .settings import Settings
from .tracking import Tracking

try:
    from std_srvs.srv import Trigger
except ImportError:
    Trigger = None

MOST_BUSY = 0.2
"""The share of the time that making maps may take from closing loops."""


class Maps:
    def __init__(self, node: Any, settings: Settings, tracking: Tracking) -> None:
        self._node, self._settings, self._tracking = node, settings, tracking
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._cloud = node.create_publisher(PointCloud2, "~/map", latched)
        self._grid: Any = node.create_publisher(OccupancyGrid, "map", latched) if settings.has_map_frame else None
        self._shown: dict[Any, int] = {}
        """For each publisher, how many scans had been tracked at its last message."""
        self._requests: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        if Trigger is not None:
            group = MutuallyExclusiveCallbackGroup()  # The other callbacks go on while a service waits.
            node.create_service(Trigger, "~/save", self._service(self.save), callback_group=group)
            node.create_service(Trigger, "~/reset", self._service(self._reset), callback_group=group)
        self._thread = threading.Thread(target=self._serve)
        self._thread.start()

    def stop(self) -> None:
        self._requests.put(None)
        self._thread.join()

    def save(self) -> tuple[bool, str]:
        folder = self._settings.save_folder
        if folder is None:
            return False, "there is no save_folder: give that parameter, with mode:=mapping"
        try:
            if not self._settings.robot.save(folder):
                return False, "there is no map to save before the first scan"
        except (OSError, RuntimeError, ValueError, MemoryError) as error:
            return False, f"the map is not saved: {error}"
        return True, f"the map is saved in {folder}"

    def _reset(self) -> tuple[bool, str]:
        self._settings.robot.reset()
        return True, "the run starts again with the next scan"

    def _service(self, work: Callable[[], tuple[bool, str]]) -> Callable[[Any, Any], Any]:
        async def answer(_: Any, response: Any) -> Any:
            done, executor = Future(), self._node.executor

            def run() -> None:
                done.set_result(work())
                executor.wake()

            self._requests.put(run)
            response.success, response.message = await done
            return response

        return answer

    def _serve(self) -> None:
        due = time.monotonic()
        while True:
            try:
                request = self._requests.get(timeout=max(due - time.monotonic(), 0.02))
            except queue.Empty:
                began = time.monotonic()
                self._publish()
                due = began + max(self._settings.map_period, (time.monotonic() - began) / MOST_BUSY)
                continue
            if request is None:
                return
            request()

    def _publish(self) -> None:
        robot = self._settings.robot
        try:
            header = Header(
                stamp=self._tracking.stamp or self._node.get_clock().now().to_msg(), frame_id=robot.world_frame()
            )
            if self._is_due(self._cloud) and len(cloud := Cloud(**robot.map())) > 0:
                self._cloud.publish(cloud_message(cloud, header))
            if self._is_due(self._grid) and (grid := robot.grid()) is not None:
                self._grid.publish(grid_message(grid, header))
        except Exception as error:  # Tracking is worth having without them.
            if rclpy.ok():
                self._node.get_logger().error(f"a map is not published: {error}", throttle_duration_sec=30.0)

    def _is_due(self, publisher: Any) -> bool:
        """A map is made only while someone listens, and only if it may have changed."""
        state = 0 if self._settings.mode == "localization" else self._tracking.counts["tracked"]
        if publisher is None or publisher.get_subscription_count() == 0 or self._shown.get(publisher) == state:
            return False
        self._shown[publisher] = state
        return True
