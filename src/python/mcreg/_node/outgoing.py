"""The messages that the node publishes."""

import math
from typing import Any, NamedTuple

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from .._arrays import Array
from .._cloud import Cloud
from .._messages import fields_of


class FramePose(NamedTuple):
    """As the library gives it: a position and a quaternion, and a covariance in ROS's order."""

    parent: str
    child: str
    time: float
    numbers: list[float]
    covariance: Array


def _fill(position: Any, rotation: Any, numbers: list[float]) -> None:
    position.x, position.y, position.z, rotation.x, rotation.y, rotation.z, rotation.w = numbers


def _fill_pose(message: Any, pose: FramePose, stamp: Any) -> Any:
    message.header = Header(stamp=stamp, frame_id=pose.parent)
    _fill(message.pose.pose.position, message.pose.pose.orientation, pose.numbers)
    message.pose.covariance = pose.covariance.ravel()
    return message


def pose_message(pose: FramePose, stamp: Any) -> Any:
    return _fill_pose(PoseWithCovarianceStamped(), pose, stamp)


def odometry_message(pose: FramePose, twist: Array, covariance: Array, stamp: Any) -> Any:
    message = _fill_pose(Odometry(child_frame_id=pose.child), pose, stamp)
    linear, angular = message.twist.twist.linear, message.twist.twist.angular
    linear.x, linear.y, linear.z, angular.x, angular.y, angular.z = twist.tolist()
    message.twist.covariance = covariance.ravel()
    return message


def transform_message(pose: FramePose, stamp: Any, scan_time: float) -> Any:
    """`stamp` is the scan's. It has more digits than a float holds."""
    seconds, nanoseconds = divmod(stamp.sec * 10**9 + stamp.nanosec + round(1e9 * (pose.time - scan_time)), 10**9)
    header = Header(stamp=Time(sec=seconds, nanosec=nanoseconds), frame_id=pose.parent)
    message = TransformStamped(header=header, child_frame_id=pose.child)
    _fill(message.transform.translation, message.transform.rotation, pose.numbers)
    return message


def cloud_message(cloud: Cloud, header: Any) -> Any:
    arrays = dict(zip("xyz", cloud.xyz.T.astype("f4"), strict=True))
    if cloud.rgb is not None:
        rgb = np.rint(255 * np.nan_to_num(cloud.rgb, nan=0.5).clip(0, 1)).astype("u4")
        arrays["rgb"] = (rgb[:, 0] << 16 | rgb[:, 1] << 8 | rgb[:, 2]).view("f4")
    if cloud.intensity is not None:
        arrays["intensity"] = cloud.intensity.astype("f4")
    records = np.rec.fromarrays(list(arrays.values()), dtype=[(name, "f4") for name in arrays])
    fields = [PointField(name=n, offset=o, datatype=d, count=c) for n, o, d, c in fields_of(records.dtype)]
    message = PointCloud2(header=header, height=1, width=len(records), fields=fields, is_dense=True)
    message.point_step, message.row_step = records.itemsize, records.nbytes
    message.data.frombytes(records.tobytes())
    return message


def grid_message(grid: tuple[Array, float, float, float, float], header: Any) -> Any:
    cells, resolution, x, y, yaw = grid
    message = OccupancyGrid(header=header)
    info = message.info
    info.map_load_time, info.resolution = header.stamp, resolution
    info.height, info.width = cells.shape
    _fill(info.origin.position, info.origin.orientation, [x, y, 0.0, 0.0, 0.0, math.sin(yaw / 2), math.cos(yaw / 2)])
    message.data.frombytes(cells.tobytes())
    return message
