"""An MCAP file, by its specification."""

import io
import re
import struct
from collections.abc import Iterator

from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Schema

from .chunked import ChunkedFile, Kind, Read, Record
from .part import Source, topic_of
from .unpacking import Chunk, Unpacker

MAGIC_SIZE = 8
FIRST_PRIVATE_OPCODE = 0x80


class McapFile(ChunkedFile):
    INDEX_ROW_SIZE = 16

    def __init__(self, source: Source, unpacker: Unpacker) -> None:
        self._schemas: dict[int, Schema] = {}
        super().__init__(source, unpacker, MAGIC_SIZE)

    def _record(self, read: Read, at: int) -> Record:
        head = read(at, 64)
        opcode, length = struct.unpack_from("<BQ", head)
        start, end = at + 9, at + 9 + length
        if opcode == Opcode.MESSAGE and length >= 22:
            key, _, received = struct.unpack_from("<HIQ", head, 9)
            return Record(Kind.MESSAGE, start + 22, end, key, received)
        if opcode == Opcode.CHUNK:
            return self._chunk(head, start, end)
        if opcode == Opcode.MESSAGE_INDEX:
            key, size = struct.unpack_from("<HI", head, 9)
            if size % self.INDEX_ROW_SIZE or size + 6 != length:
                raise ValueError("an index has the wrong size")
            return Record(Kind.INDEX, start + 6, end, key)
        if opcode in (Opcode.SCHEMA, Opcode.CHANNEL):
            return Record(Kind.TOPIC, start, end)
        if opcode == Opcode.FOOTER and length == 20:
            return Record(Kind.LAST, start, end + MAGIC_SIZE)
        if not 0 < length < 1 << 40 or not (0 < opcode <= Opcode.DATA_END or opcode >= FIRST_PRIVATE_OPCODE):
            raise ValueError("there is no such record")
        return Record(Kind.OTHER, start, end)

    def _chunk(self, head: bytes, start: int, end: int) -> Record:
        received, _, _, crc, letters = struct.unpack_from("<QQQII", head, 9)
        compression, size = struct.unpack_from(f"<{min(letters, 16)}sQ", head, 41)
        start += 40 + letters
        if start + size != end:
            raise ValueError("a chunk has the wrong size")
        return Record(Kind.CHUNK, start, end, 0, received, Chunk(start, end, compression.decode(), crc))

    def _learn_topic(self, read: Read, at: int, record: Record) -> None:
        stream = ReadDataStream(io.BytesIO(read(record.start, record.end - record.start)))
        try:
            if read(at, 1)[0] == Opcode.SCHEMA:
                schema = Schema.read(stream)
                self._schemas[schema.id] = schema
                return
            channel = Channel.read(stream)
        except McapError as error:
            raise ValueError("a topic's record is broken") from error
        if channel.message_encoding not in ("ros1", "cdr") or channel.schema_id == 0:
            self._topics[channel.id] = topic_of(channel.topic, f"in {channel.message_encoding}", ros1=False)
        elif found := self._schemas.get(channel.schema_id):
            topic = self._topics[channel.id] = topic_of(channel.topic, found.name, channel.message_encoding == "ros1")
            self.definitions[topic] = found.data.decode(errors="replace") if found.encoding.endswith("msg") else ""

    def _index_rows(self, rows: bytes) -> Iterator[tuple[int, int]]:
        return struct.iter_unpack("<QQ", rows)

    def _signature(self) -> tuple[re.Pattern[bytes], int]:
        """A message is known by the highest bytes of its time, which change every three days."""
        chunk = rb"\x06.{32}.{4}(?:\0\0\0\0|\x04\0\0\0zstd|\x03\0\0\0lz4)"
        message = rb"\x05.{4}\0\0\0\0.{12}" + re.escape(struct.pack("<Q", self._last_received)[6:])
        return re.compile(b"(?=" + chunk + b"|" + message + b")", re.DOTALL), 0
