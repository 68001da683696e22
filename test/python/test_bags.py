import json
import sqlite3
import tracemalloc
from contextlib import closing

import bags
import numpy as np
import pytest
from conftest import command, read_poses, turn

import mcreg


def trajectory(path, out, *flags):
    done = command("odometry", path, "--out", out, *flags)
    assert done.returncode == 0, done.stderr
    return read_poses(out / "poses_kitti.txt")


@pytest.fixture(scope="module")
def of_the_folder(simulated, tmp_path_factory):
    return trajectory(simulated / "drive", tmp_path_factory.mktemp("folder"))


@pytest.mark.parametrize("kind", bags.KINDS)
def test_a_bag_gives_the_folders_trajectory(drive, of_the_folder, tmp_path, kind):
    found = trajectory(bags.of_scans(kind, drive[0]).write(tmp_path), tmp_path)
    np.testing.assert_allclose(found, of_the_folder, atol=1e-3)  # The stamps' last digits differ.
    assert np.loadtxt(tmp_path / "poses_tum.txt")[1, 0] == pytest.approx(bags.START + 0.1, abs=1e-6)


def test_so_does_a_recorded_drive_with_its_colours(data, tmp_path):
    scans, odometry = list(mcreg.Sequence(data / "lidar_drive")), mcreg.Odometry()
    # With the bag's own stamps: their last digits alone move the poses by a millimetre.
    stamped = mcreg.Sequence(bags.of_scans("ros1", scans).write(tmp_path))
    wanted = [odometry.add(scan, other.time).pose for scan, other in zip(scans, stamped, strict=True)]
    for kind in ("ros1-lz4", "sqlite", "mcap"):
        (tmp_path / kind).mkdir()
        found = trajectory(bags.of_scans(kind, scans).write(tmp_path / kind), tmp_path / kind)
        np.testing.assert_allclose(found, wanted, atol=1e-6, err_msg=kind)


