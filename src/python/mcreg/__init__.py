"""Point cloud registration by what a sensor measures besides position: colour, intensity, the ground.

>>> result = mcreg.align("source.pcd", "target.pcd")
>>> result.transform, result.trusted
"""

from ._cloud import Cloud
from ._core import FileError
from ._core import version as __version__
from ._files import ImuRecording, Sequence, read, write
from ._pictures import Picture
from ._registration import Edge, Ground, Merged, Placement, Result, align, merge, segment_ground
from ._report import Report, report
from ._slam import Drivability, Estimate, ImuReport, Localizer, Odometry, Slam

__all__ = [
    "Cloud",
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
    "Sequence",
    "Slam",
    "__version__",
    "align",
    "merge",
    "read",
    "report",
    "segment_ground",
    "write",
]
