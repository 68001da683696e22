"""The messages in all the files of a bag, still as bytes."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

from .. import BAG_PARTS
from .mcap_file import McapFile
from .part import Entry, Message, Part, Source, Topic
from .ros1_file import Ros1File
from .sqlite_file import SqliteFile
from .unpacking import Unpacker, unpack

ZSTD_START = b"\x28\xb5\x2f\xfd"
OPEN_FILES = 8


def _files(paths: list[Path]) -> list[Path]:
    """In natural order. A ROS 2 bag's metadata.yaml is not needed: a crash leaves none."""
    found = {}
    for path in paths:
        inside = [part for part in path.iterdir() if part.name.endswith(BAG_PARTS)] if path.is_dir() else None
        if inside == [] or not path.exists():
            raise ValueError(f"{path} is not a bag")
        for part in inside or [path]:
            # rosbag leaves the original beside a bag that it has repaired or compressed.
            twin = part.with_name(part.name.removesuffix(".zstd").replace(".orig.", "."))
            if not inside or not (part.name.startswith(".") or (twin != part and twin in inside)):
                found[part.resolve()] = part
    return sorted(found.values(), key=lambda part: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(part)))


def _open(path: Path, unpacker: Unpacker) -> Part | None:
    source = Source(path)
    start = source.read(0, 4)
    kind = start if start in (b"#ROS", b"SQLi", b"\x89MCA") else None
    if kind == b"#ROS" or (kind is None and ".bag" in path.suffixes):
        return Ros1File(source, unpacker)
    if kind == b"\x89MCA" or (kind is None and ".mcap" in path.suffixes):
        return McapFile(source, unpacker)
    return SqliteFile(source) if kind else None


def _gaps(files: list[Path]) -> list[str]:
    """Recorders end the name of each part with its number."""
    numbers = [re.fullmatch(r"(.*)_(\d{1,5})\.[a-z3.]+", file.name) for file in files]
    return [
        f"the parts between {a.string} and {b.string} are missing, and their scans with them"
        for a, b in pairwise(numbers)
        if a and b and int(b[2]) > int(a[2]) + 1
    ]


def _stated_count(folder: Path) -> int:
    try:
        found = re.search(r"^  message_count: (\d+)", (folder / "metadata.yaml").read_text(errors="replace"), re.M)
    except OSError:
        return 0
    return int(found[1]) if found else 0


class Storage:
    def __init__(self, paths: list[Path]) -> None:
        files, unpacker = _files(paths), Unpacker()
        self._parts: list[Part] = []
        self._names: list[str] = []
        self._recent: list[Part] = []
        self._definitions: dict[Topic, str] = {}
        self.counts: dict[Topic, int] = Counter()
        self.damaged: set[str] = set()
        """The names of the files of which something could not be read."""
        self.notes = _gaps(files)
        for file in files:
            try:
                part = _open(file, unpacker)
            except OSError as error:
                raise ValueError(f"{error.filename or 'unpacking ' + file.name}: {error.strerror}") from error
            if part is None or part.damaged:
                self.damaged.add(file.name)
            if part is not None:
                self._add(part, file.name)
        self.compressed = any(part.compressed for part in self._parts)
        stated, held = sum(_stated_count(path) for path in paths), sum(self.counts.values())
        if stated > held and not self.damaged and not self.notes:
            self.notes.append(f"metadata.yaml counts {stated} messages, but the files hold {held}: the others are lost")

    def of_type(self, *types: str) -> list[Topic]:
        return sorted(topic for topic, count in self.counts.items() if topic.type in types and count > 0)

    def definition(self, topic: Topic) -> str:
        return self._definitions.get(topic, "")

    def entries(self, topic: Topic) -> list[Entry]:
        """In the order of their recording. Where two files overlap, a message that is in both counts once."""
        runs = []
        for number, part in enumerate(self._parts):
            run = [Entry(number, *place, topic) for place in part.places(topic)]
            if run:
                runs.append(sorted(run, key=lambda entry: (entry.received, entry)))
        by_time = sorted(runs, key=lambda run: run[0].received)
        if all(a[-1].received <= b[0].received for a, b in pairwise(by_time)):
            return [entry for run in by_time for entry in run]
        merged: list[Entry] = []
        for run in runs:
            before = {entry.received for entry in merged}
            merged += [entry for entry in run if entry.received not in before]
        return merged

    def read(self, entry: Entry, limit: int | None = None) -> Message:
        """A message, or its first `limit` bytes. Raises ValueError."""
        part = self._use(self._parts[entry.part])
        try:
            data = part.read(entry.chunk, entry.offset, limit)
            if not entry.topic.ros1 and data.startswith(ZSTD_START):
                packed = data if limit is None else part.read(entry.chunk, entry.offset, None)
                data = unpack(packed, "zstd", limit or -1)
        except ValueError:
            self.damaged.add(self._names[entry.part])
            raise
        return Message(entry.topic, data, self.definition(entry.topic))

    def messages(self, topic: Topic) -> Iterator[tuple[Entry, Message]]:
        """Those that can be read."""
        for entry in self.entries(topic):
            message = None
            with suppress(ValueError):
                message = self.read(entry)
            if message is not None:
                yield entry, message

    def _add(self, part: Part, name: str) -> None:
        self._parts.append(self._use(part))
        self._names.append(name)
        self._definitions |= part.definitions
        for topic, count in part.counts.items():
            self.counts[topic] += count

    def _use(self, part: Part) -> Part:
        if part not in self._recent:
            self._recent.append(part)
            if len(self._recent) > OPEN_FILES:
                self._recent.pop(0).release()
        return part
