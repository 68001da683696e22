"""ROS's messages, as rclpy, rospy and rosbags give them: known by their members."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _core
from ._arrays import Array

# PointField's numbers.
DATATYPES = {"i1": 1, "u1": 2, "i2": 3, "u2": 4, "i4": 5, "u4": 6, "f4": 7, "f8": 8, "i8": 9, "u8": 10, "b1": 11}
LIVOX_POINT = np.dtype([("x", "f4"), ("y", "f4"), ("z", "f4"), ("reflectivity", "u1"), ("offset_time", "u4")])


def fields_of(dtype: np.dtype[Any]) -> list[tuple[str, int, int, int]]:
    """Name, offset, datatype and count, for each field of a structured type that holds numbers."""
    fields = []
    for name, (member, offset, *_) in (dtype.fields or {}).items():
        if datatype := DATATYPES.get(member.base.str[1:]):
            fields.append((name, offset, datatype, member.itemsize // member.base.itemsize))
    return [field for field in fields if field[3] > 0]


def records_to_file(records: Array, name: str, viewpoint: Array) -> _core.File:
    """A copy of a structured array. `name` is that of its format."""
    data = np.ascontiguousarray(records)
    file = _core.File.from_points(fields_of(data.dtype), len(data), 1, data.itemsize, 0, False, data)
    file.label(name, viewpoint)
    return file


def is_scan(message: object) -> bool:
    return any(hasattr(message, member) for member in ("point_step", "angle_increment", "timebase"))


def seconds(message: Any) -> float:
    stamp = message.header.stamp
    return float(stamp.sec + stamp.nanosec / 1e9 if hasattr(stamp, "nanosec") else stamp.to_sec())


def pose_numbers(position: Any, rotation: Any) -> list[float]:
    return [position.x, position.y, position.z, rotation.x, rotation.y, rotation.z, rotation.w]


def add_transforms(tree: _core.FrameTree | _core.Robot, message: Any, is_static: bool) -> None:
    """From a TFMessage."""
    for t in message.transforms:
        pose = pose_numbers(t.transform.translation, t.transform.rotation)
        tree.add(t.header.frame_id, t.child_frame_id, pose, None if is_static else seconds(t))


def to_file(m: Any) -> _core.File:
    """From a PointCloud2, a LaserScan or Livox's CustomMsg."""
    if hasattr(m, "point_step"):
        fields = [(f.name, f.offset, f.datatype, f.count) for f in m.fields]
        return _core.File.from_points(fields, m.width, m.height, m.point_step, m.row_step, bool(m.is_bigendian), m.data)
    if hasattr(m, "angle_increment"):
        ranges, intensities = (np.asarray(values, float).tolist() for values in (m.ranges, m.intensities))
        return _core.File.from_beams(
            m.angle_min, m.angle_increment, m.time_increment, m.range_min, m.range_max, ranges, intensities
        )
    points = np.array([(p.x, p.y, p.z, p.reflectivity, p.offset_time) for p in m.points], LIVOX_POINT)
    return records_to_file(points, "Livox CustomMsg", np.eye(4))
