"""A scanner that wags about its z axis in a box, with an IMU that is turned by a quarter."""

import json
import pickle

import bags
import numpy as np
import pytest
from conftest import command, read_poses, turn

import mcreg

MOUNT = turn(np.pi / 2)
SCANS = 15


def yaw(time):
    return 0.3 * np.sin(7 * time)


@pytest.fixture(scope="module")
def scans():
    rng, half = np.random.default_rng(1), np.array([4, 3, 1.5])
    clouds = []
    for k in range(SCANS):
        rays = rng.normal(size=(6000, 3))
        points = rays / np.abs(rays / half).max(axis=1, keepdims=True)
        clouds.append(mcreg.Cloud(points @ turn(yaw(0.1 * k))[:3, :3], intensity=np.ones(6000), time=0.1 * k))
    return clouds


@pytest.fixture(scope="module")
def samples():
    time = np.arange(0, 0.1 * SCANS, 0.005)
    return time, np.outer(2.1 * np.cos(7 * time), [0, 0, 1]), np.tile([0, 0, 9.80665], (len(time), 1))


def bag_with(scans, samples, topics, kind="sqlite"):
    bag = bags.of_scans(kind, scans)
    bag.add_transform("lidar", "imu", MOUNT)
    for topic in topics:
        for row in zip(*samples, strict=True):
            bag.add_imu(topic, *row)
    return bag


def test_add_imu_takes_one_sample_or_many(scans, samples):
    at_once, singly = mcreg.Odometry(imu_pose=MOUNT), mcreg.Odometry(imu_pose=MOUNT)
    at_once.add_imu(*samples)
    for row in zip(*samples, strict=True):
        singly.add_imu(*row)
    for scan in scans:
        estimate = at_once.add(scan)
        assert (singly.add(scan).pose == estimate.pose).all()
    np.testing.assert_allclose(estimate.velocity, [0, 0, 2.1 * np.cos(7 * scans[-1].time), 0, 0, 0], atol=0.03)
    assert at_once.imu().scans == SCANS - 1
    np.testing.assert_allclose(at_once.imu().gravity, [0, 0, -9.81], atol=0.1)
    assert (pickle.loads(pickle.dumps(estimate)).velocity == estimate.velocity).all()
    with pytest.raises(ValueError, match="angular_rate must have the shape"):
        at_once.add_imu([1, 2], [0, 0, 0], np.zeros((2, 3)))
    with pytest.raises(ValueError, match="finite"):
        at_once.add_imu(9, [0, 0, np.nan], [0, 0, 9.8])


def test_an_estimate_of_an_earlier_release_opens():
    estimate = mcreg.Estimate(np.eye(4), np.eye(6), True, "ok", "", False)
    del estimate.__dict__["velocity"], estimate.__dict__["step_covariance"]
    assert pickle.loads(pickle.dumps(estimate)).velocity.shape == (6,)


@pytest.mark.parametrize("kind", ["ros1", "sqlite"])
def test_a_bags_only_imu_is_used_where_its_transforms_place_it(scans, samples, tmp_path, kind):
    path = bag_with(scans, samples, ["/imu"], kind).write(tmp_path)
    imu = mcreg.Sequence(path).imu()
    np.testing.assert_allclose(imu.angular_rate, samples[1])
    np.testing.assert_allclose(imu.pose, MOUNT, atol=1e-9)
    summary = json.loads(command("odometry", path, "--out", tmp_path, "--json").stdout)
    assert summary["imu"]["name"] == "/imu" and summary["imu"]["scans"] == SCANS - 1
    np.testing.assert_allclose(read_poses(tmp_path / "poses_kitti.txt")[-1], turn(yaw(scans[-1].time)), atol=0.01)
    assert json.loads(command("odometry", path, "--out", tmp_path, "--json", "--imu", "none").stdout)["imu"] is None


def test_several_imus_are_named_and_none_is_used_until_one_is_chosen(scans, samples, tmp_path):
    path = bag_with(scans, samples, ["/a/imu", "/b/imu"]).write(tmp_path)
    done = command("odometry", path, "--out", tmp_path, "--json")
    assert json.loads(done.stdout)["imu"] is None and "/a/imu, /b/imu" in done.stderr
    assert "/b/imu guided" in command("odometry", path, "--out", tmp_path, "--imu", "/b/imu").stdout
    done = command("odometry", path, "--out", tmp_path, "--imu", "/c/imu")
    assert done.returncode == 2 and "/a/imu" in done.stderr
