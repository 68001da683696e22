"""Compressed chunks."""

import bz2
import io
import os
import shutil
import tempfile
import weakref
import zlib
from contextlib import suppress
from typing import IO, NamedTuple

import lz4.frame
import zstandard

from .part import SPARE_DISK, Source

CHUNKS_IN_MEMORY = 4
MOST_SPILLED = 2 << 30


class Chunk(NamedTuple):
    start: int
    end: int
    compression: str
    """Empty for none."""
    crc: int = 0


def unpack(packed: bytes, compression: str, limit: int = -1) -> bytes:
    """As much as there is of a stream that is cut short. Raises ValueError."""
    try:
        if compression == "zstd":
            return zstandard.ZstdDecompressor().stream_reader(io.BytesIO(packed), read_across_frames=True).read(limit)
        if compression == "lz4":
            return bytes(lz4.frame.LZ4FrameDecompressor().decompress(packed, limit))
        if compression == "bz2":
            return bz2.BZ2Decompressor().decompress(packed, limit)
    except (zstandard.ZstdError, RuntimeError, OSError) as error:
        raise ValueError(f"its {compression} compression is broken") from error
    raise ValueError(f"its compression {compression} is not known")


class Unpacker:
    """Keeps the last few chunks. bzip2 is far slower than a disk, so its chunks are also kept in a temporary file."""

    def __init__(self) -> None:
        self._recent: dict[tuple[Source, Chunk], bytes | ValueError] = {}
        self._spilled: dict[tuple[Source, Chunk], tuple[int, int]] = {}
        self._file: IO[bytes] | None = None
        self._size = 0
        self._owner = os.getpid()

    def contents(self, source: Source, chunk: Chunk) -> bytes:
        """Raises ValueError."""
        key = source, chunk
        found = self._recent.pop(key, None)
        if found is None:
            try:
                found = self._unpack(source, chunk)
            except ValueError as error:
                found = error
        self._recent[key] = found
        if len(self._recent) > CHUNKS_IN_MEMORY:
            del self._recent[next(iter(self._recent))]
        if isinstance(found, ValueError):
            raise ValueError(str(found))
        return found

    def _unpack(self, source: Source, chunk: Chunk) -> bytes:
        if self._file is not None and (place := self._spilled.get((source, chunk))):
            return os.pread(self._file.fileno(), *place)
        data = unpack(source.read(chunk.start, chunk.end - chunk.start), chunk.compression)
        if chunk.crc and chunk.end <= source.size and zlib.crc32(data) != chunk.crc:
            raise ValueError("its chunk fails its checksum")
        if chunk.compression == "bz2" and os.getpid() == self._owner and self._size + len(data) < MOST_SPILLED:
            with suppress(OSError):
                self._spill((source, chunk), data)
        return data

    def _spill(self, key: tuple[Source, Chunk], data: bytes) -> None:
        if shutil.disk_usage(tempfile.gettempdir()).free < SPARE_DISK:
            return
        if self._file is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        if os.pwrite(self._file.fileno(), data, self._size) == len(data):
            self._spilled[key] = len(data), self._size
            self._size += len(data)
