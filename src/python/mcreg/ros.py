"""A ROS 2 node for odometry or SLAM: `mcreg-ros`, with the topics and parameters of docs/ros2.md."""

import sys
import threading
import time
from typing import Any

import numpy as np

from ._arrays import Array, pose_matrix, quaternion
from ._cloud import Cloud
from ._messages import fields_of
from ._options import SlamOptions
from ._slam import Estimate, Odometry, Slam

try:
    import rclpy
    from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
    from geometry_msgs.msg import TransformStamped
    from nav_msgs.msg import Odometry as OdometryMessage
    from rcl_interfaces.msg import ParameterDescriptor
    from rclpy.executors import ExternalShutdownException
    from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
    from sensor_msgs.msg import LaserScan, PointCloud2, PointField
except ImportError as missing:
    raise ImportError(f"mcreg's node needs ROS 2's {missing.name}: source ROS's setup.bash first") from missing
try:
    import tf2_ros
except ImportError:
    tf2_ros = None

__all__ = ["main"]

UNKNOWN_VARIANCE = 1e6


def _cloud_message(cloud: Cloud) -> Any:
    arrays = dict(zip("xyz", cloud.xyz.T.astype("f4"), strict=True))
    if cloud.rgb is not None:
        rgb = np.rint(255 * np.nan_to_num(cloud.rgb, nan=0.5).clip(0, 1)).astype("u4")
        arrays["rgb"] = (rgb[:, 0] << 16 | rgb[:, 1] << 8 | rgb[:, 2]).view("f4")
    if cloud.intensity is not None:
        arrays["intensity"] = cloud.intensity.astype("f4")
    records = np.rec.fromarrays(list(arrays.values()), dtype=[(name, "f4") for name in arrays])
    fields = [PointField(name=n, offset=o, datatype=d, count=c) for n, o, d, c in fields_of(records.dtype)]
    message = PointCloud2(height=1, width=len(records), fields=fields, point_step=records.itemsize, is_dense=True)
    message.row_step = records.nbytes
    message.data.frombytes(records.tobytes())
    return message


def _fill(position: Any, rotation: Any, pose: Array) -> None:
    position.x, position.y, position.z = pose[:3, 3].tolist()
    rotation.x, rotation.y, rotation.z, rotation.w = quaternion(pose).tolist()


