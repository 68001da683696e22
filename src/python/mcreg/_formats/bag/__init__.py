"""Scans, wheel odometry and the IMU from a bag. One pass finds the times, and a second streams the scans."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from .. import _core, _messages
from .._arrays import Array, quaternion
from .decoding import decode, frame_id, stamp
from .frames import TRANSFORMS, Frames, matrix
from .recording import Imu, Recording
from .storage import Message, Storage, Topic

ODOMETRY = "nav_msgs/msg/Odometry"
IMU = "sensor_msgs/msg/Imu"


def _has_scans(topic: Topic) -> bool:
    if topic.type.endswith("/CustomMsg"):
        return "offset_time" in topic.definition or topic.type.startswith("livox")
    return topic.type in ("sensor_msgs/msg/PointCloud2", "sensor_msgs/msg/LaserScan")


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
    """One topic's scans, without those of the frames `skipped`. Going back starts the bag again."""

    def __init__(self, storage: Storage, topic: str, skipped: set[str]) -> None:
        self._storage, self._topic, self._skipped = storage, topic, skipped
        self._stream: Iterator[Message] | None = None
        self._next = 0

    def message(self, index: int) -> Any:
        if self._stream is None or index < self._next:
            self._stream = self._storage.messages(lambda topic: topic.name == self._topic and _has_scans(topic))
            self._next = 0
        for message in self._stream:
            if frame_id(message) in self._skipped:
                continue
            self._next += 1
            if self._next > index:
                return decode(message)
        self._stream = None
        raise ValueError(f"scan {index} is no longer in it")

    def read(self, index: int) -> _core.File:
        return _messages.to_file(self.message(index))


def _wheels(storage: Storage, given: str, sensor: str, notes: list[str]) -> list[list[float]]:
    """The sensor's poses: those of the odometry's child frame, times the way from there that TF first gives."""
    runs: dict[str, list[tuple[float, Array]]] = defaultdict(list)
    bases: dict[str, str] = {}
    frames = Frames()
    for message in storage.messages(lambda topic: topic.type in (ODOMETRY, *TRANSFORMS)):
        m = decode(message)
        if message.topic.type == ODOMETRY:
            runs[message.topic.name].append((stamp(message), matrix(m.pose.pose.position, m.pose.pose.orientation)))
            bases[message.topic.name] = m.child_frame_id.lstrip("/")
        else:
            frames.add(m)
    topic = _choose(given, {name: len(run) for name, run in runs.items()}, "odometry", "--wheels")
    mount = frames.pose(sensor, within=bases[topic])
    if mount is None:
        mount = np.eye(4)
        notes.append(
            f'no transform leads from "{bases[topic]}" to "{sensor}", so the sensor is taken to be at the former'
        )
    return [[time, *(pose @ mount)[:3, 3], *quaternion(pose @ mount)] for time, pose in runs[topic]]


def _first_pose(storage: Storage, frame: str, within: str) -> Array | None:
    """That of one frame in another, by the first transforms that join them."""
    frames = Frames()
    messages = storage.messages(lambda topic: topic.type in TRANSFORMS)
    while frame and within:
        if (pose := frames.pose(frame, within)) is not None or (message := next(messages, None)) is None:
            return pose
        frames.add(decode(message))
    return None


def _imu(storage: Storage, given: str, sensor: Callable[[], str]) -> Imu:
    runs: dict[str, list[list[float]]] = defaultdict(list)
    received: dict[str, list[float]] = defaultdict(list)
    own_frames: dict[str, str] = {}
    for message in storage.messages(lambda topic: topic.type == IMU):
        try:
            m = decode(message)
        except Exception:  # The scans are worth having without it.
            continue
        rate, force = m.angular_velocity, m.linear_acceleration
        row = [stamp(message), rate.x, rate.y, rate.z, force.x, force.y, force.z]
        # By ROS's convention, a covariance that starts with -1 marks a value that the IMU does not give.
        if math.hypot(*row[1:]) < 1e9 and m.angular_velocity_covariance[0] != -1:
            runs[message.topic.name].append(row)
            received[message.topic.name].append(message.received / 1e9)
            own_frames[message.topic.name] = m.header.frame_id
    if not given and len(runs) != 1:
        several = f"several topics have an IMU, so none is used; choose one with --imu: {', '.join(sorted(runs))}"
        return Imu(notes=[several] if runs else [])
    topic = _choose(given, {name: len(rows) for name, rows in runs.items()}, "an IMU", "--imu")
    rows, notes = runs[topic], []
    if len(rows) > 1 and len({row[0] for row in rows}) == 1:
        rows = [[time, *row[1:]] for time, row in zip(received[topic], rows, strict=True)]
        notes.append("the IMU's samples all have one stamp, so the times of their recording are used")

    return Imu(topic, sorted(rows), _first_pose(storage, own_frames[topic], sensor()), notes)


def _other_sensors(frames: list[str]) -> set[str]:
    """If several sensors publish in turn on one topic, the frames of all but the one with the most scans."""
    counts = Counter(frames)
    changes = sum(a != b for a, b in pairwise(frames))
    if changes < len(counts):  # Each name has one stretch of the recording, as when a driver was renamed.
        return set()
    return set(counts) - {counts.most_common(1)[0][0]}


def load(path: Path, given: str, wheel_topic: str) -> Recording:
    storage = Storage(path)
    clocks: dict[str, list[tuple[float, float, str]]] = defaultdict(list)

    for message in storage.messages(_has_scans):
        clocks[message.topic.name].append((stamp(message), message.received / 1e9, frame_id(message)))
    if storage.damaged and not clocks:
        raise ValueError("it is cut short or broken before its first scan")
    topic = _choose(given, {name: len(times) for name, times in clocks.items()}, "scans", "--topic")
    skipped = _other_sensors([frame for _, _, frame in clocks[topic]])
    kept = [scan for scan in clocks[topic] if scan[2] not in skipped]
    stamps, received = [scan[0] for scan in kept], [scan[1] for scan in kept]

    notes = [
        f"{name} is cut short or broken: the {len(stamps)} scans that can be read are used"
        for name in sorted(storage.damaged)
    ]
    if skipped:
        notes.append(
            f'several sensors publish on {topic}: the scans of "{kept[0][2]}" are used, '
            + "and those of "
            + ", ".join(f'"{frame}"' for frame in sorted(skipped))
            + " are not"
        )
    if len(stamps) > 1 and len(set(stamps)) == 1:
        stamps = received
        notes.append("the scans all have one stamp, so the times of their recording are used")
    scans = _Scans(storage, topic, skipped)
    wheels = _wheels(storage, wheel_topic, scans.message(0).header.frame_id, notes) if wheel_topic else []

    def imu(imu_topic: str) -> Imu:
        return _imu(storage, imu_topic, lambda: _Scans(storage, topic, skipped).message(0).header.frame_id)

    return Recording(len(stamps), scans.read, stamps, wheels, notes, imu, received)
