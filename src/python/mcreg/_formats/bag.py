"""Scans and wheel odometry from a bag. One pass finds the times, and a second streams the scans."""

import struct
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

from .. import _core, _messages
from .._arrays import Array, pose_matrix, quaternion
from .recording import Recording
from .storage import Message, Storage, Topic

ODOMETRY = "nav_msgs/msg/Odometry"
TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
# Livox's, for a bag from before ROS 2 Iron, which does not carry its types.
LIVOX = {
    "CustomPoint": "uint32 offset_time,float32 x,float32 y,float32 z,uint8 reflectivity,uint8 tag,uint8 line",
    "CustomMsg": "std_msgs/Header header,uint64 timebase,uint32 point_num,uint8 lidar_id,uint8[3] rsvd,"
    "CustomPoint[] points",
}


def _has_scans(topic: Topic) -> bool:
    if topic.type.endswith("/CustomMsg"):
        return "offset_time" in topic.definition or topic.type.startswith("livox")
    return topic.type in ("sensor_msgs/msg/PointCloud2", "sensor_msgs/msg/LaserScan")


@cache
def _typestore(topic: Topic) -> Any:
    store = get_typestore(Stores.ROS1_NOETIC if topic.ros1 else Stores.ROS2_HUMBLE)
    if topic.type not in store.types:
        package = topic.type.rpartition("/")[0]
        own = {f"{package}/{name}": text.replace(",", "\n") for name, text in LIVOX.items()}
        for name, text in ({topic.type: topic.definition} if topic.definition else own).items():
            store.register({k: v for k, v in get_types_from_msg(text, name).items() if k not in store.types})
    return store


def _decode(message: Message) -> Any:
    store = _typestore(message.topic)
    return (store.deserialize_ros1 if message.topic.ros1 else store.deserialize_cdr)(message.data, message.topic.type)


def _stamp(message: Message) -> float:
    """The header's, without decoding the points: it follows ROS 1's counter, or CDR's mark of the byte order."""
    if len(message.data) < 12:
        return message.received / 1e9
    big_endian = not message.topic.ros1 and message.data[1] == 0
    seconds, nanoseconds = struct.unpack_from(">II" if big_endian else "<II", message.data, 4)
    return float(seconds + nanoseconds / 1e9)


def _choose(given: str, counts: dict[str, int], what: str, flag: str) -> str:
    if not given and len(counts) == 1:
        return next(iter(counts))
    for name in counts:
        if given and name.lstrip("/") == given.lstrip("/"):
            return name
    listed = ", ".join(f"{name} ({count})" for name, count in sorted(counts.items()))
    if not counts:
        raise ValueError(f"no topic has {what}" + (f", so {flag} cannot be {given}" if given else ""))
    if given:
        raise ValueError(f"{flag} cannot be {given}; the topics with {what} are {listed}")
    raise ValueError(f"several topics have {what}; choose one with {flag}: {listed}")


class _Scans:
    """One topic's scans. Going back starts the bag again."""

    def __init__(self, storage: Storage, topic: str) -> None:
        self._storage, self._topic = storage, topic
        self._stream: Iterator[Message] | None = None
        self._next = 0

    def message(self, index: int) -> Any:
        if self._stream is None or index < self._next:
            self._stream = self._storage.messages(lambda topic: topic.name == self._topic and _has_scans(topic))
            self._next = 0
        for message in self._stream:
            self._next += 1
            if self._next > index:
                return _decode(message)
        self._stream = None
        raise ValueError(f"scan {index} is no longer in it")

    def read(self, index: int) -> _core.File:
        return _messages.to_file(self.message(index))


def _matrix(position: Any, rotation: Any) -> Array:
    return pose_matrix([position.x, position.y, position.z], [rotation.x, rotation.y, rotation.z, rotation.w])


def _wheels(storage: Storage, given: str, sensor: str, notes: list[str]) -> list[list[float]]:
    """The sensor's poses: those of the odometry's child frame, times the way from there that TF first gives."""
    runs: dict[str, list[tuple[float, Array]]] = defaultdict(list)
    bases: dict[str, str] = {}
    parents: dict[str, tuple[str, Array]] = {}
    for message in storage.messages(lambda topic: topic.type in (ODOMETRY, *TRANSFORMS)):
        m = _decode(message)
        if message.topic.type == ODOMETRY:
            runs[message.topic.name].append((_stamp(message), _matrix(m.pose.pose.position, m.pose.pose.orientation)))
            bases[message.topic.name] = m.child_frame_id.lstrip("/")
            continue
        for t in m.transforms:
            if (child := t.child_frame_id.lstrip("/")) not in parents:
                parents[child] = t.header.frame_id.lstrip("/"), _matrix(t.transform.translation, t.transform.rotation)
    topic = _choose(given, {name: len(run) for name, run in runs.items()}, "odometry", "--wheels")

    def to_root(frame: str) -> tuple[str, Array]:
        pose = np.eye(4)
        for _ in parents:  # No further, should the frames form a ring.
            if frame in parents:
                frame, pose = parents[frame][0], parents[frame][1] @ pose
        return frame, pose

    (base_root, base), (sensor_root, mounted) = to_root(bases[topic]), to_root(sensor.lstrip("/"))
    mount = np.linalg.inv(base) @ mounted if base_root == sensor_root else np.eye(4)
    if base_root != sensor_root:
        notes.append(
            f'no transform leads from "{bases[topic]}" to "{sensor}", so the sensor is taken to be at the former'
        )
    return [[time, *(pose @ mount)[:3, 3], *quaternion(pose @ mount)] for time, pose in runs[topic]]


def load(path: Path, given: str, wheel_topic: str) -> Recording:
    storage = Storage(path)
    clocks: dict[str, list[tuple[float, float]]] = defaultdict(list)

    for message in storage.messages(_has_scans):
        clocks[message.topic.name].append((_stamp(message), message.received / 1e9))
    if storage.damaged and not clocks:
        raise ValueError("it is cut short or broken before its first scan")
    topic = _choose(given, {name: len(times) for name, times in clocks.items()}, "scans", "--topic")
    stamps, received = (list(times) for times in zip(*clocks[topic], strict=True))

    notes = [
        f"{name} is cut short or broken: the {len(stamps)} scans that can be read are used"
        for name in sorted(storage.damaged)
    ]
    if len(stamps) > 1 and len(set(stamps)) == 1:
        stamps = received
        notes.append("the scans all have one stamp, so the times of their recording are used")
    scans = _Scans(storage, topic)
    wheels = _wheels(storage, wheel_topic, scans.message(0).header.frame_id, notes) if wheel_topic else []
    return Recording(len(stamps), scans.read, stamps, wheels, notes)
