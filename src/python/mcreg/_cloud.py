"""Clouds, and all that may stand for one."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from . import _core, _messages
from ._arrays import Array, numbers
from ._pictures import Picture

# A Cloud, a path, an N x 3 or structured array, an Open3D cloud or mesh, or a PointCloud2 or LaserScan message.
CloudLike: TypeAlias = Any


@dataclass(eq=False, repr=False)
class Cloud:
    """Points, and what was measured at them. The arrays are kept as given, not copied.

    A point that is not finite, or lies at exactly (0, 0, 0), is ignored. NaN in a channel means no value.
    """

    xyz: Array
    """N x 3."""
    rgb: Array | None = None
    """N x 3 of sRGB: floats from 0 to 1, or integers of 8 or 16 bits."""
    intensity: Array | None = None
    """N values, on any scale."""
    channels: dict[str, Array] = field(default_factory=dict)
    """Further values for each point. They take part in an alignment if its keyword `channels` names them."""
    sensor: Array | None = field(default_factory=lambda: np.zeros(3))
    """Where the sensor was, in the points' coordinates; None if there was no one place, as for a map. The origin counts
    as a mere assumption, which the points must bear out."""
    time: float | None = None
    """In seconds, for a scan of a run."""
    point_times: Array | None = None
    """Seconds after `time` for each point, by which odometry undoes the motion during a sweep."""
    pictures: Sequence[Picture] = ()
    """Odometry colours the points from these, by the motion that it tracks, in place of `rgb`."""

    def __post_init__(self) -> None:
        self.xyz = _columns(self).xyz

    def __len__(self) -> int:
        return len(self.xyz)

    def __repr__(self) -> str:
        names = [name for name in ("rgb", "intensity") if getattr(self, name) is not None] + list(self.channels)
        return f"Cloud({len(self)} points{''.join(', ' + name for name in names)})"


class Columns(NamedTuple):
    """A Cloud, checked for the bindings, which read it in place."""

    xyz: Array
    rgb: Array | None
    white: float
    channels: dict[str, Array]
    sensor: list[float]
    point_times: Array | None


class Records(NamedTuple):
    """A structured array, likewise."""

    records: Array
    fields: list[tuple[str, int, int, int]]


def _white(rgb: Array) -> float:
    """1, 255 or 65535, as for a file: the least that holds the values."""
    if rgb.dtype == np.uint8:
        return 255
    sample = rgb[:: 1 + len(rgb) // 1024]
    largest = np.max(sample, initial=0, where=np.isfinite(sample))
    return 1 if largest < 2 and rgb.dtype.kind == "f" else 255 if largest <= 256 else 65535


def _columns(cloud: Cloud) -> Columns:
    xyz = numbers(cloud.xyz, "the points", (-1, 3))
    size = len(xyz)
    rgb = None if cloud.rgb is None else numbers(cloud.rgb, "rgb", (size, 3))
    channels = {} if cloud.intensity is None else {"intensity": numbers(cloud.intensity, "intensity", (size,))}
    for name, values in cloud.channels.items():
        checked = numbers(values, f"the channel {name}", (size, -1) if np.ndim(values) == 2 else (size,))
        if checked.ndim == 1:
            channels.setdefault(name.lower(), checked)
    times = None if cloud.point_times is None else numbers(cloud.point_times, "point_times", (size,))
    sensor = [np.nan] * 3 if cloud.sensor is None else numbers(cloud.sensor, "sensor", (3,)).tolist()
    return Columns(xyz, rgb, 1 if rgb is None else _white(rgb), channels, sensor, times)


def as_cloud(cloud: CloudLike) -> Cloud:
    """From plain arrays, and from Open3D's two kinds of cloud, which are known by their members."""
    if isinstance(cloud, Cloud):
        return cloud
    if hasattr(cloud, "has_colors") and hasattr(cloud, "points"):
        return Cloud(np.asarray(cloud.points), np.asarray(cloud.colors) if cloud.has_colors() else None)
    if hasattr(cloud, "point") and hasattr(cloud, "to_legacy"):
        found = {
            key: cloud.point[key].cpu().numpy() for key in ("positions", "colors", "intensity") if key in cloud.point
        }
        intensity = found["intensity"].reshape(-1) if "intensity" in found else None
        return Cloud(found.get("positions", np.empty((0, 3))), found.get("colors"), intensity)
    if not hasattr(cloud, "__array__") and not isinstance(cloud, list | tuple):
        raise TypeError(
            "a cloud must be a mcreg.Cloud, a path, an N x 3 or structured array, an Open3D cloud or a ROS message, "
            f"not {type(cloud).__name__}"
        )
    return Cloud(cloud)


