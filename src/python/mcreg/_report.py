"""A page that shows a result."""

import html
import os
from dataclasses import dataclass

from numpy.typing import ArrayLike

from . import _core
from ._cloud import CloudLike, lend
from ._registration import Merged, Result
from ._slam import Estimate, Localizer, Odometry, Slam


@dataclass(frozen=True, repr=False)
class Report:
    """One HTML page that works offline. As the value of a notebook's cell, it shows itself."""

    html: str

    def save(self, path: str | os.PathLike[str]) -> None:
        _core.write_text(path, self.html)

    def _repr_html_(self) -> str:
        # In a frame, the page's styles and scripts cannot touch the notebook's.
        page = html.escape(self.html)
        return f'<iframe sandbox="allow-scripts" style="width:100%;height:720px;border:0" srcdoc="{page}"></iframe>'


def report(
    result: Result | Merged | Odometry | Slam | Localizer,
    *clouds: CloudLike | Estimate,
    guess: ArrayLike | None = None,
    map: CloudLike | None = None,
) -> Report:
    """Shows `report(result, source, target)`, with a switch to where `guess` had it, or `report(merged, *scans)`.

    A run is `report(slam)`, or `report(odometry, *estimates)`, since odometry forgets them. It is drawn over `map`: by
    default the keyframes of SLAM, or odometry's local map.
    """
    if isinstance(result, Odometry | Slam | Localizer):
        estimates = [item for item in clouds if isinstance(item, Estimate)]
        if len(estimates) < len(clouds):
            raise TypeError("the report of a run takes its estimates, and a cloud only as map=")
        return Report(result._report(estimates, map))
    lent: list[object] = [lend(cloud) for cloud in clouds]
    if isinstance(result, Merged):
        return Report(_core.report_merge(result, lent, lend(result.map)))
    if not isinstance(result, Result) or len(lent) != 2:
        raise TypeError("report takes a Result with its source and target, a Merged with its scans, or a run")
    return Report(_core.report_pair(result, lent[0], lent[1], guess))
