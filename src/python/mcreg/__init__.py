"""Point cloud registration by what a sensor measures besides position: colour, intensity, the ground.

>>> result = mcreg.align("source.pcd", "target.pcd")
>>> result.transform, result.trusted
"""

from ._cloud import Cloud
from ._core import FileError
from ._core import version as __version__
from ._deviations import Deviations, measure_deviations
from ._files import ImuRecording, Sequence, read, write
from ._pictures import Picture
from ._registration import (
    Calibration,
    Cycle,
    Edge,
    Ground,
    Merged,
    Placement,
    Result,
    Scene,
    align,
    calibrate,
    merge,
    segment_ground,
)
from ._report import Report, report
from ._slam import Drivability, Estimate, ImuReport, Localizer, Odometry, Slam

__all__ = [
    "Calibration",
    "Cloud",
    "Cycle",
    "Deviations",
    "Drivability",
    "Edge",
    "Estimate",
    "FileError",
    "Ground",
    "ImuRecording",
    "ImuReport",
    "Localizer",
    "Merged",
    "Odometry",
    "Picture",
    "Placement",
    "Report",
    "Result",
    "Scene",
    "Sequence",
    "Slam",
    "__version__",
    "align",
    "calibrate",
    "measure_deviations",
    "merge",
    "read",
    "report",
    "segment_ground",
    "write",
]
