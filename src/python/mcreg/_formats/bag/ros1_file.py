"""A ROS 1 bag, by the specification of its format 2.0."""

import re
import struct
from collections.abc import Iterator

from .chunked import ChunkedFile, Kind, Read, Record
from .part import Source, topic_of
from .unpacking import Chunk, Unpacker

START = b"#ROSBAG V2.0\n"
KINDS = {2: Kind.MESSAGE, 3: Kind.OTHER, 4: Kind.INDEX, 5: Kind.CHUNK, 6: Kind.LAST, 7: Kind.TOPIC}
LONGEST_HEADER = 4096
UINT32 = struct.Struct("<I")


def _fields(header: bytes) -> dict[bytes, bytes]:
    """Each is a length, and then name=value."""
    fields, at = {}, 0
    while at < len(header):
        end = at + 4 + UINT32.unpack_from(header, at)[0]
        name, value = header[at + 4 : end].split(b"=", 1)
        fields[name], at = value, end
    if at > len(header):
        raise ValueError("a field ends after its header")
    return fields


def _header(read: Read, at: int) -> tuple[dict[bytes, bytes], int, int]:
    """A record's fields, and the start and the size of its data."""
    head = read(at, 128)
    (length,) = UINT32.unpack_from(head)
    if length > LONGEST_HEADER:
        raise ValueError("a header is too long")
    if length + 8 > len(head):
        head = read(at, length + 8)
    return _fields(head[4 : 4 + length]), at + length + 8, UINT32.unpack_from(head, 4 + length)[0]


class Ros1File(ChunkedFile):
    INDEX_ROW_SIZE = 12

    def __init__(self, source: Source, unpacker: Unpacker) -> None:
        if source.read(0, len(START)).startswith(b"#ROSBAG V1"):
            raise ValueError("it has the format from before 2010: convert it with `rosbag fix`")
        super().__init__(source, unpacker, len(START))

    def _record(self, read: Read, at: int) -> Record:
        fields, start, size = _header(read, at)
        kind = KINDS[int.from_bytes(fields[b"op"], "little")]
        if kind == Kind.CHUNK:
            compression = fields[b"compression"].decode()
            # One that was never closed has no size yet, and is cut short by the file's end.
            end = start + size if size else self._source.size + 1
            return Record(kind, start, end, chunk=Chunk(start, end, "" if compression == "none" else compression))
        key = UINT32.unpack(fields[b"conn"])[0] if kind in (Kind.MESSAGE, Kind.INDEX, Kind.TOPIC) else 0
        if kind == Kind.INDEX and size != self.INDEX_ROW_SIZE * UINT32.unpack(fields[b"count"])[0]:
            raise ValueError("an index has the wrong size")
        seconds, nanoseconds = struct.unpack("<II", fields[b"time"]) if kind == Kind.MESSAGE else (0, 0)
        return Record(kind, start, start + size, key, seconds * 10**9 + nanoseconds)

    def _learn_topic(self, read: Read, at: int, record: Record) -> None:
        about = _fields(read(record.start, record.end - record.start))
        name = re.sub("/+", "/", _header(read, at)[0][b"topic"].decode())
        topic = self._topics[record.key] = topic_of(name, about[b"type"].decode(), ros1=True)
        self.definitions[topic] = about.get(b"message_definition", b"").decode(errors="replace")

    def _index_rows(self, rows: bytes) -> Iterator[tuple[int, int]]:
        for seconds, nanoseconds, offset in struct.iter_unpack("<III", rows):
            yield seconds * 10**9 + nanoseconds, offset

    def _signature(self) -> tuple[re.Pattern[bytes], int]:
        return re.compile(rb"\x04\0\0\0op=[\x02\x05]"), 48
