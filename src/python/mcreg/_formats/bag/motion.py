"""Wheel odometry and the IMU."""

import struct
from contextlib import suppress
from itertools import islice

import numpy as np

from ..._arrays import pose_matrix, quaternion
from ..recording import Imu
from .choice import choose
from .clocks import Clock
from .decoding import Cursor
from .frames import Frames
from .part import Topic
from .storage import Storage
from .tracks import IMU, Track, imu_values, read_tracks


def wheel_poses(track: Track, clock: Clock, frames: Frames, sensor: str, notes: list[str]) -> list[list[float]]:
    """The sensor's poses: those of the odometry's child frame, times the way from there that TF first gives."""
    if len(track) == 0:
        raise ValueError(f"--wheels cannot be {track.topic.name}: none of its poses is valid")
    base = track.frames[-1]
    mount = frames.pose(sensor, within=base)
    if mount is None:
        mount = np.eye(4)
        notes.append(f'no transform leads from "{base}" to "{sensor}", so the sensor is taken to be at the former')
    poses = (pose_matrix(row[:3], row[3:]) @ mount for row in track.values)
    return [
        [time, *pose[:3, 3], *quaternion(pose)] for time, pose in zip(clock.stamps_of(track, notes), poses, strict=True)
    ]


def imu_topics(storage: Storage) -> list[Topic]:
    """Those with angular rates, if there is a choice: a camera may have its accelerometer on a topic of its own."""

    def has_rates(topic: Topic) -> bool:
        for _, message in islice(storage.messages(topic), 1000):
            with suppress(struct.error):
                if imu_values(Cursor(message)) is not None:
                    return True
        return False

    topics = storage.of_type(IMU)
    return topics if len(topics) == 1 else [topic for topic in topics if has_rates(topic)]


def read_imu(storage: Storage, given: str, known: dict[Topic, Track], clock: Clock, frames: Frames, sensor: str) -> Imu:
    """`known` has the topics that have been read."""
    topics = imu_topics(storage)
    if not given and len(topics) != 1:
        names = ", ".join(topic.name for topic in topics)
        return Imu(
            notes=[f"several topics have an IMU, so none is used; choose one with --imu: {names}"] if topics else []
        )
    topic = choose(storage, given, topics, "an IMU", "--imu")
    track = known[topic] if topic in known else read_tracks(storage, [topic])[topic]
    if len(track) == 0:
        if given:
            raise ValueError(f"--imu cannot be {given}: none of its samples has valid angular rates")
        return Imu(notes=[f"{topic.name} is not used: none of its samples has valid angular rates"])
    notes: list[str] = []
    rows = np.column_stack([clock.stamps_of(track, notes), track.values])
    pose = frames.pose(track.frames[-1], sensor) if track.frames[-1] and sensor else None
    return Imu(topic.name, rows[np.lexsort(rows.T[::-1])], pose, notes)