def to_file(cloud: Cloud) -> _core.File:
    """With every channel as a field."""
    checked = _columns(cloud)
    arrays = dict(zip("xyz", checked.xyz.T, strict=True))
    if checked.rgb is not None:
        rgb = np.nan_to_num(checked.rgb / checked.white, nan=0.5).clip(0, 1)
        arrays |= zip(("red", "green", "blue"), np.rint(255 * rgb).astype(np.uint8).T, strict=True)
    if cloud.intensity is not None:
        arrays["intensity"] = checked.channels["intensity"]
    for name, values in cloud.channels.items():
        if name in arrays:
            raise ValueError(f"a further channel cannot be called {name}")
        array = np.asarray(values)
        arrays[name] = array if array.dtype.isnative and array.dtype.char not in "eg" else array.astype(float)
    if checked.point_times is not None and not any("time" in name.lower() or name == "t" for name in arrays):
        arrays["time"] = checked.point_times
    records = np.empty(len(cloud), [(name, array.dtype, array.shape[1:]) for name, array in arrays.items()])
    for name, array in arrays.items():
        records[name] = array
    viewpoint = np.eye(4)
    viewpoint[:3, 3] = np.nan_to_num(checked.sensor)
    return _messages.records_to_file(records, "NumPy", viewpoint)


def _mesh(mesh: Any) -> _core.File | None:
    """From Open3D's two kinds of mesh."""
    if hasattr(mesh, "has_vertex_colors") and hasattr(mesh, "triangles"):
        vertices = Cloud(
            np.asarray(mesh.vertices), np.asarray(mesh.vertex_colors) if mesh.has_vertex_colors() else None
        )
        triangles = np.asarray(mesh.triangles)
    elif hasattr(mesh, "vertex") and hasattr(mesh, "triangle") and hasattr(mesh, "to_legacy"):
        return _mesh(mesh.to_legacy())
    else:
        return None
    return _core.with_triangles(to_file(vertices), numbers(triangles, "the triangles", (-1, 3)))


def read_file(path: str | os.PathLike[str], columns: list[str]) -> _core.File:
    file = _core.File.read(path, columns)
    for note in file.notes():
        warnings.warn(f"{os.fspath(path)}: {note}", stacklevel=3)
    return file


Lent: TypeAlias = _core.File | Columns | Records


def as_points(lent: Lent) -> Lent:
    """A mesh gives points that are spread over its surface."""
    return lent.sampled() if isinstance(lent, _core.File) and lent.is_mesh() else lent


def lend(cloud: CloudLike) -> Lent:
    """What the bindings take for a cloud that is to be aligned."""
    return as_points(lend_to_measure(cloud))


def lend_to_measure(cloud: CloudLike) -> Lent:
    """The same, but a mesh stays one."""
    lent = lend_whole(cloud)
    if isinstance(lent, _core.File) and lent.is_las():
        lent.refuse_degrees(cloud)
    return lent


def lend_whole(cloud: CloudLike) -> Lent:
    """The same, whatever its coordinates mean."""
    if isinstance(cloud, str | os.PathLike):
        return read_file(cloud, [])
    if (mesh := _mesh(cloud)) is not None:
        return mesh
    if _messages.is_scan(cloud):
        return _messages.to_file(cloud)
    if isinstance(cloud, np.ndarray) and cloud.dtype.names:
        records = cloud.reshape(-1)
        if not records.dtype.isnative:
            records = records.astype(records.dtype.newbyteorder("="))
        return Records(records, _messages.fields_of(records.dtype))
    return _columns(as_cloud(cloud))
