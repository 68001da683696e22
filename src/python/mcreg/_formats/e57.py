"""E57, through pye57's binding of libE57Format. Each scan comes in the file's frame, with its pose as its viewpoint."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
import pye57
from pye57 import libe57

from .. import _core
from .._arrays import Array, pose_matrix
from .._messages import records_to_file
from .recording import Recording

CARTESIAN = ("cartesianX", "cartesianY", "cartesianZ")
SPHERICAL = ("sphericalRange", "sphericalAzimuth", "sphericalElevation")
COLORS = {"red": "colorRed", "green": "colorGreen", "blue": "colorBlue"}
FLAGS = ("cartesianInvalidState", "sphericalInvalidState", "isIntensityInvalid", "isColorInvalid")
POINTS_AT_ONCE = 500_000


def _number(node: Any) -> float:
    return float(node.scaledValue() if hasattr(node, "scaledValue") else node.value())


def _pose(header: Any) -> Array:
    """By name: the standard does not fix the order of a structure's children."""

    def part(name: str, members: str, default: list[float]) -> list[float]:
        if not header.node.isDefined(f"pose/{name}"):
            return default
        return [_number(header.node["pose"][name][member]) for member in members]

    return pose_matrix(part("translation", "xyz", [0, 0, 0]), part("rotation", "xyzw", [0, 0, 0, 1]))


def _color_range(header: Any, name: str) -> tuple[float, float]:
    """What the scan states, or else what the field's type can hold."""
    if header.node.isDefined(f"colorLimits/{name}Maximum"):
        low, high = (_number(header.node["colorLimits"][name + end]) for end in ("Minimum", "Maximum"))
    else:
        node = libe57.StructureNode(header.points.prototype())[name]
        scaled = hasattr(node, "scaledMaximum")
        low, high = (node.scaledMinimum(), node.scaledMaximum()) if scaled else (node.minimum(), node.maximum())
    return (low, high) if 0 < high - low <= 65535 else (0, 1)


def _positions(values: dict[str, Array], pose: Array) -> Array:
    if CARTESIAN[0] in values:
        xyz, state = np.column_stack([values[name] for name in CARTESIAN]), values.get("cartesianInvalidState", 0)
    else:
        (r, azimuth, elevation), state = (values[name] for name in SPHERICAL), values.get("sphericalInvalidState", 0)
        flat = r * np.cos(elevation)
        xyz = np.column_stack([flat * np.cos(azimuth), flat * np.sin(azimuth), r * np.sin(elevation)])
    xyz[(state != 0) | ~xyz.any(axis=1)] = np.nan  # A state of 1 is a direction with no range.
    return np.asarray(xyz @ pose[:3, :3].T + pose[:3, 3])


def _read(file: Any, index: int, dtype: np.dtype[Any]) -> _core.File:
    header = file.get_header(index)
    pose, channels = _pose(header), dtype.names or ()
    coordinates = CARTESIAN if CARTESIAN[0] in header.point_fields else SPHERICAL
    wanted = (*coordinates, *COLORS.values(), "intensity", *FLAGS)
    arrays = {name: np.empty(POINTS_AT_ONCE) for name in wanted if name in header.point_fields}
    if not set(coordinates) <= set(arrays):
        raise ValueError(f"scan {index} has neither cartesian nor spherical coordinates")
    buffers = libe57.VectorSourceDestBuffer()
    for name, array in arrays.items():
        buffers.append(libe57.SourceDestBuffer(file.image_file, name, array, POINTS_AT_ONCE, True, True))

    parts = [np.empty(0, dtype)]
    reader = header.points.reader(buffers) if header.point_count > 0 else None
    try:
        while reader is not None and (count := reader.read()):
            values = {name: array[:count] for name, array in arrays.items()}
            part = np.empty(count, dtype)
            part["x"], part["y"], part["z"] = _positions(values, pose).T
            if "intensity" in channels:
                part["intensity"] = np.where(values.get("isIntensityInvalid", 0), np.nan, values["intensity"])
            for channel, name in COLORS.items() if "red" in channels else ():
                low, high = _color_range(header, name)
                share = np.where(values.get("isColorInvalid", 0), 0.5, (values[name] - low) / (high - low))
                part[channel] = np.rint(255 * np.nan_to_num(share, nan=0.5).clip(0, 1))
            parts.append(part)
    finally:
        if reader is not None:
            reader.close()
    return records_to_file(np.concatenate(parts), "E57", pose)


def load(path: Path) -> Recording:
    file = pye57.E57(str(path))
    fields = [set(file.get_header(index).point_fields) for index in range(file.scan_count)]
    layout, notes = [(axis, "f8") for axis in "xyz"], []
    for what, names, members in (
        ("colour", set(COLORS.values()), [(name, "u1") for name in COLORS]),
        ("intensity", {"intensity"}, [("intensity", "f4")]),
    ):
        if all(names <= scan for scan in fields):
            layout += members
        elif any(names <= scan for scan in fields):
            notes.append(f"only some of its scans have {what}, so it is not used")
    return Recording(len(fields), lambda index: _read(file, index, np.dtype(layout)), notes=notes)
