"""A ROS 2 bag's SQLite file. It is never written to, not even to take in its write-ahead log."""

import os
import sqlite3
import struct
import weakref
from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .part import Source, Topic, topic_of


class SqliteFile:
    compressed = False

    def __init__(self, source: Source) -> None:
        self._source = source
        self._connection: sqlite3.Connection | None = None
        self._owner = 0
        self._rows: dict[Topic, array[int]] = defaultdict(lambda: array("q"))
        """The id and the time of each message, in turn."""
        self.definitions: dict[Topic, str] = {}
        log = Path(f"{source.path()}-wal")
        self._has_log = log.is_file() and log.stat().st_size > 0
        self.damaged = not self._has_log and self._is_cut_short()
        try:
            self._list(self._topics())
        except sqlite3.DatabaseError:
            self.damaged = True
        self.counts = {topic: len(rows) // 2 for topic, rows in self._rows.items()}

    def places(self, topic: Topic) -> Iterator[tuple[int, int, int]]:
        rows = self._rows.get(topic, array("q"))
        return ((0, key, received) for key, received in zip(rows[::2], rows[1::2], strict=True))

    def read(self, chunk: int, offset: int, limit: int | None) -> bytes:
        try:
            database = self._database()
            # The start of a message says nothing of its end, if that may be missing.
            if not self.damaged and hasattr(database, "blobopen"):
                with database.blobopen("messages", "data", offset, readonly=True) as blob:
                    return bytes(blob.read(limit or -1))
            row = database.execute("SELECT data FROM messages WHERE id = ?", (offset,)).fetchone()
        except sqlite3.DatabaseError as error:
            raise ValueError(f"its row is broken: {error}") from error
        if row is None or not isinstance(row[0], bytes):
            raise ValueError("its row is missing")
        return row[0][:limit]

    def release(self) -> None:
        if self._connection is not None and self._owner == os.getpid():
            self._connection.close()
        self._connection = None
        self._source.release()

    def _database(self) -> sqlite3.Connection:
        """A connection must not cross a fork, so each process has its own."""
        if self._connection is None or self._owner != os.getpid():
            # Without locks, and as its only user, SQLite keeps the log's index in memory and needs no file for it.
            mode = "mode=ro&vfs=unix-none" if self._has_log else "immutable=1"
            database = sqlite3.connect(f"{self._source.path().as_uri()}?{mode}", uri=True, check_same_thread=False)
            weakref.finalize(self, database.close)
            database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("PRAGMA writable_schema = ON")  # It then opens a file that is shorter than it claims.
            database.execute("PRAGMA cache_size = 32")  # Pages. Few are read twice, and few stay in the processor.
            self._connection, self._owner = database, os.getpid()
        return self._connection

    def _is_cut_short(self) -> bool:
        page_size, pages = struct.unpack(">16xH10xI", self._source.read(0, 32).ljust(32, b"\xff"))
        return bool(self._source.size < pages * (65536 if page_size == 1 else page_size))

    def _topics(self) -> dict[int, Topic]:
        database = self._database()
        topics = {
            key: topic_of(name, type, False)
            for key, name, type in database.execute("SELECT id, name, type FROM topics")
        }
        with suppress(sqlite3.DatabaseError):  # Bags have had this table since Iron.
            query = "SELECT topic_type, encoded_message_definition FROM message_definitions WHERE encoding = 'ros2msg'"
            texts = dict(database.execute(query))
            self.definitions = {topic: texts.get(topic.type, "") for topic in topics.values()}
        return topics

    def _list(self, topics: dict[int, Topic]) -> None:
        """After a broken page, it asks for ever later rows until SQLite finds one."""
        first, step = -(1 << 63), 0
        last = 0
        while step < 1 << 32:
            try:
                query = "SELECT id, topic_id, timestamp FROM messages WHERE id >= ? ORDER BY id"
                for key, topic, received in self._database().execute(query, (first,)):
                    if topic in topics and isinstance(received, int) and key >= first:
                        self._rows[topics[topic]].extend((key, received))
                        last, first, step = key, key + 1, 0
                return
            except sqlite3.DatabaseError:
                self.damaged = True
                step += 1 + step // 16
                first = last + step
