"""The node against the real rclpy. DDS finds its peers by multicast, so both sides run in a network of their own."""

import importlib.util
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT, command

from mcreg._arrays import pose_matrix

WORKSPACE = ROOT / "build/workspace"
SHARE = WORKSPACE / "install/mcreg/share/mcreg"
NODE = [
    WORKSPACE / "install/mcreg/lib/mcreg/mcreg-ros",
    "--ros-args",
    "--params-file",
    SHARE / "config/parameters.yaml",
]
ISOLATED = ["unshare", "--map-root-user", "--net", "sh", "-ec", 'ip link set lo up; exec "$@"', "sh"]


def needs_ros():
    if importlib.util.find_spec("rclpy") is None:
        pytest.skip("rclpy is not installed")
    if subprocess.run([*ISOLATED, "true"], capture_output=True).returncode != 0:
        pytest.skip("a network namespace cannot be made here")


def run_robot(script, folder, *words, prefix=()):
    needs_ros()
    environment = {key: value for key, value in os.environ.items() if not key.startswith(("ROS_", "RMW_", "FAST"))}
    environment |= {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_HOME": str(folder.parent / "ros")}
    environment["ROS_DOMAIN_ID"] = str(1 + os.getpid() % 100)  # Shared memory is not confined by the namespace.
    robot = [*prefix, sys.executable, Path(__file__).with_name(script), folder, *words]
    done = subprocess.run([*ISOLATED, *robot], env=environment, capture_output=True, text=True, timeout=240)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout), done.stderr


def drive_the_node(folder, scenario, *parameters):
    return run_robot("robot.py", folder / "drive", scenario, *parameters)


@pytest.fixture(scope="module")
def in_workspace():
    """Builds a colcon workspace as docs/ros2.md does. Gives the words that run a command with it sourced."""
    needs_ros()
    (WORKSPACE / "src").mkdir(parents=True, exist_ok=True)
    for package in ("src/ros", "examples/ros_package", "test/ros/tf2_msgs"):
        if not (link := WORKSPACE / "src" / Path(package).name).is_symlink():
            link.symlink_to(ROOT / package)
    # With the flags of the main build, ccache has nearly every object.
    cache = (ROOT / "build/CMakeCache.txt").read_text()
    flags = [
        f"-D{k}={v}" for k, v in re.findall(r"^(MCREG_WERROR|MCREG_UNITY|CMAKE_CXX_COMPILER):\w+=(.*)", cache, re.M)
    ]
    flags += ["-GNinja", "-DBUILD_TESTING=OFF", f"-DPython3_EXECUTABLE={sys.executable}"]
    environment = os.environ | {"PATH": f"{sys.prefix}/bin:{os.environ['PATH']}", "AMENT_PREFIX_PATH": sys.prefix}
    colcon = [sys.executable, "-m", "colcon", "build", "--executor", "sequential", "--cmake-args", *flags]
    done = subprocess.run(colcon, cwd=WORKSPACE, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return ["bash", "-ec", f'. "{WORKSPACE}/install/setup.bash"; exec "$@"', "bash"]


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


def test_a_site_is_mapped_and_saved_and_the_robot_is_placed_in_it_after_a_restart(tmp_path, in_workspace):
    heard, _ = run_robot("mobile_base.py", tmp_path / "site", "site", *NODE, prefix=in_workspace)
    assert not heard["saved too early"] and heard["saved"] == [60, 90] and heard["reset"]
    assert heard["links before the initial pose"] == ["odom base_link"]  # Two poses fit the hall.
    for mode in ("mapping", "localization"):
        assert heard[mode]["links"] == ["map odom", "odom base_link"], mode
        assert heard[mode]["error"] < 0.03, mode
        assert heard[mode]["grid"] == {"frame": "map", "wall": 100, "floor": 0}, mode


def test_depth_pictures_an_imu_and_wheels_give_the_bases_odometry_and_twist(tmp_path, in_workspace):
    heard, _ = run_robot("mobile_base.py", tmp_path / "unused", "camera", *NODE, prefix=in_workspace)
    assert heard["links"] == ["odom base_link"] and heard["frames"] == ["odom", "base_link"]
    # Along the wall only the wheels and the IMU know the way, and the wheels are believed to 2.4 cm a step.
    assert heard["error"] < 2 * 0.024 * np.sqrt(24)
    np.testing.assert_allclose(heard["twist"][:3], [0.5, 0, 0], atol=0.12)
    np.testing.assert_allclose(heard["twist"][3:], [0, 0, 0.1], atol=0.01)


def test_ros_finds_the_package_and_a_users_own_package_links_it(simulated, drive, tmp_path, in_workspace):
    find = "from ament_index_python import get_package_share_directory as find; print(find('mcreg'))"
    assert subprocess.check_output([*in_workspace, sys.executable, "-c", find], text=True).strip() == str(SHARE)
    assert command("slam", simulated / "drive", "--out", tmp_path).returncode == 0
    program = WORKSPACE / "install/my_robot/lib/my_robot/where_am_i"
    position = subprocess.check_output([program, tmp_path, simulated / "drive/7.pcd"], text=True)
    np.testing.assert_allclose(np.array(position.split(), float), drive[1][7, :3, 3], atol=0.05)
