"""What cameras saw during a scan."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array


@dataclass(frozen=True, eq=False)
class Picture:
    """One camera's picture, with its calibration in the terms of OpenCV and of ROS's CameraInfo."""

    pixels: Array = field(repr=False)
    """Height x width x 3 of red, green and blue, or height x width of grey: unsigned integers of 8 or 16 bits."""
    intrinsics: ArrayLike
    """fx, fy, cx and cy, in pixels."""
    pose: ArrayLike
    """4 x 4: the camera in the scan's frame. Its x points right, y down and z forward."""
    time: float = 0
    """Seconds after the scan's `time`."""
    distortion: ArrayLike = ()
    """Up to k1, k2, p1, p2, k3, k4, k5 and k6; for a fisheye, k1 to k4."""
    fisheye: bool = False


def checked_pixels(pixels: ArrayLike) -> Array:
    """As the bindings read them."""
    array = np.asarray(pixels)
    if array.dtype.kind != "u" or array.itemsize > 2:
        raise TypeError(f"a picture's pixels must be uint8 or uint16, not {array.dtype}")
    if array.ndim not in (2, 3) or array.shape[2:] not in ((), (1,), (3,)):
        raise ValueError(
            f"a picture's pixels must have the shape (height, width, 3) or (height, width), not {array.shape}"
        )
    return np.ascontiguousarray(array, f"=u{array.itemsize}")
