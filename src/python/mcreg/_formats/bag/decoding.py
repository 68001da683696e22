"""From a bag's bytes to messages. rosbags does it, except where an object for each point or sample would be slow."""

from __future__ import annotations

import struct
from functools import cache
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from ... import _core, _messages
from .part import Message

HEADER_SIZE = 300
"""Bytes that hold a message's stamp and frame."""

# For bags that do not carry their types, such as those from before ROS 2 Iron.
TRANSFORMS = "geometry_msgs/TransformStamped[] transforms"
LIVOX = "std_msgs/Header header,uint64 timebase,uint32 point_num,uint8 lidar_id,uint8[3] rsvd,CustomPoint[] points"
LIVOX_POINT = "uint32 offset_time,float32 x,float32 y,float32 z,uint8 reflectivity,uint8 tag,uint8 line"


@cache
def _typestore(ros1: bool) -> Any:
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    for name in {"tf2_msgs/msg/TFMessage", "tf/msg/tfMessage"} - store.types.keys():
        store.register(get_types_from_msg(TRANSFORMS, name))
    return store


def decode(message: Message) -> Any:
    """Raises ValueError."""
    store = _typestore(message.topic.ros1)
    try:
        return (store.deserialize_ros1 if message.topic.ros1 else store.deserialize_cdr)(
            message.data, message.topic.type
        )
    except Exception as error:  # It fails wherever the bytes lead it.
        raise ValueError(f"the message is not a whole {message.topic.type}") from error


class Cursor:
    """Reads a message's members in turn, starting with its header. Raises struct.error.

    ROS 1 packs them. CDR has four bytes that name the byte order, and from there on aligns each number to its size.
    """

    def __init__(self, message: Message) -> None:
        self._data, self._ros1 = message.data, message.topic.ros1
        self.order = "<" if self._ros1 or message.data[1:2] != b"\0" else ">"
        self.at = 4
        seconds, nanoseconds = self.numbers("I", 2)
        self.stamp: float = seconds + nanoseconds / 1e9
        self.frame = self.text().lstrip("/")

    def align(self, size: int) -> None:
        self.at += 0 if self._ros1 else -(self.at - 4) % size

    def numbers(self, code: str, count: int = 1) -> tuple[Any, ...]:
        size = struct.calcsize(code)
        self.align(size)
        self.at += size * count
        return struct.unpack_from(f"{self.order}{count}{code}", self._data, self.at - size * count)

    def text(self) -> str:
        (length,) = self.numbers("I")
        self.at += length
        return self._data[self.at - length : self.at][:256].rstrip(b"\0").decode(errors="replace")


@cache
def _livox_layout(type: str, definition: str, ros1: bool) -> tuple[list[tuple[int, int]], np.dtype[Any]]:
    """The size and the count of each member between the header and the points, and the type of a point."""
    point = type.rpartition("/")[0] + "/CustomPoint"
    types = get_types_from_msg(LIVOX_POINT.replace(",", "\n"), point)
    types |= get_types_from_msg(definition or LIVOX.replace(",", "\n"), type)
    between: list[tuple[int, int]] = []
    for _, (node, detail) in types[type][1][1:]:
        if node.name == "SEQUENCE":
            members = [(name, base[0]) for name, (_, base) in types[detail[0][1]][1]]
            return between, np.dtype(members, align=not ros1)
        base, count = (detail[0][1], detail[1]) if node.name == "ARRAY" else (detail, 1)
        between.append((np.dtype(base[0]).itemsize, count))
    raise ValueError(f"{type} has no points")


def _livox_file(message: Message) -> _core.File:
    between, point = _livox_layout(message.topic.type, message.definition, message.topic.ros1)
    try:
        cursor = Cursor(message)
        for size, count in between:
            cursor.align(size)
            cursor.at += size * count
        (count,) = cursor.numbers("I")
    except struct.error as error:
        raise ValueError(f"the message is not a whole {message.topic.type}") from error
    fields = {field[0]: field for field in _messages.fields_of(point)}
    wanted = [fields[name] for name in _messages.LIVOX_POINT.names or () if name in fields]
    data = message.data[cursor.at :] + bytes(point.alignment - 1)  # The last point has no padding.
    file = _core.File.from_points(wanted, count, 1, point.itemsize, 0, cursor.order == ">", data)
    file.label("Livox CustomMsg", np.eye(4))
    return file


def scan_of(message: Message) -> _core.File:
    """From a PointCloud2, a LaserScan or Livox's CustomMsg. Raises ValueError."""
    return _livox_file(message) if message.topic.type.endswith("/CustomMsg") else _messages.to_file(decode(message))