class _Node:
    """Callbacks only leave the newest scan for a thread that tracks, so that every scan that is dropped is counted."""

    def __init__(self) -> None:
        self.node = node = rclpy.create_node("mcreg")
        fixed = ParameterDescriptor(read_only=True, dynamic_typing=True)

        def parameter(name: str, default: object = None) -> Any:
            return node.declare_parameter(name, default, fixed).value

        # The node takes no IMU, has base_frame for the mount, and makes no dense map.
        names = SlamOptions.__annotations__.keys() - {"imu_pose", "mount", "map_voxel", "scratch_folder"}
        options: Any = {name: value for name in names if (value := parameter(name)) is not None}
        self._estimator = Slam(**options) if parameter("slam", False) else Odometry(**options)
        self._odom_frame, self._base_frame = parameter("odom_frame", "odom"), parameter("base_frame", "")
        self._map_period = float(parameter("map_period", 2.0))
        self._mount = None if self._base_frame else np.eye(4)  # The sensor in the base's frame.
        self._broadcaster = tf2_ros.TransformBroadcaster(node) if parameter("publish_tf", True) and tf2_ros else None
        if tf2_ros is None and self._base_frame:
            raise ValueError("base_frame needs tf2_ros, which is not installed")
        if tf2_ros is None:
            node.get_logger().info("tf2_ros is not installed, so no transform is published")
        elif self._base_frame:
            self._frames = tf2_ros.Buffer()
            self._listener = tf2_ros.TransformListener(self._frames, node)

        self._odometry = node.create_publisher(OdometryMessage, "~/odometry", 10)
        self._map = node.create_publisher(
            PointCloud2, "~/map", QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        )
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._changed = threading.Condition()
        self._waiting: Any = None
        self._running = True
        self._counts = dict.fromkeys(("received", "tracked", "dropped", "refused", "not trusted"), 0)
        self._reported = dict(self._counts)
        self._doubt = ""
        self._map_due = 0.0
        self._source: object = None
        self._frame: str | None = None
        self._told = 0  # Of the estimator's notes.
        self._tracker = threading.Thread(target=self._track)
        self._tracker.start()
        node.create_subscription(PointCloud2, "points", self._receive, qos_profile_sensor_data)
        node.create_subscription(LaserScan, "scan", self._receive, qos_profile_sensor_data)
        node.create_timer(1.0, self._diagnose)

    def stop(self) -> None:
        with self._changed:
            self._running = False
            self._changed.notify()
        self._tracker.join()
        self.node.destroy_node()

    def _receive(self, scan: Any) -> None:
        self._source = self._source or type(scan)
        if type(scan) is not self._source:  # Two sensors would spoil one map.
            self.node.get_logger().warning("both points and scan have messages; the first to come is used", once=True)
            return
        self._frame = scan.header.frame_id if self._frame is None else self._frame
        if scan.header.frame_id != self._frame:
            self.node.get_logger().warning(f'several sensors publish scans; only "{self._frame}" is used', once=True)
            return
        with self._changed:
            self._counts["received"] += 1
            self._counts["dropped"] += self._waiting is not None
            self._waiting = scan, time.monotonic()
            self._changed.notify()

    def _track(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting is not None or not self._running)
                if not self._running:
                    return
                (scan, received), self._waiting = self._waiting, None
            try:
                mount = self._mount_of(scan.header.frame_id)
                self._publish(scan.header, self._estimator.add(scan, received=received), mount)
                for note in self._estimator.notes()[self._told :]:
                    self._told += 1
                    self.node.get_logger().warning(note)
            except Exception as error:  # One bad message must not end the run.
                self._counts["refused"] += 1
                self._doubt = str(error)
                if rclpy.ok():
                    self.node.get_logger().error(f"a scan is refused: {error}", throttle_duration_sec=5.0)

    def _mount_of(self, sensor_frame: str) -> Array:
        if self._mount is None:
            found = self._frames.lookup_transform(self._base_frame, sensor_frame, rclpy.time.Time()).transform
            t, q = found.translation, found.rotation
            self._mount = pose_matrix([t.x, t.y, t.z], [q.x, q.y, q.z, q.w])
        return self._mount

    def _publish(self, header: Any, estimate: Estimate, mount: Array) -> None:
        """The frame odom is where the base was at the first scan."""
        self._counts["tracked"] += 1
        if not estimate.trusted:
            self._counts["not trusted"] += 1
            self._doubt = estimate.message
        sensor = mount @ estimate.pose
        odometry = OdometryMessage(child_frame_id=header.frame_id)
        odometry.header.stamp, odometry.header.frame_id = header.stamp, self._odom_frame
        _fill(odometry.pose.pose.position, odometry.pose.pose.orientation, sensor)
        to_ros = np.kron([[0, 1], [1, 0]], mount[:3, :3])  # ROS has the translation first.
        odometry.pose.covariance = (to_ros @ estimate.covariance @ to_ros.T).ravel()
        odometry.twist.covariance = (UNKNOWN_VARIANCE * np.eye(6)).ravel()
        self._odometry.publish(odometry)

        if self._broadcaster is not None:
            transform = TransformStamped(header=odometry.header, child_frame_id=self._base_frame or header.frame_id)
            _fill(transform.transform.translation, transform.transform.rotation, sensor @ np.linalg.inv(mount))
            self._broadcaster.sendTransform(transform)
        if time.monotonic() >= self._map_due and self._map.get_subscription_count() > 0:
            cloud = self._estimator.map()
            cloud.xyz = cloud.xyz @ mount[:3, :3].T + mount[:3, 3]
            message = _cloud_message(cloud)
            message.header = odometry.header
            self._map.publish(message)
            self._map_due = time.monotonic() + self._map_period

    def _diagnose(self) -> None:
        counts = dict(self._counts)
        new = {name: count - self._reported[name] for name, count in counts.items()}
        self._reported = counts
        level, text = DiagnosticStatus.OK, "tracking"
        if new["dropped"]:
            level, text = DiagnosticStatus.WARN, f"falling behind: dropped {new['dropped']} scans in the last second"
            self.node.get_logger().warning(text, throttle_duration_sec=5.0)
        if new["not trusted"] or new["refused"]:
            level, text = DiagnosticStatus.ERROR if new["refused"] else DiagnosticStatus.WARN, self._doubt
        elif not new["received"]:
            level, text = DiagnosticStatus.STALE, "no scans are coming"
        values = [KeyValue(key=name, value=str(count)) for name, count in counts.items()]
        status = DiagnosticStatus(level=level, name=self.node.get_name(), message=text, values=values)
        diagnostics = DiagnosticArray(status=[status])
        diagnostics.header.stamp = self.node.get_clock().now().to_msg()
        self._diagnostics.publish(diagnostics)


def main() -> None:
    """Runs the node until it is interrupted."""
    rclpy.init()
    try:
        node = _Node()
    except (TypeError, ValueError) as error:
        print(f"mcreg-ros: {error}", file=sys.stderr)
        sys.exit(2)
    try:
        rclpy.spin(node.node)
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    except Exception:
        if rclpy.ok():  # Otherwise a signal ended ROS in the middle of a call.
            raise
    finally:
        node.stop()
        rclpy.try_shutdown()


if __name__ == "__main__":
    main()
