"""A bag as a Recording. Opening reads its indexes and the chosen topics' stamps; scans come on demand."""

from pathlib import Path

import numpy as np

from ..._arrays import Array
from ..recording import Imu, Picture, Recording, Topics
from .calibration import Calibrations
from .cameras import Camera, one_form_each, open_cameras, pictures_of
from .choice import PICTURES, choose, cloud_topics, default_depths, has_depths
from .frames import Frames
from .motion import read_imu, wheel_poses
from .part import Topic
from .sensors import Rig, Sensor, without_other_sensors
from .storage import Storage
from .tracks import IMU, ODOMETRY, read_tracks


def _scan_topics(storage: Storage, wanted: Topics, clouds: list[Topic], depths: list[Topic]) -> list[Topic]:
    if storage.damaged and not clouds and not depths:
        raise ValueError("it is cut short or broken before its first scan")
    if not wanted.scans:
        return [choose(storage, "", clouds or default_depths(storage, depths), "scans", "--topic")]
    names = [wanted.scans, *wanted.more_scans]
    return list(dict.fromkeys(choose(storage, name, clouds + depths, "scans", "--topic") for name in names))


def _cameras(
    storage: Storage,
    wanted: Topics,
    topics: list[Topic],
    calibrations: Calibrations,
    frames: Frames,
    sensor: Sensor,
    notes: list[str],
) -> list[Camera]:
    if wanted.cameras is not None:
        chosen = dict.fromkeys(choose(storage, name, topics, "pictures", "--camera") for name in wanted.cameras)
        return open_cameras(storage, list(chosen), calibrations, frames, sensor.frame, notes, asked_for=True)
    if sensor.has_color:
        return []
    # A depth camera's grey pictures show the pattern that it casts.
    cameras = open_cameras(storage, topics, calibrations, frames, sensor.frame, notes, asked_for=False)
    return one_form_each(storage, cameras, grey_counts=not sensor.is_depth_camera)


def _fixed_pose(frames: Frames, frame: str, within: str, refusal: str) -> Array:
    pose = frames.pose(frame, within)
    if pose is None:
        known = f"its frames are {', '.join(frames.names())}" if frames.names() else "it has no transforms"
        raise ValueError(f'{refusal}: no transform leads from "{within}" to "{frame}"; {known}')
    if frames.moves(frame, within):
        raise ValueError(f'{refusal}: "{frame}" moves against "{within}"')
    return pose


def _mount(frames: Frames, sensor: Sensor, base: str, notes: list[str]) -> Array | None:
    if base:
        return _fixed_pose(frames, sensor.frame, base, f"--base-frame cannot be {base}")
    base = frames.base_of(sensor.frame)
    pose = frames.pose(sensor.frame, base, patient=False)
    if pose is not None and pose[2, 2] < -0.5 and not sensor.is_depth_camera:
        notes.append(
            f'the sensor "{sensor.frame}" hangs upside down, so its poses and maps are mirrored when seen from above: '
            f"give --base-frame {base}"
        )
    return None


def load(path: Path, wanted: Topics) -> Recording:
    storage = Storage([path, *wanted.more_files])
    frames, calibrations, notes = Frames(storage), Calibrations(storage), list(storage.notes)
    clouds, pictures = cloud_topics(storage), storage.of_type(*PICTURES)
    depths = [topic for topic in pictures if has_depths(storage, topic)]
    colors = [topic for topic in pictures if topic not in depths]

    sensors = [Sensor(storage, topic, calibrations) for topic in _scan_topics(storage, wanted, clouds, depths)]
    first = sensors[0]
    cameras = _cameras(storage, wanted, colors, calibrations, frames, first, notes)
    wheels = (
        [choose(storage, wanted.wheels, storage.of_type(ODOMETRY), "odometry", "--wheels")] if wanted.wheels else []
    )
    used = [sensor.topic for sensor in sensors] + [camera.topic for camera in cameras] + wheels
    imus = storage.of_type(IMU)
    # The IMU is asked for later, when the chunks would have to be unpacked again.
    tracks = read_tracks(storage, used + (imus if storage.compressed and len(imus) == 1 else []))

    scans = without_other_sensors(tracks[first.topic], notes)
    if len(scans) == 0:
        raise ValueError("it is cut short or broken before its first scan")
    notes += scans.notes
    rig = Rig(storage, first, scans)
    for sensor in sensors[1:]:
        pose = _fixed_pose(frames, sensor.frame, first.frame, f"{sensor.topic.name} cannot join the rig")
        rig.add(sensor, without_other_sensors(tracks[sensor.topic], notes), pose, notes)
    for camera in cameras:
        track = tracks[camera.topic]
        if camera.match(track.entries, rig.clock.stamps_of(track, notes), scans.stamps, float(np.mean(first.sweep))):
            rig.cameras.append(camera)
        else:
            notes.append(f"the pictures of {camera.topic.name} are not used: none is near a scan's time")
            used.remove(camera.topic)
    wheel_rows = wheel_poses(tracks[wheels[0]], rig.clock, frames, first.frame, notes) if wheels else []
    mount = _mount(frames, first, wanted.base_frame, notes)
    notes += [
        f"{name} is cut short or broken: the {len(scans)} scans that can be read are used"
        for name in sorted(storage.damaged)
    ]
    if not storage.damaged and (lost := len(storage.entries(first.topic)) - len(tracks[first.topic])):
        notes.append(f"{lost} messages of {first.topic.name} are broken, and their scans lost")

    def imu(name: str) -> Imu:
        return read_imu(storage, name, tracks, rig.clock, frames, first.frame)

    def pictures_at(index: int) -> tuple[list[Picture], list[str]]:
        return ([], []) if rig.aligned_color(index) else pictures_of(rig.cameras, index)

    usable = clouds + pictures + storage.of_type(ODOMETRY, IMU)
    return Recording(
        len(scans),
        rig.read,
        times=scans.stamps.tolist(),
        wheels=wheel_rows,
        notes=notes,
        imu=imu,
        received=scans.received.tolist(),
        pictures=pictures_at if rig.cameras else None,
        mount=mount,
        depth_camera=first.is_depth_camera,
        used_topics=[topic.name for topic in used],
        unused_topics=sorted(topic.name for topic in usable if topic not in used),
    )
