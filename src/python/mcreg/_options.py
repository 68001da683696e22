"""The keywords, for type checkers and the ROS node. docs/parameters.md gives each one's unit and default."""

from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypedDict

from numpy.typing import ArrayLike


class GroundOptions(TypedDict, total=False):
    sensor_height: float
    vehicle_height: float
    ground_threshold: float
    sectors: int
    ring_width: float
    length_scale: float
    ground_noise: float
    units_per_metre: float


class Options(GroundOptions, total=False):
    method: Literal["mcgicp", "gicp", "color-gicp", "color-icp", "ccndt", "gsicp"]
    preset: Literal["default", "paper"]
    reach: Literal["automatic", "near", "anywhere"]
    dof: str | Sequence[str]
    voxel: float
    max_distance: float
    min_range: float
    max_iterations: int
    translation_epsilon: float
    rotation_epsilon: float
    cost_epsilon: float
    threads: int
    neighbors: int
    search_budget: int
    always_search: bool
    prior: ArrayLike
    prior_covariance: ArrayLike
    channels: str | Sequence[str]
    color_space: Literal["rgb", "hsv", "yuv", "lab"]
    channel_covariance: ArrayLike
    channel_weights: ArrayLike
    eigenvalue_weight: float
    cluster_threshold: float
    cluster_neighbors: int
    min_cluster_size: int
    max_clusters: int
    empty_neighbors: int
    match_within_class: bool
    reject_by_height: bool
    source_attitude: ArrayLike
    target_attitude: ArrayLike


class OdometryOptions(Options, total=False):
    map_size: int
    imu_pose: ArrayLike | None
    mount: ArrayLike | None
    map_voxel: float
    live: bool
    scratch_folder: str | PathLike[str]


class SlamOptions(OdometryOptions, total=False):
    cell: float
    min_keyframe_distance: float
    max_keyframe_distance: float
    map_uncertainty: float
    registration_uncertainty: float
    closure_neighbors: int
    drivability: bool
    grid_cell: float
