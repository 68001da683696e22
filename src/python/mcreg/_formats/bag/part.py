"""What the three kinds of file in a bag have in common."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Protocol

import zstandard

SPARE_DISK = 4 << 30
"""Bytes of the temporary folder that are left free, if what was unpacked can be unpacked again."""


class Topic(NamedTuple):
    name: str
    type: str
    """As in ROS 2, such as sensor_msgs/msg/LaserScan."""
    ros1: bool


class Entry(NamedTuple):
    """Where a message is. Entries sort in the order of the files."""

    part: int
    chunk: int
    offset: int
    received: int
    """In nanoseconds."""
    topic: Topic


class Message(NamedTuple):
    topic: Topic
    data: bytes
    definition: str
    """The type's .msg text, if the bag has it."""


class Part(Protocol):
    """One file of a bag."""

    counts: dict[Topic, int]
    definitions: dict[Topic, str]
    damaged: bool
    compressed: bool

    def places(self, topic: Topic) -> Iterator[tuple[int, int, int]]:
        """The chunk, the offset and the time of recording, for each message."""

    def read(self, chunk: int, offset: int, limit: int | None) -> bytes:
        """A message, or its first `limit` bytes. Raises ValueError."""

    def release(self) -> None:
        """Lets go of the file and of what is cached, until the next read."""


def topic_of(name: str, type: str, ros1: bool) -> Topic:
    return Topic(name, type if "/msg/" in type else type.replace("/", "/msg/"), ros1)


def _remove(path: Path, owner: int) -> None:
    if os.getpid() == owner:
        path.unlink(missing_ok=True)


class Source:
    """A file's bytes. It has no position of its own, so processes that share it after a fork do not move each other."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        self._given = path.absolute()
        self._unpacked: Path | None = None
        self._descriptor = -1
        self._close: weakref.finalize[..., Source] | None = None
        self.size = self.path().stat().st_size

    def path(self) -> Path:
        """Of the plain file."""
        if self._given.suffix != ".zstd":
            return self._given
        if self._unpacked is None or not self._unpacked.exists():
            with tempfile.NamedTemporaryFile(prefix="mcreg-", delete=False) as file:
                weakref.finalize(self, _remove, Path(file.name), os.getpid())
                with zstandard.open(self._given, "rb") as packed, suppress(zstandard.ZstdError):
                    shutil.copyfileobj(packed, file)  # What is missing of a broken one shows later.
            self._unpacked = Path(file.name)
        return self._unpacked

    def read(self, start: int, count: int) -> bytes:
        if self._descriptor < 0:
            self._descriptor = os.open(self.path(), os.O_RDONLY)
            self._close = weakref.finalize(self, os.close, self._descriptor)
        return os.pread(self._descriptor, min(count, self.size - start), start) if start < self.size else b""

    def release(self) -> None:
        if self._close is not None:
            self._close()
        self._descriptor = -1
        if self._unpacked is not None and shutil.disk_usage(self._unpacked.parent).free < SPARE_DISK + self.size:
            self._unpacked.unlink(missing_ok=True)
