"""What a reader returns."""

from collections.abc import Callable
from dataclasses import dataclass, field

from .. import _core


@dataclass(frozen=True)
class Recording:
    """As mcreg::io::Recording. The library takes the points out of each File that `read` gives."""

    size: int
    read: Callable[[int], _core.File]
    times: list[float] = field(default_factory=list)
    wheels: list[list[float]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
