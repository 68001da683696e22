"""A camera's lens, by the comments in the definition of ROS's CameraInfo."""

import re
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array

PINHOLE_MODELS = ("", "plumb_bob", "rational_polynomial", "radtan", "radial-tangential", "brown_conrady")
FISHEYE_MODELS = ("equidistant", "fisheye", "kannala_brandt", "kannala_brandt4")


class Lens(NamedTuple):
    """As in mcreg.Picture."""

    intrinsics: Array
    distortion: Array
    fisheye: bool

    def equals(self, other: "Lens") -> bool:
        """To within half a pixel, or about."""
        same_distortion = np.allclose(self.distortion, other.distortion, atol=1e-3) and self.fisheye == other.fisheye
        return bool(same_distortion and np.allclose(self.intrinsics, other.intrinsics, rtol=0, atol=0.5))


def _matrix(info: Any, name: str, columns: int = -1) -> Array:
    """ROS 1 spells these members in capitals."""
    values = np.asarray(getattr(info, name if hasattr(info, name) else name.upper()), float)
    if not (np.abs(values) < 1e9).all():
        raise ValueError(f"its {name.upper()} is not finite")
    return values if columns < 0 else values.reshape(3, columns)


def _rectification(info: Any) -> Array:
    """Takes the camera's frame into the rectified one. Drivers of single cameras may leave it 0."""
    r, pose = _matrix(info, "r", 3), np.eye(4)
    if np.allclose(r @ r.T, np.eye(3), atol=1e-3) and np.linalg.det(r) > 0:
        u, _, vt = np.linalg.svd(r)
        pose[:3, :3] = u @ vt
    return pose


def lens_of(info: Any, rectified: bool) -> Lens:
    k, p, d = _matrix(info, "k", 3), _matrix(info, "p", 4), np.trim_zeros(_matrix(info, "d"), "b")
    model = info.distortion_model.lower().replace(" ", "_")
    has_p, has_k = min(p[0, 0], p[1, 1]) > 0, min(k[0, 0], k[1, 1]) > 0
    if not has_k and not has_p:
        raise ValueError("it has no focal length: the camera was not calibrated")
    if rectified or not has_k:
        return Lens((p if has_p else k)[[0, 1, 0, 1], [0, 1, 2, 2]], np.zeros(8), False)
    fisheye = model in FISHEYE_MODELS
    if len(d) > (4 if fisheye else 8) or not (fisheye or model in PINHOLE_MODELS or len(d) == 0):
        raise ValueError(f'its distortion "{info.distortion_model}", with {len(d)} coefficients, is not known')
    return Lens(k[[0, 1, 0, 1], [0, 1, 2, 2]], np.pad(d, (0, (4 if fisheye else 8) - len(d))), fisheye)


class Calibration:
    """That of one topic's pictures. `source` names the CameraInfo, and `others` are all of those. Raises ValueError."""

    def __init__(self, source: str, info: Any, rectified: bool, others: list[Any]) -> None:
        self.source = source
        self.frame: str = info.header.frame_id.lstrip("/")
        self._lens = lens_of(info, rectified)
        roi = info.roi
        self._corner = np.array([roi.x_offset, roi.y_offset] if roi.width and roi.height else [0, 0])
        self._size = np.array([roi.width, roi.height] if roi.width and roi.height else [info.width, info.height])
        self._binning = np.maximum([info.binning_x, info.binning_y], 1)

        self.offset = _rectification(info).T if rectified else np.eye(4)
        """The pose of the camera that took the pictures, in the frame that they name."""
        p = _matrix(info, "p", 4)
        lefts = [
            other
            for other in others
            if other.header.frame_id == info.header.frame_id and not _matrix(other, "p", 4)[0, 3]
        ]
        if lefts and p[0, 0] > 0 and p[0, 3]:  # The right camera of a pair, in the left one's frame: Tx = -fx B.
            baseline = np.eye(4)
            baseline[0, 3] = -p[0, 3] / p[0, 0]
            self.offset = _rectification(lefts[0]).T @ baseline @ (np.eye(4) if rectified else _rectification(info))

    def lens_for(self, width: int, height: int) -> Lens:
        """Pictures may have been binned or scaled since. Raises ValueError if they have another shape."""
        zoom = (width, height) / self._size if self._size.all() else 1 / self._binning
        if abs(zoom[0] * self._binning[0] / (zoom[1] * self._binning[1]) - 1) > 0.02:
            raise ValueError(
                f"it has {width} x {height} pixels, and {self.source} is for {self._size[0]} x {self._size[1]}"
            )
        focal, center = self._lens.intrinsics[:2], self._lens.intrinsics[2:]
        return self._lens._replace(intrinsics=np.r_[zoom * focal, zoom * (center - self._corner + 0.5) - 0.5])


def is_rectified(topic: str) -> bool:
    return not {"rect", "rectified"}.isdisjoint(re.split("[/_]", topic))
