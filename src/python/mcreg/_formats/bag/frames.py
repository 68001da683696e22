"""The tree of frames that a bag's transforms describe."""

import heapq
from contextlib import suppress

from ... import _core, _messages
from ..._arrays import Array
from .decoding import decode
from .part import Message
from .storage import Storage

TRANSFORMS = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
FIRST_NANOSECONDS = 10 * 10**9
"""Within this time, all that publish fixed transforms have spoken."""


class Frames:
    """Each frame keeps the first transform that is given for it. Those that may move are read only as far as needed."""

    def __init__(self, storage: Storage) -> None:
        self._tree = _core.FrameTree()
        topics = storage.of_type(*TRANSFORMS)
        for topic in (topic for topic in topics if "static" in topic.name):
            for _, message in storage.messages(topic):
                self._add(message, is_static=True)
        others = [storage.messages(topic) for topic in topics if "static" not in topic.name]
        self._rest = heapq.merge(*others, key=lambda pair: pair[0].received)
        self._start: int | None = None
        self._is_early = True

    def pose(self, frame: str, within: str, patient: bool = True) -> Array | None:
        """That of one frame in another, or None if nothing joins them. If not `patient`, only early ones count."""
        while (pose := self._tree.pose(frame, within)) is None:
            if not (frame and within and (patient or self._is_early) and self._read_next()):
                break
        return pose

    def moves(self, frame: str, within: str) -> bool:
        """Whether a joint between two frames moves early in the recording."""
        self._read_early_ones()
        return self._tree.moves(frame, within)

    def base_of(self, frame: str) -> str:
        self._read_early_ones()
        return self._tree.base_of(frame)

    def names(self) -> list[str]:
        return self._tree.names()

    def _read_early_ones(self) -> None:
        while self._is_early and self._read_next():
            pass

    def _read_next(self) -> bool:
        entry, message = next(self._rest, (None, None))
        if entry is None or message is None:
            return False
        self._start = entry.received if self._start is None else self._start
        self._is_early = entry.received < self._start + FIRST_NANOSECONDS
        self._add(message, is_static=False)
        return True

    def _add(self, message: Message, is_static: bool) -> None:
        with suppress(ValueError):
            _messages.add_transforms(self._tree, decode(message), is_static)
