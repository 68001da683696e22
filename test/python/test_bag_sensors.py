"""Where a bag's sensors hang, and whose clock they keep."""

import json

import bags
import numpy as np
import pytest
from conftest import command, moved, read_poses, turn

import mcreg

UPSIDE_DOWN = turn(0.4, 0.3, 0.1, 0.5) @ np.diag([1, -1, -1, 1])


def seen_from(mount, scan, kept=slice(None)):
    return mcreg.Cloud(moved(scan.xyz[kept], np.linalg.inv(mount)), intensity=scan.intensity[kept], time=scan.time)


def test_a_sensor_that_hangs_upside_down_is_named_and_the_base_frame_rights_it(drive, tmp_path):
    scans, poses = drive
    bag = bags.of_scans("mcap", [seen_from(UPSIDE_DOWN, scan) for scan in scans])
    bag.add_transform("base_link", "lidar", UPSIDE_DOWN)
    for scan, pose in zip(scans, poses, strict=True):
        bag.add_transform("odom", "base_link", pose, scan.time, "/tf")
    path = bag.write(tmp_path)
    done = command("odometry", path, "--out", tmp_path / "own")
    assert '"lidar" hangs upside down' in done.stderr and "--base-frame base_link" in done.stderr
    done = command("slam", path, "--out", tmp_path, "--base-frame", "base_link")
    assert done.stderr == "" and (tmp_path / "drivability.pgm").exists()
    np.testing.assert_allclose(read_poses(tmp_path / "poses_kitti.txt"), poses, atol=0.05)
    np.testing.assert_allclose(mcreg.Sequence(path, base_frame="/base_link").mount, UPSIDE_DOWN, atol=1e-9)
    for frame, cause in (("chassis", "its frames are base_link, lidar, odom"), ("odom", 'moves against "odom"')):
        with pytest.raises(mcreg.FileError, match=cause):
            mcreg.Sequence(path, base_frame=frame)


def test_two_lidars_on_two_clocks_are_one_rig(drive, tmp_path):
    (scans, poses), bag, rear = drive, bags.Bag("ros1"), turn(3, -0.5, 0, 0.2)
    bag.add_transform("front", "rear", rear)
    for scan in scans:
        bag.add_cloud("/front", scan.time, seen_from(np.eye(4), scan, scan.xyz[:, 0] > 0), "front")
        bag.add_cloud("/rear", scan.time, seen_from(rear, scan, scan.xyz[:, 0] <= 0), "rear", stamp=scan.time + 700)
    bag.add_odometry("/odom", 0, None)
    path = bag.write(tmp_path)
    with pytest.warns(UserWarning, match="the clock of /rear is 700.0 s ahead"):
        joined = mcreg.Sequence(path, topic=["/front", "/rear"])[5]
    np.testing.assert_allclose(np.sort(joined.xyz, axis=0), np.sort(scans[5].xyz, axis=0), atol=1e-4)
    done = command("odometry", path, "--out", tmp_path, "--topic", "/front", "--topic", "/rear", "--json")
    assert json.loads(done.stdout)["topics"] == {"used": ["/front", "/rear"], "unused": ["/odom"]}
    np.testing.assert_allclose(read_poses(tmp_path / "poses_kitti.txt"), poses, atol=0.05)


def test_an_imu_on_its_own_clock_is_put_on_that_of_the_scans(drive, tmp_path):
    bag, times = bags.Bag("sqlite"), np.arange(0, 1.2, 0.01)
    for scan in drive[0]:
        bag.add_cloud("/points", scan.time, scan, stamp=scan.time + 812)
    for time in times:
        bag.add_imu("/imu", time, [0, 0, time], [0, 0, 9.8], clock=37)
    with pytest.warns(UserWarning, match="775.0 s behind"):
        imu = mcreg.Sequence(bag.write(tmp_path)).imu()
    np.testing.assert_allclose(imu.time - bags.START, times + 812, atol=1e-5)


def test_a_converted_bags_times_of_recording_move_no_stamp(drive, tmp_path):
    bag, times = bags.Bag("sqlite"), np.arange(0, 1.2, 0.01)
    for scan in drive[0]:
        bag.add_cloud("/points", 30 * scan.time, scan, stamp=scan.time)
    for time in times:
        bag.add_imu("/imu", 3 * time, [0, 0, time], [0, 0, 9.8], clock=-2 * time)
    np.testing.assert_allclose(mcreg.Sequence(bag.write(tmp_path)).imu().time - bags.START, times, atol=1e-5)


def test_null_poses_of_the_wheels_are_passed_over(drive, tmp_path):
    (scans, poses), bag = drive, bags.of_scans("ros1", drive[0])
    bag.add_transform("base_link", "lidar", np.eye(4))
    bag.add_odometry("/odom", 0, None)
    bag.add_odometry("/other", 0, None)
    for scan, pose in zip(scans, poses, strict=True):
        bag.add_odometry("/odom", scan.time, pose)
    path = bag.write(tmp_path)
    done = command("odometry", path, "--out", tmp_path, "--wheels", "/odom")
    assert done.returncode == 0 and "Topics     /points, /odom\nNot used   /other\n" in done.stdout
    assert "none of its poses is valid" in command("odometry", path, "--out", tmp_path, "--wheels", "/other").stderr


def test_a_run_has_a_dense_map_and_a_report(drive):
    slam, odometry = mcreg.Slam(map_voxel=0.1, grid_cell=0.5), mcreg.Odometry()
    scans = [*drive[0][:5], mcreg.Cloud(np.empty((0, 3)), time=0.5), *drive[0][6:]]
    estimates = [odometry.add(scan) for scan in scans]
    for scan in scans:
        slam.add(scan)
    assert len(slam.dense_map()) > 2 * len(slam.map()) and slam.drivability().resolution == 0.5
    for page in (mcreg.report(slam).html, mcreg.report(odometry, *estimates, map=slam.dense_map()).html):
        assert "11 of 12 scans trusted" in page and '"doubted":[[0.5,0.5]]' in page and "Speed (m/s)" in page
    with pytest.raises(ValueError, match="estimates"):
        mcreg.report(odometry)
    with pytest.raises(RuntimeError, match="map_voxel"):
        odometry.dense_map()