@pytest.mark.parametrize("kind", bags.KINDS)
def test_a_bag_that_is_cut_short_gives_what_it_holds(drive, tmp_path, kind):
    path = bags.of_scans(kind, drive[0]).write(tmp_path)
    file = path if path.is_file() else next(part for part in path.iterdir() if part.name != "metadata.yaml")
    file.write_bytes(file.read_bytes()[: file.stat().st_size * 7 // 10])
    if path.is_dir():
        (path / "metadata.yaml").unlink()
    with pytest.warns(UserWarning, match="cut short"):
        scans = mcreg.Sequence(path)
    assert 4 <= len(scans) <= 8
    for index in (-1, 0):
        assert (scans[index].xyz == drive[0][index % len(scans)].xyz).all()

    file.write_bytes(file.read_bytes()[:40])
    done = command("info", path)
    assert done.returncode == 2 and "before its first scan" in done.stderr


@pytest.mark.parametrize("kind", ["ros1-lz4", "sqlite", "mcap", "ros1-mcap"])
def test_a_long_bag_streams(drive, tmp_path, kind):
    bag = bags.Bag(kind)
    for i in range(150):
        bag.add_cloud("/points", 0.1 * i, drive[0][i % 12])
    path = bag.write(tmp_path)
    mcreg.Sequence(path)[0]  # Imports, and the types.
    tracemalloc.start()
    size = sum(16 * len(scan) for scan in mcreg.Sequence(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size / 4


@pytest.mark.parametrize("kind", ["ros1", "mcap"])
def test_of_two_sensors_on_one_topic_one_is_used_and_the_other_named(drive, of_the_folder, tmp_path, kind):
    bag = bags.Bag(kind)
    for scan in drive[0]:
        bag.add_cloud("/points", scan.time, scan, "front")
        bag.add_cloud("/points", scan.time + 1e-4, mcreg.Cloud(scan.xyz * (-1, -1, 1), None, scan.intensity), "rear")
    done = command("odometry", bag.write(tmp_path), "--out", tmp_path / "out")
    assert done.stderr.count('those of "rear" are not') == 1
    np.testing.assert_allclose(read_poses(tmp_path / "out/poses_kitti.txt"), of_the_folder, atol=1e-3)


def test_the_bags_clock_repairs_stamps_and_those_written_stay_the_users(drive, of_the_folder, tmp_path):
    bag = bags.Bag("mcap")
    stamps = [0.1 * i + 500 * (i >= 9) for i in range(len(drive[0]))]
    for scan, stamp in zip(drive[0], stamps, strict=True):
        bag.add_cloud("/points", scan.time, scan, stamp=stamp)
    done = command("odometry", bag.write(tmp_path), "--out", tmp_path / "out")
    assert done.stderr.count("the stamps jump") == 1
    np.testing.assert_allclose(read_poses(tmp_path / "out/poses_kitti.txt"), of_the_folder, atol=1e-3)
    np.testing.assert_allclose(np.loadtxt(tmp_path / "out/poses_tum.txt")[:, 0] - bags.START, stamps, atol=1e-5)


def test_several_topics_are_listed_and_chosen(drive, tmp_path):
    bag = bags.of_scans("ros1", drive[0][:3])
    beams = 0, 3, 0.01, 1e-4, 0.1, 0.1, 30, np.full(301, 2, "f4"), np.empty(0, "f4")
    bag.add("/scan", 0.3, "sensor_msgs/LaserScan", bag.header(0.3, "laser"), *beams)
    path = bag.write(tmp_path)
    for flags in ((), ("--topic", "/nothing")):
        done = command("odometry", path, "--out", tmp_path / "out", *flags)
        assert done.returncode == 2 and "--topic" in done.stderr and "/points (3), /scan (1)" in done.stderr
    assert json.loads(command("info", path, "--json", "--topic", "points").stdout)["scans"] == 3
    laser = mcreg.read(path, topic="/scan")
    np.testing.assert_allclose(laser.xyz[100], [2 * np.cos(1), 2 * np.sin(1), 0], atol=1e-6)
    assert laser.point_times[100] == pytest.approx(0.01)


@pytest.mark.parametrize("kind", ["ros1", "sqlite"])
def test_livox_points_keep_their_times(tmp_path, kind):
    bag = bags.Bag(kind)
    points = [bag.make("livox_ros_driver2/CustomPoint", 1_000_000 * i, 1 + i, 2, 3, i, 0, 0) for i in range(100)]
    parts = bags.START * 10**9, 100, 0, np.zeros(3, "u1"), points
    bag.add("/livox/lidar", 0, "livox_ros_driver2/CustomMsg", bag.header(0, "livox"), *parts)
    path = bag.write(tmp_path)
    if kind == "sqlite":  # As Humble records it.
        with closing(sqlite3.connect(next(path.glob("*.db3")))) as db, db:
            db.execute("DELETE FROM message_definitions")
    scan = mcreg.Sequence(path)[0]
    assert (scan.time, scan.xyz[40].tolist(), scan.intensity[40]) == (bags.START, [41, 2, 3], 40)
    np.testing.assert_allclose(scan.point_times, np.arange(100) / 1000, atol=1e-7)


@pytest.mark.parametrize("kind", ["ros1", "mcap"])
def test_wheels_come_from_a_topic_through_the_mount(drive, tmp_path, kind):
    """Four scans are empty, and the base turns aside meanwhile: only the wheels can know where the sensor went."""
    scans, poses = drive[0], drive[1].copy()
    bag, mast, head = bags.Bag(kind), turn(0.5, 0.4, 0, 1), turn(1, 0.2, 0.1, 0.8)
    bag.add_transform("base_link", "mast", mast)
    bag.add_transform("mast", "lidar", head)
    for i in range(8, 12):
        poses[i] = poses[i - 1] @ turn(-0.2, 0.3, -0.3)
    for i, (scan, pose) in enumerate(zip(scans, poses, strict=True)):
        bag.add_odometry("/odom", scan.time, turn(2, 5, 5) @ pose @ np.linalg.inv(mast @ head))
        bag.add_cloud("/points", scan.time, scan if i < 8 else mcreg.Cloud(np.empty((0, 3)), intensity=np.empty(0)))
    path = bag.write(tmp_path)
    np.testing.assert_allclose(trajectory(path, tmp_path / "out", "--wheels", "/odom"), poses, atol=0.15)
    done = command("odometry", path, "--out", tmp_path / "out", "--wheels", "/wheels")
    assert done.returncode == 2 and "/odom (12)" in done.stderr
