"""ROS 1 bags and MCAP are both a row of records, whose messages lie in chunks that are each followed by an index.

Their packages trust the table at the file's end and give up at the first fault, so the records are walked here: from
chunk to chunk where the indexes are whole, and message by message where they are not.
"""

import enum
import re
import struct
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from .part import Source, Topic
from .unpacking import Chunk, Unpacker

BROKEN = (ValueError, KeyError, struct.error)
IN_FILE = -1
"""The chunk of a message that needs no unpacking. Its offset counts from the start of the file."""

Read = Callable[[int, int], bytes]
"""Takes a start and a number of bytes."""


class Kind(enum.Enum):
    CHUNK = enum.auto()
    INDEX = enum.auto()
    MESSAGE = enum.auto()
    TOPIC = enum.auto()
    LAST = enum.auto()
    """One that shows that the file was closed."""
    OTHER = enum.auto()


class Record(NamedTuple):
    kind: Kind
    start: int
    """Of its contents."""
    end: int
    key: int = 0
    """The number of its topic in this file."""
    received: int = 0
    chunk: Chunk | None = None


def _reader(data: bytes) -> Read:
    return lambda start, count: data[start : start + count]


class ChunkedFile(ABC):
    INDEX_ROW_SIZE: int

    def __init__(self, source: Source, unpacker: Unpacker, first: int) -> None:
        self._source, self._unpacker = source, unpacker
        self._topics: dict[int, Topic] = {}
        self._chunks: list[Chunk] = []
        self._indexes: dict[int, dict[int, bytes]] = {}
        """For each chunk whose indexes are whole, the rows for each key."""
        self._walked: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
        self._was_closed = False
        self._last_received = 0
        self.definitions: dict[Topic, str] = {}
        self.damaged = False

        self._walk_file(first)
        for number in range(len(self._chunks)):
            if not (self._indexes.get(number) and self._indexes[number].keys() <= self._topics.keys()):
                self._walk_chunk(number)
        counts = Counter({key: len(places) for key, places in self._walked.items()})
        for index in self._indexes.values():
            counts.update({key: len(rows) // self.INDEX_ROW_SIZE for key, rows in index.items()})
        self.counts: dict[Topic, int] = Counter()
        for key in sorted(counts.keys() & self._topics.keys()):
            self.counts[self._topics[key]] += counts[key]
        self.damaged |= not self._was_closed or not counts.keys() <= self._topics.keys()
        self.compressed = any(chunk.compression for chunk in self._chunks)

    @abstractmethod
    def _record(self, read: Read, at: int) -> Record:
        """Raises one of BROKEN."""

    @abstractmethod
    def _learn_topic(self, read: Read, at: int, record: Record) -> None:
        """From a record of that kind."""

    @abstractmethod
    def _index_rows(self, rows: bytes) -> Iterator[tuple[int, int]]:
        """The time of recording and the offset in the chunk, for each message."""

    @abstractmethod
    def _signature(self) -> tuple[re.Pattern[bytes], int]:
        """What a chunk's or a message's record has in it, and how far before that the record may start."""

    def places(self, topic: Topic) -> Iterator[tuple[int, int, int]]:
        for key in (key for key, known in self._topics.items() if known == topic):
            yield from self._walked.get(key, ())
            for number, index in self._indexes.items():
                chunk = self._chunks[number]
                place, start = (number, 0) if chunk.compression else (IN_FILE, chunk.start)
                for received, offset in self._index_rows(index.get(key, b"")):
                    yield place, start + offset, received

    def read(self, chunk: int, offset: int, limit: int | None) -> bytes:
        read, size = self._contents(chunk)
        try:
            record = self._record(read, offset)
        except BROKEN as error:
            raise ValueError("its record is broken") from error
        count = record.end - record.start if limit is None else min(limit, record.end - record.start)
        if record.kind != Kind.MESSAGE or record.end > size or len(data := read(record.start, count)) < count:
            raise ValueError("its record is broken or cut short")
        return data

    def release(self) -> None:
        self._source.release()

    def _contents(self, chunk: int) -> tuple[Read, int]:
        if chunk == IN_FILE:
            return self._source.read, self._source.size
        data = self._unpacker.contents(self._source, self._chunks[chunk])
        return _reader(data), len(data)

    def _records(self, read: Read, at: int, end: int) -> Iterator[tuple[int, Record | None]]:
        """Each record with its place. None stands for a broken stretch, or for an end that comes too soon."""
        while at < end:
            try:
                record = self._record(read, at)
                if record.kind == Kind.TOPIC and record.end <= end:
                    self._learn_topic(read, at, record)
            except BROKEN:
                record = None
            if record is not None and (record.end <= end or record.kind == Kind.CHUNK):
                self._last_received = record.received or self._last_received
                yield at, record
            if record is not None and record.end <= end:
                at = record.end
                continue
            self.damaged = True
            yield at, None
            if record is not None and record.chunk is not None and not record.chunk.compression:
                at = record.start  # Its messages follow as they are.
            else:
                at = self._next_sound_record(read, at + 1, end)

    def _next_sound_record(self, read: Read, first: int, end: int) -> int:
        pattern, reach = self._signature()
        step, overlap = 1 << 20, 128
        for start in range(first, end, step):
            for match in pattern.finditer(read(start, min(step + overlap, end - start))):
                for at in range(max(first, start + match.start() - reach), start + match.start() + 1):
                    with suppress(*BROKEN):
                        record = self._record(read, at)
                        # Compressed bytes hold scraps of records, but no two in a row.
                        if record.kind == Kind.MESSAGE and (record.end == end or self._record(read, record.end)):
                            return at
                        if record.kind == Kind.CHUNK:
                            return at
        return end

    def _walk_file(self, first: int) -> None:
        index: dict[int, bytes] | None = None
        for at, record in self._records(self._source.read, first, self._source.size):
            if record is not None and record.kind == Kind.INDEX:
                if index is not None:
                    index[record.key] = self._source.read(record.start, record.end - record.start)
                continue
            if record is not None and index:  # Only a sound record shows that no index is missing.
                self._indexes[len(self._chunks) - 1] = index
            index = None
            if record is None:
                continue
            if record.chunk is not None and (record.chunk.compression or record.end <= self._source.size):
                self._chunks.append(record.chunk)
                index = {}
            elif record.kind == Kind.MESSAGE:
                self._walked[record.key].append((IN_FILE, at, record.received))
            self._was_closed |= record.kind == Kind.LAST

    def _walk_chunk(self, number: int) -> None:
        self._indexes.pop(number, None)
        chunk = self._chunks[number]
        place = number if chunk.compression else IN_FILE
        try:
            read, size = self._contents(place)
        except ValueError:
            self.damaged = True
            return
        for at, record in self._records(read, *((0, size) if chunk.compression else (chunk.start, chunk.end))):
            if record is not None and record.kind == Kind.MESSAGE:
                self._walked[record.key].append((place, at, record.received))
