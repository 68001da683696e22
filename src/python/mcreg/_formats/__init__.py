"""The reader behind mcreg::io::setReader. A ValueError here becomes the library's FileError."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from .. import _core
from .recording import Imu, Picture, Recording, Topics

MODULES = {b"LASF": "laz", b"ASTM-E57": "e57", b"#ROSBAG": "bag", b"\x89MCAP": "bag", b"SQLite format": "bag"}
BAG_PARTS = (".bag", ".bag.active", ".db3", ".mcap", ".db3.zstd", ".mcap.zstd")


@contextmanager
def _blaming_the_file() -> Iterator[None]:
    """Each package has errors of its own for a broken file; those of lazrs are not even an Exception."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit):
        raise
    except ImportError as error:
        raise ValueError(
            f'reading it needs {error.name}: run `pip install "./src/python[formats]"` in mcreg\'s folder'
        ) from error
    except MemoryError as error:
        raise ValueError("it is broken, or does not fit in the memory that is available") from error
    except BaseException as error:
        if type(error) is ValueError:
            raise
        raise ValueError(f"it is broken: {str(error).strip().partition(chr(10))[0] or type(error).__name__}") from error


def _module_for(path: Path) -> str | None:
    try:
        if path.is_dir():
            return "bag" if any(part.name.endswith(BAG_PARTS) for part in path.iterdir()) else None
        if not path.is_file():
            return None
        if path.name.endswith((".db3.zstd", ".mcap.zstd")):
            return "bag"
        with path.open("rb") as file:
            head = file.read(16)
    except OSError:
        return None  # The library says why.
    return next((module for start, module in MODULES.items() if head.startswith(start)), None)


def open_recording(path: Path, topics: Topics) -> Recording | None:
    name = _module_for(path)
    if name is None:
        return None
    with _blaming_the_file():
        module = importlib.import_module(f"{__name__}.{name}")
        recording: Recording = module.load(path, topics) if name == "bag" else module.load(path)

    def read(index: int) -> _core.File:
        with _blaming_the_file():
            return recording.read(index)

    def imu(topic: str) -> Imu:
        with _blaming_the_file():
            return recording.imu(topic) if recording.imu else Imu()

    def pictures(index: int) -> tuple[list[Picture], list[str]]:
        with _blaming_the_file():
            return recording.pictures(index) if recording.pictures else ([], [])

    return replace(recording, read=read, imu=recording.imu and imu, pictures=recording.pictures and pictures)
