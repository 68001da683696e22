"""The tree of frames that a bag's transforms describe."""

import heapq
from contextlib import suppress

import numpy as np

from ..._arrays import Array, pose_matrix
from .decoding import decode
from .part import Message
from .storage import Storage

TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
FIRST_NANOSECONDS = 10 * 10**9
"""Within this time, all that publish fixed transforms have spoken."""
BASE_NAMES = ("base_link", "base_footprint", "base", "body")


class Frames:
    """Each frame keeps the first transform that is given for it. Those that may move are read only as far as needed."""

    def __init__(self, storage: Storage) -> None:
        self._storage = storage
        self._parents: dict[str, tuple[str, Array]] = {}
        self._moving: set[str] = set()
        topics = storage.of_type(*TRANSFORMS)
        for topic in (topic for topic in topics if "static" in topic.name):
            for _, message in storage.messages(topic):
                self._add(message, may_move=False)
        others = [storage.messages(topic) for topic in topics if "static" not in topic.name]
        self._rest = heapq.merge(*others, key=lambda pair: pair[0].received)
        self._start: int | None = None
        self._is_early = True

    def pose(self, frame: str, within: str, patient: bool = True) -> Array | None:
        """That of one frame in another; None if no transforms join them. If not `patient`, only early ones count."""
        frame, within = frame.lstrip("/"), within.lstrip("/")
        while (path := self._path(frame, within)) is None:
            if not (frame and within and (patient or self._is_early) and self._read_next()):
                return None
        up, down = (self._pose_along(steps) for steps in path)
        return np.asarray(np.linalg.inv(down) @ up)

    def moves(self, frame: str, within: str) -> bool:
        """Whether a joint between two frames moves early in the recording."""
        while self._is_early and self._read_next():
            pass
        up, down = self._path(frame.lstrip("/"), within.lstrip("/")) or ([], [])
        return not self._moving.isdisjoint(up + down)

    def base_of(self, frame: str) -> str:
        """The robot's own frame: one with a usual name, or else the highest that the frame is fixed to."""
        for name in BASE_NAMES:
            if self.pose(frame, name, patient=False) is not None:
                return name
        return next(name for name in reversed(self._ancestors(frame)) if not self.moves(frame, name))

    def names(self) -> list[str]:
        return sorted(self._parents.keys() | {parent for parent, _ in self._parents.values()})

    def _read_next(self) -> bool:
        entry, message = next(self._rest, (None, None))
        if entry is None or message is None:
            return False
        self._start = entry.received if self._start is None else self._start
        self._is_early = entry.received < self._start + FIRST_NANOSECONDS
        self._add(message, may_move=True)
        return True

    def _add(self, message: Message, may_move: bool) -> None:
        with suppress(ValueError):
            for t in decode(message).transforms:
                child, shift, turn = t.child_frame_id.lstrip("/"), t.transform.translation, t.transform.rotation
                values = [shift.x, shift.y, shift.z, turn.x, turn.y, turn.z, turn.w]
                # A node may start with no rotation at all.
                if child in self._moving or not any(values[3:]) or not np.isfinite(values).all():
                    continue
                pose = pose_matrix(values[:3], values[3:])
                first = self._parents.setdefault(child, (t.header.frame_id.lstrip("/"), pose))[1]
                if may_move and np.abs(pose - first).max() > 0.01:
                    self._moving.add(child)

    def _ancestors(self, frame: str) -> list[str]:
        """The frame first. They end where the frames form a ring."""
        line = [frame]
        while line[-1] in self._parents and self._parents[line[-1]][0] not in line:
            line.append(self._parents[line[-1]][0])
        return line

    def _path(self, frame: str, within: str) -> tuple[list[str], list[str]] | None:
        """The frames from each of the two up to the first that they share, without that one."""
        up, down = self._ancestors(frame), self._ancestors(within)
        shared = next((name for name in up if name in down), None)
        return None if shared is None else (up[: up.index(shared)], down[: down.index(shared)])

    def _pose_along(self, steps: list[str]) -> Array:
        pose = np.eye(4)
        for name in steps:
            pose = self._parents[name][1] @ pose
        return pose
