"""The node against the real rclpy. DDS finds its peers by multicast, so both sides run in a network of their own."""

import importlib.util
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from mcreg._arrays import pose_matrix

ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-ec", 'ip link set lo up; exec "$@"', "sh"]


def drive_the_node(folder, scenario, *parameters):
    if importlib.util.find_spec("rclpy") is None:
        pytest.skip("rclpy is not installed")
    if subprocess.run([*ISOLATED, "true"], capture_output=True).returncode != 0:
        pytest.skip("a network namespace cannot be made here")
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("ROS_", "RMW_", "FAST"))}
    environment |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_HOME": str(folder / "ros")}
    environment["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)  # Shared memory is not confined by the namespace.
    robot = [sys.executable, Path(__file__).with_name("robot.py"), folder / "drive", scenario, *parameters]
    done = subprocess.run([*ISOLATED, *robot], env=environment, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def poses_of(heard):
    return np.array([pose_matrix(row[:3], row[3:]) for row in heard["poses"]])


@pytest.mark.parametrize("slam", ["false", "true"])
def test_clouds_in_and_odometry_a_map_and_diagnostics_out(simulated, drive, slam):
    heard, log = drive_the_node(simulated, "clouds", f"slam:={slam}", "odom_frame:=world", "map_period:=0")
    np.testing.assert_allclose(poses_of(heard), drive[1], atol=0.1)
    assert heard["frames"] == ["world", "lidar"] and heard["exit"] == 0
    assert heard["map_points"] > 1000 and heard["map_floor"] == pytest.approx(-1.8, abs=0.1)
    covariance = np.reshape(heard["covariance"], (6, 6))
    assert np.linalg.eigvalsh(covariance).min() > 0
    assert np.trace(covariance[:3, :3]) > np.trace(covariance[3:, 3:])  # Metres first: the scene is many of them wide.
    assert heard["counts"] == {"received": 13, "tracked": 12, "dropped": 0, "refused": 1, "not trusted": 0}
    assert "fewer bytes" in log


def test_a_laser_is_followed(simulated):
    heard, _ = drive_the_node(simulated, "laser")
    np.testing.assert_allclose(poses_of(heard)[:, :2, 3], [[0.05 * i, 0] for i in range(12)], atol=0.02)


def test_it_drops_scans_when_it_falls_behind_and_says_so(simulated):
    heard, log = drive_the_node(simulated, "flood", "voxel:=0.1", "threads:=1")
    counts = heard["counts"]
    assert counts["dropped"] > 0 and counts["tracked"] + counts["dropped"] == counts["received"]
    assert "falling behind" in log


def test_a_wrong_parameter_is_named(simulated):
    heard, log = drive_the_node(simulated, "nothing", "method:=ndt")
    assert heard["exit"] == 2 and "method must be one of" in log
