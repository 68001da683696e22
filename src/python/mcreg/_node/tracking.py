"""From the sensors' topics to odometry, transforms and diagnostics."""

import threading
import time
from typing import Any

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy, qos_profile_sensor_data
from sensor_msgs.msg import Image, Imu, LaserScan, PointCloud2

from .._messages import add_transforms, pose_numbers, seconds, to_file
from .depth import DepthCamera
from .outgoing import FramePose, odometry_message, pose_message, transform_message
from .settings import Settings

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

FIRST_WAIT = 1.0
"""Seconds in which the transforms and the IMU can arrive before the first scan sets up the run."""


class Tracking:
    """Callbacks only leave the newest scan for a thread that tracks, so that every scan that is dropped is counted."""

    def __init__(self, node: Any, settings: Settings) -> None:
        self._node, self._robot = node, settings.robot
        self._odometry = node.create_publisher(Odometry, "~/odometry", 10)
        self._pose = node.create_publisher(PoseWithCovarianceStamped, "~/pose", 10) if settings.has_map_frame else None
        self._tf = node.create_publisher(TFMessage, "/tf", 100) if TFMessage and settings.publish_tf else None
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._depth_camera = DepthCamera(node)
        self._changed = threading.Condition()
        self._waiting: Any = None
        self._running = True
        self.counts = dict.fromkeys(("received", "tracked", "dropped", "refused", "not trusted"), 0)
        self._reported = dict(self.counts)
        self._doubt = ""
        self._source: object = None
        self._frame: str | None = None
        self.stamp: Any = None
        """Of the last scan that was tracked."""
        self._subscribe(settings)
        node.create_timer(1.0, self._diagnose)
        self._thread = threading.Thread(target=self._track)
        self._thread.start()

    def stop(self) -> None:
        with self._changed:
            self._running = False
            self._changed.notify()
        self._thread.join()

    def _subscribe(self, settings: Settings) -> None:
        subscribe = self._node.create_subscription
        many = QoSProfile(depth=1000, reliability=ReliabilityPolicy.BEST_EFFORT)
        for kind, topic in ((PointCloud2, "points"), (LaserScan, "scan"), (Image, "depth/image")):
            subscribe(kind, topic, self._receive, qos_profile_sensor_data)
        subscribe(Imu, "imu", self._take_imu, many)
        subscribe(Odometry, "wheel_odometry", self._take_wheels, many)
        if settings.has_map_frame:
            subscribe(PoseWithCovarianceStamped, "initialpose", self._take_pose, 10)
        if TFMessage is None:
            self._node.get_logger().warning("tf2_msgs is not installed, so no transform is read or published")
            return
        latched = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        subscribe(TFMessage, "/tf_static", lambda message: add_transforms(self._robot, message, True), latched)
        subscribe(TFMessage, "/tf", lambda message: add_transforms(self._robot, message, False), 100)

    def _take_imu(self, message: Any) -> None:
        rate, force = message.angular_velocity, message.linear_acceleration
        if message.angular_velocity_covariance[0] != -1:  # ROS's mark of a value that the IMU does not give.
            row = [seconds(message), rate.x, rate.y, rate.z, force.x, force.y, force.z]
            self._robot.add_imu(message.header.frame_id, row)

    def _take_wheels(self, message: Any) -> None:
        pose = message.pose.pose
        self._robot.add_wheels(message.child_frame_id, seconds(message), pose_numbers(pose.position, pose.orientation))

    def _take_pose(self, message: Any) -> None:
        pose, covariance = message.pose.pose, np.reshape(message.pose.covariance, (6, 6))
        try:
            self._robot.set_pose(message.header.frame_id, pose_numbers(pose.position, pose.orientation), covariance)
            self._node.get_logger().info("the initial pose is taken")
        except ValueError as error:
            self._node.get_logger().error(f"the initial pose is refused: {error}")

    def _receive(self, scan: Any) -> None:
        self._source = self._source or type(scan)
        if type(scan) is not self._source:  # Two sensors would spoil one map.
            self._node.get_logger().warning("several topics have scans; the first to come is used", once=True)
            return
        self._frame = scan.header.frame_id if self._frame is None else self._frame
        if scan.header.frame_id != self._frame:
            self._node.get_logger().warning(f'several sensors publish scans; only "{self._frame}" is used', once=True)
            return
        with self._changed:
            self.counts["received"] += 1
            self.counts["dropped"] += self._waiting is not None
            self._waiting = scan, time.monotonic()
            self._changed.notify()

    def _track(self) -> None:
        with self._changed:
            self._changed.wait_for(lambda: not self._running, FIRST_WAIT)
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting is not None or not self._running)
                if not self._running:
                    return
                (scan, received), self._waiting = self._waiting, None
            try:
                cloud = self._depth_camera.cloud(scan) if isinstance(scan, Image) else to_file(scan)
                self._publish(scan, self._robot.add_scan(scan.header.frame_id, cloud, seconds(scan), received))
            except Exception as error:  # One bad message must not end the run.
                self.counts["refused"] += 1
                self._doubt = str(error)
                if rclpy.ok():
                    self._node.get_logger().error(f"a scan is refused: {error}", throttle_duration_sec=5.0)

    def _publish(self, scan: Any, state: tuple[Any, ...]) -> None:
        trusted, doubt, odometry, twist, twist_covariance, in_map, transforms, notes = state
        stamp = self.stamp = scan.header.stamp
        self.counts["tracked"] += 1
        if not trusted:
            self.counts["not trusted"] += 1
            self._doubt = doubt
        if self._tf is not None and transforms:
            messages = [transform_message(FramePose(*pose), stamp, seconds(scan)) for pose in transforms]
            self._tf.publish(TFMessage(transforms=messages))
        if self._pose is not None and in_map is not None:
            self._pose.publish(pose_message(FramePose(*in_map), stamp))
        self._odometry.publish(odometry_message(FramePose(*odometry), twist, twist_covariance, stamp))
        for note in notes:
            self._node.get_logger().warning(note)

    def _diagnose(self) -> None:
        counts = dict(self.counts)
        new = {name: count - self._reported[name] for name, count in counts.items()}
        self._reported = counts
        level, text = DiagnosticStatus.OK, "tracking"
        if new["dropped"]:
            level, text = DiagnosticStatus.WARN, f"falling behind: dropped {new['dropped']} scans in the last second"
            self._node.get_logger().warning(text, throttle_duration_sec=5.0)
        if new["not trusted"] or new["refused"]:
            level, text = DiagnosticStatus.ERROR if new["refused"] else DiagnosticStatus.WARN, self._doubt
        elif not new["received"]:
            level, text = DiagnosticStatus.STALE, "no scans are coming"
        values = [KeyValue(key=name, value=str(count)) for name, count in counts.items()]
        status = DiagnosticStatus(level=level, name=self._node.get_name(), message=text, values=values)
        diagnostics = DiagnosticArray(status=[status])
        diagnostics.header.stamp = self._node.get_clock().now().to_msg()
        self._diagnostics.publish(diagnostics)
