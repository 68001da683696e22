"""When each message of a topic was measured, and the numbers of the small ones."""

import math
import struct
from array import array
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from ..._arrays import Array
from .decoding import HEADER_SIZE, Cursor
from .part import Entry, Topic
from .storage import Storage

ODOMETRY = "nav_msgs/msg/Odometry"
IMU = "sensor_msgs/msg/Imu"

Values = tuple[str, tuple[float, ...]] | None
"""The frame that a message speaks of, and its numbers; None if they are of no use."""


def imu_values(cursor: Cursor) -> Values:
    """Three angular rates and three accelerations."""
    numbers = cursor.numbers("d", 28)
    values = numbers[13:16] + numbers[25:28]
    # By ROS's convention, a covariance that starts with -1 marks a value that the IMU does not give.
    return (cursor.frame, values) if math.hypot(*values) < 1e9 and numbers[16] != -1 else None


def odometry_values(cursor: Cursor) -> Values:
    """A position and a quaternion. A node may start with none."""
    child, values = cursor.text().lstrip("/"), cursor.numbers("d", 7)
    return (child, values) if math.hypot(*values) < 1e12 and math.hypot(*values[3:]) > 1e-6 else None


PARSERS: dict[str, Callable[[Cursor], Values]] = {IMU: imu_values, ODOMETRY: odometry_values}


@dataclass(eq=False)
class Track:
    """A topic's messages that can be read. Large ones have their entries, and small ones a row of values."""

    topic: Topic
    stamps: Array
    received: Array
    frames: list[str]
    entries: list[Entry]
    values: Array
    notes: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.stamps)

    def only(self, kept: list[int]) -> "Track":
        frames, entries = [self.frames[i] for i in kept], [self.entries[i] for i in kept]
        return Track(self.topic, self.stamps[kept], self.received[kept], frames, entries, self.values, self.notes)


@dataclass
class _Found:
    ranks: "array[int]" = field(default_factory=lambda: array("q"))
    rows: "array[float]" = field(default_factory=lambda: array("d"))
    frames: list[str] = field(default_factory=list)

    def add(self, storage: Storage, entry: Entry, rank: int) -> None:
        parse = PARSERS.get(entry.topic.type)
        try:
            cursor = Cursor(storage.read(entry, None if parse else HEADER_SIZE))
            parsed = parse(cursor) if parse else (cursor.frame, ())
        except (ValueError, struct.error):
            return
        if parsed is not None:
            self.ranks.append(rank)
            self.rows.extend((cursor.stamp, entry.received / 1e9, *parsed[1]))
            self.frames.append(self.frames[-1] if self.frames[-1:] == [parsed[0]] else parsed[0])

    def track(self, topic: Topic, entries: list[Entry]) -> Track:
        order = np.argsort(self.ranks)
        rows = np.array(self.rows).reshape(len(order), -1)[order] if len(order) else np.empty((0, 2))
        kept = [] if topic.type in PARSERS else [entries[self.ranks[i]] for i in order]
        track = Track(topic, rows[:, 0], rows[:, 1], [self.frames[i] for i in order], kept, rows[:, 2:])
        if len(track) > 1 and np.ptp(track.stamps) == 0:
            track.stamps = track.received
            track.notes.append(
                f"the messages of {topic.name} all have one stamp, so the times of their recording are used"
            )
        return track


def read_tracks(storage: Storage, topics: Iterable[Topic]) -> dict[Topic, Track]:
    """All in one pass from front to back, so that a compressed chunk is unpacked once."""
    entries = {topic: storage.entries(topic) for topic in topics}
    found = {topic: _Found() for topic in entries}
    for entry, rank in sorted((entry, rank) for run in entries.values() for rank, entry in enumerate(run)):
        found[entry.topic].add(storage, entry, rank)
    return {topic: found[topic].track(topic, entries[topic]) for topic in entries}
