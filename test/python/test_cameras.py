"""Cameras and depth cameras in bags. They look at a wall 2 m along z, whose colour is a function of the place."""

import json
import pickle
import struct
import warnings
import zlib

import bags
import numpy as np
import pytest
from conftest import command, moved, read_poses, turn

import mcreg

SHAPE, LENS = (90, 120), (100, 100, 59.5, 44.5)
BESIDE = turn(0.2, 0.15, 0.05, 0)


def paint(xyz):
    x, y = xyz[..., 0], xyz[..., 1]
    return 0.5 + 0.3 * np.sin(np.stack([7 * x + 2 * np.sin(3 * y), 6 * y + x, 4 * (x - y)], axis=-1))


def photograph(pose, lens=LENS, fisheye=False):
    place = (np.stack(np.indices(SHAPE)[::-1], axis=-1) - lens[2:]) / lens[:2]
    if fisheye:
        angle = np.linalg.norm(place, axis=-1, keepdims=True)
        place = place * np.tan(angle) / angle
    return np.rint(255 * paint(moved(np.dstack([2 * place, np.full(SHAPE, 2)]), pose))).astype("u1")


def png(pixels):
    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))

    rows = b"".join(b"\0" + row.astype(pixels.dtype.newbyteorder(">")).tobytes() for row in pixels)
    header = struct.pack(">IIBB3x", *pixels.shape[1::-1], 8 * pixels.itemsize, 2 * (pixels.ndim - 2))
    return b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b"")


def lidar_bag(kind="mcap", poses=None):
    bag, rng = bags.Bag(kind), np.random.default_rng(0)
    for i in range(1 if poses is None else len(poses)):
        xyz = np.c_[rng.uniform(-1.5, 1.5, (20000, 2)), rng.normal(2, 0.001, 20000)]
        bag.add_cloud("/points", 0.1 * i, mcreg.Cloud(xyz, intensity=np.ones(len(xyz))))
    bag.add_transform("lidar", "optical", BESIDE)
    return bag


def assert_painted(scan, least_seen=0.3):
    seen = ~np.isnan(scan.rgb[:, 0])
    assert seen.mean() > least_seen
    assert np.quantile(np.abs(scan.rgb - paint(scan.xyz))[seen], 0.99) < 0.03


@pytest.mark.parametrize("kind", ["ros1-lz4", "sqlite"])
@pytest.mark.parametrize("form", ["raw", "compressed", "fisheye", "rectified", "scaled", "right of a pair"])
def test_a_camera_colours_the_scans(tmp_path, kind, form):
    bag, pixels, topic, info = lidar_bag(kind), photograph(BESIDE), "/cam/image_raw", {}
    shape, lens = SHAPE, LENS
    if form == "fisheye":
        pixels, info = photograph(BESIDE, fisheye=True), {"model": "equidistant", "d": [0] * 4}
    elif form == "rectified":
        topic, lens, info = "/cam/image_rect_color", (130, 130, 50, 50), {"d": [-0.3, 0.1], "rectified": LENS}
    elif form == "scaled":
        shape, lens = (180, 240), (200, 200, 119.5, 89.5)
    elif form == "right of a pair":
        pixels, info = photograph(BESIDE @ turn(0, 0.3)), {"baseline": 0.3}
        bag.add_camera_info("/left/camera_info", "optical", SHAPE, LENS)
    bag.add_camera_info("/cam/camera_info", "optical", shape, lens, **info)
    if form == "compressed":
        bag.add_compressed(f"{topic}/compressed", 0.02, "optical", png(pixels), "rgb8; png compressed bgr8")
    else:
        bag.add_picture(topic, 0.02, "optical", pixels[..., ::-1], "bgr8")
    scan = mcreg.Sequence(bag.write(tmp_path))[0]
    assert_painted(scan)
    assert (scan.pictures[0].pixels == pixels).all() and scan.pictures[0].time == pytest.approx(0.02, abs=1e-6)


