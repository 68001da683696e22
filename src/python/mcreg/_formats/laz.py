"""LAZ and COPC. laspy unpacks them to LAS, which the library reads as it does any other."""

import copy
import io
import struct
from pathlib import Path

import laspy
import lazrs  # noqa: F401  So that its absence is named.

from .. import _core
from .recording import Recording

POINTS_AT_ONCE = 1_000_000


def _check_counts(path: Path) -> None:
    """laspy goes on for as many records as the header claims, which in a broken one can take hours."""
    with path.open("rb") as file:
        head = file.read(247).ljust(247, b"\0")
    (plain,), (extended,) = struct.unpack_from("<I", head, 100), struct.unpack_from("<I", head, 243)
    if 54 * plain + 60 * extended * (head[25] >= 4) > path.stat().st_size:  # The sizes of their headers; 1.4 has both.
        raise ValueError("it is broken: its header claims more records than fit in it")


def _unpack(path: Path) -> _core.File:
    plain = io.BytesIO()
    with laspy.open(path) as reader:
        header = copy.copy(reader.header)
        # COPC's records say where compressed chunks lie, and would be wrong in the copy.
        header.vlrs = [vlr for vlr in reader.header.vlrs if vlr.user_id not in ("copc", "laszip encoded")]
        extended = [vlr for vlr in reader.header.evlrs or [] if vlr.user_id != "copc"]
        header.evlrs = None
        with laspy.open(
            plain, "w", header=header, do_compress=False, closefd=False, encoding_errors="ignore"
        ) as writer:
            for points in reader.chunk_iterator(POINTS_AT_ONCE):
                writer.write_points(points)
            if extended:
                writer.write_evlrs(laspy.vlrs.vlrlist.VLRList(extended))
    return _core.File.from_las(plain.getbuffer())


def load(path: Path) -> Recording:
    _check_counts(path)
    return Recording(1, lambda _: _unpack(path))
