"""The node's parameters."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor

from .. import _core
from .._options import SlamOptions

MODES = ("odometry", "mapping", "localization")
NOT_PARAMETERS = {"imu_pose", "mount", "map_voxel", "scratch_folder"}
"""The transforms give the first two, and the node makes no dense map."""


@dataclass(frozen=True)
class Settings:
    robot: _core.Robot
    mode: str
    has_map_frame: bool
    publish_tf: bool
    map_period: float
    save_folder: Path | None


def _save_folder(given: str, mode: str, map: str) -> Path | None:
    if not given:
        return None
    if mode != "mapping":
        raise ValueError("save_folder needs mode:=mapping")
    folder = Path(given).expanduser()
    if (folder / "manifest.json").exists() and not (map and Path(map).resolve() == folder.resolve()):
        raise ValueError(
            f"{folder} holds a map already: give it as map too, to go on with it, or save into another folder"
        )
    folder.mkdir(parents=True, exist_ok=True)
    _core.check_writable(folder / "manifest.json")
    return folder


def read_settings(node: Any) -> Settings:
    """Raises TypeError, ValueError or OSError."""

    def parameter(name: str, default: Any = None) -> Any:
        # rclpy writes the name and the type into the descriptor, so each parameter has its own.
        value = node.declare_parameter(name, default, ParameterDescriptor(read_only=True, dynamic_typing=True)).value
        if isinstance(default, str) and not isinstance(value, str):
            raise TypeError(f"{name} must be a text, not {value!r}")
        return value

    names = sorted(SlamOptions.__annotations__.keys() - NOT_PARAMETERS)
    keywords = {"live": True} | {name: value for name in names if (value := parameter(name)) is not None}
    given, closes_loops = parameter("mode", ""), parameter("slam", False)
    mode = given or ("mapping" if closes_loops else "odometry")
    if mode not in MODES:
        raise ValueError(f"mode must be one of {', '.join(MODES)}, not {mode!r}")
    map = parameter("map", "")
    map = map and str(Path(map).expanduser())
    if map and given not in ("mapping", "localization"):
        raise ValueError("map needs mode:=localization, or mode:=mapping to go on with it")
    frames = {
        "has_one_frame": not given,
        "map_frame": parameter("map_frame", "map"),
        "odom_frame": parameter("odom_frame", "odom"),
        "base_frame": parameter("base_frame", ""),
        "transform_tolerance": float(parameter("transform_tolerance", 0.5)),
        "map": map,
    }
    return Settings(
        _core.Robot(mode, frames, keywords),
        mode,
        has_map_frame=given in ("mapping", "localization"),
        publish_tf=bool(parameter("publish_tf", True)),
        map_period=float(parameter("map_period", 2.0)),
        save_folder=_save_folder(parameter("save_folder", ""), mode, map),
    )