def test_its_colour_holds_a_wall_whatever_else_is_broken(tmp_path):
    poses = np.array([turn(0, 0.04 * i, 0.02 * i) for i in range(8)])
    bag = lidar_bag(poses=poses)
    for i, pose in enumerate(poses):
        data = png(photograph(pose @ BESIDE))
        bag.add_compressed("/good/image/compressed", 0.1 * i, "optical", data[: 99 if i == 4 else None], "png")
        for name, frame in (("blind", "optical"), ("adrift", "nowhere")):
            bag.add_picture(f"/{name}/image", 0.1 * i, frame, np.zeros((*SHAPE, 3), "u1"), "rgb8")
    for name, frame, lens in (
        ("good", "optical", LENS),
        ("blind", "optical", (0, 0, 0, 0)),
        ("adrift", "nowhere", LENS),
    ):
        bag.add_camera_info(f"/{name}/camera_info", frame, SHAPE, lens)
    path = bag.write(tmp_path)
    done = command("odometry", path, "--out", tmp_path, "--json", "--map-voxel", 0.02)
    assert json.loads(done.stdout)["topics"]["used"] == ["/points", "/good/image/compressed"]
    for words in ("picture 4 of /good/image/compressed is skipped", "/blind/camera_info is broken", '"nowhere"'):
        assert words in done.stderr
    found = read_poses(tmp_path / "poses_kitti.txt")
    np.testing.assert_allclose(found, poses, atol=0.02)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        odometry = mcreg.Odometry(map_voxel=0.02)
        estimates = [odometry.add(pickle.loads(pickle.dumps(scan))) for scan in mcreg.Sequence(path)]
    np.testing.assert_allclose([estimate.pose for estimate in estimates], found, atol=1e-6)
    assert_painted(odometry.dense_map())
    assert np.isnan(odometry.dense_map().rgb).any()
    assert command("odometry", path, "--out", tmp_path, "--camera", "none").returncode == 1
    assert "/good/image/compressed (8)" in command("odometry", path, "--out", tmp_path, "--camera", "/cam").stderr


@pytest.mark.parametrize("aligned", [True, False])
@pytest.mark.parametrize("form", ["16UC1", "32FC1", "compressedDepth"])
def test_a_depth_camera_needs_no_flag(tmp_path, form, aligned):
    bag, depth = bags.Bag("ros1"), np.full(SHAPE, 2000, "u2")
    depth[:10] = 0
    frame, pose, lens = ("depth", np.eye(4), LENS) if aligned else ("color", BESIDE, (80, 80, 60, 45))
    if form == "compressedDepth":
        bag.add_compressed(
            "/cam/depth/image/compressedDepth", 0, "depth", bytes(12) + png(depth), "16UC1; compressedDepth png"
        )
    else:
        bag.add_picture("/cam/depth/image", 0, "depth", depth if form == "16UC1" else (depth / 1000).astype("f4"), form)
    bag.add_picture("/cam/ir/image", 0, "depth", depth, "16UC1")
    bag.add_picture("/cam/color/image", 0, frame, photograph(pose, lens), "rgb8")
    bag.add_camera_info("/cam/depth/camera_info", "depth", SHAPE, LENS)
    bag.add_camera_info("/cam/color/camera_info", frame, SHAPE, lens)
    bag.add_transform("depth", "color", BESIDE)
    path = bag.write(tmp_path)
    scan = mcreg.Sequence(path)[0]
    assert len(scan) == 80 * 120 and len(scan.pictures) == (not aligned)
    np.testing.assert_allclose(scan.xyz[0], [-1.19, -0.69, 2], atol=1e-6)
    assert_painted(scan, 0.9)
    assert np.isnan(mcreg.Sequence(path, max_depth=1.5)[0].xyz).any(axis=1).all()


def test_a_picture_that_makes_no_sense_is_refused():
    xyz, pixels = np.random.default_rng(0).normal(size=(99, 3)), photograph(np.eye(4))
    for error, words, picture in (
        (TypeError, "uint8", mcreg.Picture(pixels / 255, LENS, np.eye(4))),
        (ValueError, "focal", mcreg.Picture(pixels, (0, 0, 1, 1), np.eye(4))),
        (ValueError, "rigid", mcreg.Picture(pixels, LENS, 2 * np.eye(4))),
        (ValueError, "coefficients", mcreg.Picture(pixels, LENS, np.eye(4), 0, np.zeros(5), fisheye=True)),
    ):
        with pytest.raises(error, match=words):
            mcreg.Odometry().add(mcreg.Cloud(xyz, pictures=[picture]))
