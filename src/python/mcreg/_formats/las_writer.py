"""LAS and LAZ, written by laspy."""

import io
import os

import laspy
import lazrs  # noqa: F401  So that its absence is named.
import numpy as np

from .. import _core
from .._arrays import Array
from .._cloud import Cloud


def _fits(values: Array, largest: int) -> bool:
    return bool(values.ndim == 1 and np.all((values >= 0) & (values <= largest) & (values == np.round(values))))


def _add_channel(las: laspy.LasData, name: str, values: Array) -> None:
    """Into LAS's own field of that name if it holds the values, and else into extra bytes."""
    if name in las.point_format.dimension_names:
        field = las.point_format.dimension_by_name(name)
        if name == "gps_time" or (name not in ("X", "Y", "Z") and _fits(values, field.max)):
            las[name] = values.astype(np.asarray(las[name]).dtype)
            return
        name += "_full"
    for k, column in enumerate(values.reshape(len(values), -1).T):
        label = name[:28] + (f"_{k}" if values.ndim > 1 else "")
        las.add_extra_dim(laspy.ExtraBytesParams(label, column.dtype))
        las[label] = column


def _from_points(cloud: Cloud) -> tuple[laspy.LasData, list[str]]:
    valid = np.isfinite(cloud.xyz).all(axis=1)
    xyz, notes = cloud.xyz[valid].astype(float), []
    if not valid.all():
        notes.append(f"it lacks {len(cloud) - len(xyz)} points that are not finite, which LAS cannot hold")
    header = laspy.LasHeader(version="1.4", point_format=6 if cloud.rgb is None else 7)
    if len(xyz) > 0:
        header.offsets = np.round((xyz.min(axis=0) + xyz.max(axis=0)) / 2)
        # The finest power of ten at which 32 bits reach the farthest point, down to a millionth.
        reach = np.abs(xyz - header.offsets).max()
        header.scales = np.full(3, 10 ** np.ceil(np.log10(max(reach / 2e9, 1e-6))))
    las = laspy.LasData(header, laspy.ScaleAwarePointRecord.zeros(len(xyz), header=header))
    las.x, las.y, las.z = xyz.T
    las.return_number = las.number_of_returns = np.ones(len(xyz), "u1")
    if cloud.rgb is not None:
        las.red, las.green, las.blue = (
            np.rint(65535 * np.nan_to_num(cloud.rgb[valid], nan=0.5).clip(0, 1)).astype("u2").T
        )
    if cloud.intensity is not None:
        intensity = cloud.intensity[valid]
        if not _fits(intensity, 65535):
            shown = np.nan_to_num(intensity.astype(float), nan=0, posinf=0, neginf=0).clip(0)
            las.intensity = np.rint(65535 * shown / (shown.max(initial=0) or 1)).astype("u2")
            notes.append("its intensity is scaled to 16 bits; the values as they were are in intensity_full")
        _add_channel(las, "intensity", intensity)
    for name, values in cloud.channels.items():
        _add_channel(las, name, values[valid])
    return las, notes


def write_las(path: str | os.PathLike[str], file: _core.File, compress: bool) -> list[str]:
    """Returns what the user should know about the file."""
    las, notes = (
        (laspy.read(io.BytesIO(file.las_bytes(path))), []) if file.is_las() else _from_points(Cloud(**file.cloud()))
    )
    stream = io.BytesIO()
    las.write(stream, do_compress=compress)
    _core.write_bytes(path, stream.getvalue())
    return notes
