"""Checks of what callers give as arrays, and poses as matrices."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]


def numbers(value: object, name: str, shape: tuple[int, ...]) -> Array:
    """`value` as an array that the library can read, with no copy if it is one. A length of -1 admits any."""
    expected = "(" + ", ".join("N" if length < 0 else str(length) for length in shape) + ")"
    try:
        array = np.asarray(value)
        if array.dtype == object and array.ndim > 0 and any(np.ndim(item) for item in array.flat):
            raise ValueError  # NumPy before 1.24 only warns.
    except ValueError as error:
        raise ValueError(f"{name} must have the shape {expected}, but its rows differ in length") from error
    if array.dtype.kind not in "fiub":
        found = array.dtype if isinstance(value, np.ndarray) else type(value).__name__
        raise TypeError(f"{name} must be an array of numbers with the shape {expected}, not {found}")
    if array.ndim != len(shape) or any(wanted not in (-1, got) for wanted, got in zip(shape, array.shape, strict=True)):
        raise ValueError(f"{name} must have the shape {expected}, not {array.shape}")
    return array if array.dtype.isnative and array.dtype.char not in "?eg" else array.astype(np.float64)


def pose_matrix(position: ArrayLike, xyzw: ArrayLike) -> Array:
    """From a position and a quaternion of any length."""
    q = np.asarray(xyzw, float)
    if not np.linalg.norm(q) > 0:
        raise ValueError("a pose has a quaternion of no length")
    x, y, z, w = q / np.linalg.norm(q)
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    pose = np.eye(4)
    pose[:3, :3] += 2 * w * cross + 2 * cross @ cross
    pose[:3, 3] = position
    return pose


def quaternion(pose: Array) -> Array:
    """x, y, z, w with w >= 0. The matrix below is 4 q qᵀ, whose largest row loses the fewest digits."""
    r = pose[:3, :3]
    outer = np.empty((4, 4))
    outer[:3, :3] = r + r.T + (1 - np.trace(r)) * np.eye(3)
    outer[3, :] = outer[:, 3] = r[2, 1] - r[1, 2], r[0, 2] - r[2, 0], r[1, 0] - r[0, 1], 1 + np.trace(r)
    row = outer[np.argmax(np.diag(outer))]
    return np.asarray(row / np.copysign(np.linalg.norm(row), row[3]))
