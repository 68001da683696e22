"""The messages in a bag's files, still as bytes: by the index where there is one, and else front to back."""

import bz2
import errno
import io
import re
import shutil
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from typing import BinaryIO, NamedTuple

import lz4.frame
import zstandard
from mcap.reader import NonSeekingReader, SeekingReader
from rosbags import rosbag1, rosbag2
from rosbags.rosbag1.reader import Header, RecordType, read_bytes, read_uint32

from . import BAG_PARTS

ZSTD_START = b"\x28\xb5\x2f\xfd"


class Topic(NamedTuple):
    name: str
    type: str
    """As in ROS 2, such as sensor_msgs/msg/LaserScan."""
    ros1: bool
    definition: str
    """The type's .msg text, if the bag has it."""


class Message(NamedTuple):
    topic: Topic
    received: int
    """In nanoseconds."""
    data: bytes


Wanted = Callable[[Topic], bool]
Source = Callable[[Path, Wanted], Iterator[Message]]


def _topic(name: str, type: str, ros1: bool, definition: str = "") -> Topic:
    return Topic(
        name, type if "/msg/" in type else type.replace("/", "/msg/"), ros1, "" if "IDL: " in definition else definition
    )


def _by_rosbags(path: Path, wanted: Wanted, ros1: bool) -> Iterator[Message]:
    with (rosbag1 if ros1 else rosbag2).Reader(path) as reader:
        topics = {c.id: _topic(c.topic, c.msgtype, ros1, c.msgdef.data) for c in reader.connections}
        if connections := [c for c in reader.connections if wanted(topics[c.id])]:
            for connection, received, data in reader.messages(connections):
                yield Message(topics[connection.id], received, data)


def _by_mcap(path: Path, wanted: Wanted, indexed: bool) -> Iterator[Message]:
    with path.open("rb") as file:
        reader = SeekingReader(file) if indexed else NonSeekingReader(file)
        summary = reader.get_summary() if indexed else None
        if indexed and not (summary and summary.chunk_indexes):
            raise LookupError("no index")  # Its reader would sort the whole file in memory.
        for schema, channel, message in reader.iter_messages(log_time_order=indexed):
            if schema and channel.message_encoding in ("ros1", "cdr"):
                topic = _topic(channel.topic, schema.name, channel.message_encoding == "ros1", schema.data.decode())
                if wanted(topic):
                    yield Message(topic, message.log_time, message.data)


def _walk_ros1(file: BinaryIO, end: int, topics: dict[int, Topic]) -> Iterator[Message]:
    """rosbags opens no bag without its index, but lends its reader of records."""
    while file.tell() < end:
        header = Header.read(file)
        kind, size = header.get_uint8("op"), read_uint32(file)
        if kind == RecordType.CHUNK:
            if (compression := header.get_string("compression")) != "none":  # Else its records follow as they are.
                unpacker = bz2.BZ2Decompressor() if compression == "bz2" else lz4.frame.LZ4FrameDecompressor()
                chunk = unpacker.decompress(file.read(size or -1))  # A chunk that was never closed has no size.
                yield from _walk_ros1(io.BytesIO(chunk), len(chunk), topics)
        elif kind == RecordType.CONNECTION:
            file.seek(-4, io.SEEK_CUR)
            about = Header.read(file)
            type, definition = about.get_string("type"), about.get_string("message_definition")
            topics[header.get_uint32("conn")] = _topic(header.get_string("topic"), type, True, definition)
        elif kind == RecordType.MSGDATA:
            yield Message(topics[header.get_uint32("conn")], header.get_time("time"), read_bytes(file, size))
        else:
            file.seek(size, io.SEEK_CUR)


def _salvage_ros1(path: Path, wanted: Wanted) -> Iterator[Message]:
    with path.open("rb") as file:
        file.readline()
        yield from (message for message in _walk_ros1(file, path.stat().st_size, {}) if wanted(message.topic))
    raise EOFError("it has no index")


def _salvage_sqlite(path: Path, wanted: Wanted) -> Iterator[Message]:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?immutable=1", uri=True, check_same_thread=False)) as db:
        db.execute("PRAGMA writable_schema = ON")  # With this, SQLite opens a file that is shorter than it claims.
        topics = {key: _topic(name, type, False) for key, name, type in db.execute("SELECT id, name, type FROM topics")}
        for key, received, data in db.execute("SELECT topic_id, timestamp, data FROM messages ORDER BY id"):
            if wanted(topics[key]):
                yield Message(topics[key], received, data)


SOURCES: dict[bytes, tuple[Source, Source]] = {
    b"#ROS": (lambda path, wanted: _by_rosbags(path, wanted, ros1=True), _salvage_ros1),
    b"SQLi": (lambda path, wanted: _by_rosbags(path, wanted, ros1=False), _salvage_sqlite),
    b"\x89MCA": (
        lambda path, wanted: _by_mcap(path, wanted, indexed=True),
        lambda path, wanted: _by_mcap(path, wanted, indexed=False),
    ),
}


class Storage:
    """A bag's file, or the files of a ROS 2 bag's folder. Its metadata.yaml is not needed: a crash leaves none."""

    def __init__(self, path: Path) -> None:
        parts = [part for part in path.iterdir() if part.name.endswith(BAG_PARTS)] if path.is_dir() else [path]
        parts = [part for part in parts if not (part.suffix == ".zstd" and part.with_suffix("") in parts)]
        self._parts = sorted(parts, key=lambda part: re.sub(r"\d+", lambda digits: digits[0].zfill(20), part.name))
        self._unindexed: set[Path] = set()
        self.damaged: set[str] = set()
        """The names of the files that could not be read to their end."""

    def messages(self, wanted: Wanted) -> Iterator[Message]:
        for part in self._parts:
            try:
                for message in self._unpacked(part, wanted):
                    if not message.topic.ros1 and message.data[:4] == ZSTD_START:
                        message = message._replace(
                            data=zstandard.ZstdDecompressor().decompressobj().decompress(message.data)
                        )
                    yield message
            except Exception as error:  # Each reader has its own, for each place where a file can end.
                if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EACCES):
                    raise ValueError(f"{error.filename or 'unpacking it'}: {error.strerror}") from error
                self.damaged.add(part.name)

    def _unpacked(self, part: Path, wanted: Wanted) -> Iterator[Message]:
        if part.suffix != ".zstd":
            yield from self._read(part, part, wanted)
            return
        with tempfile.TemporaryDirectory() as folder:
            plain = Path(folder, part.stem)
            with zstandard.open(part, "rb") as packed, plain.open("wb") as file:
                shutil.copyfileobj(packed, file)
            yield from self._read(part, plain, wanted)

    def _read(self, part: Path, plain: Path, wanted: Wanted) -> Iterator[Message]:
        with plain.open("rb") as file:
            indexed, salvage = SOURCES[file.read(4)]
        if part not in self._unindexed:
            messages = indexed(plain, wanted)
            try:
                first = next(messages, None)
            except Exception:
                self._unindexed.add(part)
            else:
                if first is not None:
                    yield first
                    yield from messages
                return
        yield from salvage(plain, wanted)
