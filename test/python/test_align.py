import html
import json
import multiprocessing
import os
import pickle
import signal
import threading
import time
import tracemalloc

import numpy as np
import pytest
from conftest import BIN, command, moved, turn

import mcreg
from mcreg._options import SlamOptions


def test_a_pair_gives_the_true_pose_and_the_commands_bits(simulated, room):
    source, target, truth = room
    result = mcreg.align(source, target)
    assert (result.trusted, result.status, result.covariance.shape) == (True, "ok", (6, 6))
    np.testing.assert_allclose(result.transform, truth, atol=0.003)
    paths = simulated / "room/source.pcd", simulated / "room/target.pcd"
    assert (mcreg.align(*paths).transform == result.transform).all()
    for program in (None, BIN / "mcreg"):
        printed = json.loads(command("align", *paths, "--json", program=program).stdout)
        assert printed["transform"] == result.transform.tolist()


@pytest.mark.parametrize("method", SlamOptions.__annotations__["method"].__args__)
def test_every_method_aligns_a_street(drive, method):
    scans, poses = drive
    result = mcreg.align(scans[1], scans[0], turn(0, 0.5), method=method)
    np.testing.assert_allclose(result.transform, poses[1], atol=0.15)


def test_arrays_of_any_type_and_stride_are_read_in_place(room):
    source, target = room[0].xyz, room[1].xyz
    wanted = mcreg.align(source, target, np.eye(4)).transform
    wide = np.zeros((2 * len(source), 7))
    wide[::2, 1:7:2] = source
    records = np.zeros(len(source), [("ring", "u1"), ("x", "f4"), ("y", "f4"), ("z", "f4")])
    records["x"], records["y"], records["z"] = source.T
    backwards = source[::-1].copy()[::-1]
    for layout in (source.astype(float), np.asfortranarray(source), wide[::2, 1:7:2], backwards, records):
        tracemalloc.start()
        found = mcreg.align(layout, target, np.eye(4)).transform
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < source.nbytes / 10
        np.testing.assert_allclose(found, wanted, atol=1e-5)
    np.testing.assert_allclose(mcreg.align(source.astype(">f4"), target, np.eye(4)).transform, wanted, atol=1e-5)


def test_colour_counts_on_any_scale(room):
    source, target, truth = room
    for rgb in (np.rint(255 * source.rgb).astype("u1"), np.rint(65535 * source.rgb).astype("u2"), 255 * source.rgb):
        result = mcreg.align(mcreg.Cloud(source.xyz, rgb), target, method="ccndt")
        assert result.channels == ["red", "green", "blue"]
        np.testing.assert_allclose(result.transform, truth, atol=0.01)
    assert mcreg.align(source, target, channels="none").channels == []


def test_open3d_clouds_bring_their_colours(room):
    open3d = pytest.importorskip("open3d")
    source, target, _ = room
    legacy = open3d.geometry.PointCloud(open3d.utility.Vector3dVector(source.xyz.astype(float)))
    legacy.colors = open3d.utility.Vector3dVector(source.rgb.astype(float))
    wanted = mcreg.align(source, target).transform
    for cloud in (legacy, open3d.t.geometry.PointCloud.from_legacy(legacy)):
        np.testing.assert_allclose(mcreg.align(cloud, target).transform, wanted, atol=1e-5)


def test_options_take_effect(drive):
    scans, poses = drive
    planar = mcreg.align(scans[1], scans[0], turn(0, z=0.1), dof="planar", voxel=0.3)
    assert (planar.voxel, planar.transform[2, 3]) == (0.3, pytest.approx(0.1))
    held = turn(0, 0.5)
    pinned = mcreg.align(scans[1], scans[0], prior=held, prior_covariance=1e-16 * np.eye(6))
    np.testing.assert_allclose(pinned.transform, held, atol=1e-3)
    renamed = [mcreg.Cloud(scan.xyz, channels={"Heat": scan.intensity}) for scan in scans[:2]]
    result = mcreg.align(renamed[1], renamed[0], channels=["heat"])
    assert result.channels == ["heat"]
    np.testing.assert_allclose(result.transform, poses[1], atol=0.03)


def test_the_stubs_name_exactly_the_keywords():
    with pytest.raises(TypeError) as error:
        mcreg.Slam(qqqqqqqqqqqq=1)
    assert set(str(error.value).replace(",", " ").split()) >= set(SlamOptions.__annotations__)
    assert str(error.value).count(",") == len(SlamOptions.__annotations__) - 1


@pytest.mark.parametrize(
    ("change", "kind", "text"),
    [
        ({"source": np.zeros((9, 4))}, ValueError, r"shape \(N, 3\), not \(9, 4\)"),
        ({"source": [[1, 2, 3], [1]]}, ValueError, "rows differ"),
        ({"source": np.zeros((9, 3), complex)}, TypeError, "array of numbers"),
        ({"source": np.zeros(9, [("a", "f4")])}, ValueError, "x, y and z"),
        ({"source": None}, TypeError, "a path, an N x 3"),
        ({"source": "nowhere.pcd"}, mcreg.FileError, "nowhere.pcd: "),
        ({"guess": np.eye(3)}, ValueError, r"guess must have the shape \(4, 4\)"),
        ({"guess": 2 * np.eye(4)}, ValueError, "guess must be a rigid motion"),
        ({"voxle": 1}, TypeError, "did you mean voxel"),
        ({"voxel": "1"}, TypeError, "voxel must be a number"),
        ({"voxel": -1}, ValueError, "voxel"),
        ({"threads": 1.5}, TypeError, "whole number"),
        ({"method": "ndt"}, ValueError, "one of mcgicp"),
        ({"dof": "plane"}, ValueError, "planar"),
        ({"channels": "heat"}, ValueError, "no channel"),
        ({"prior": np.eye(4)}, TypeError, "go together"),
    ],
)
def test_a_wrong_argument_says_what_was_expected(change, kind, text):
    points = np.random.default_rng(1).random((50, 3))
    with pytest.raises(kind, match=text):
        mcreg.align(**{"source": points, "target": points} | change)


def test_channels_must_fit_the_points_even_after_a_change():
    cloud = mcreg.Cloud(np.ones((5, 3)), intensity=np.ones(5))
    cloud.intensity = np.ones(4)
    with pytest.raises(ValueError, match=r"intensity must have the shape \(5\)"):
        mcreg.align(cloud, cloud)
    assert mcreg.align(np.empty((0, 3)), np.ones((5, 3))).status == "too_few_points"


def test_results_pickle_and_a_forked_child_goes_on(drive):
    scans, _ = drive
    result = mcreg.align(scans[1], scans[0])
    with multiprocessing.get_context("fork").Pool(1) as pool:
        again = pool.apply_async(mcreg.align, (scans[1], scans[0])).get(120)
        with pytest.raises(mcreg.FileError):
            pool.apply_async(mcreg.read, ("nowhere.pcd",)).get(120)
    assert (again.transform == result.transform).all()
    assert pickle.loads(pickle.dumps(result)).message == result.message


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_the_work_and_other_threads_run_meanwhile(drive, threads):
    """Left alone, this merge takes many minutes; only a thread that runs during it can send the signal."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell starts a background job with it ignored.
    timer = threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT))
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        mcreg.merge(drive[0] * 60, voxel=0.1, search_budget=10000, always_search=True, threads=threads)
    assert time.monotonic() - began < 60


def test_merge_places_scans_from_any_pose_and_reports_them(drive):
    scans, poses = drive
    tumble = turn(2, 30, -20, 1)
    third = mcreg.Cloud(moved(scans[4].xyz, tumble), intensity=scans[4].intensity, sensor=tumble[:3, 3])
    merged = pickle.loads(pickle.dumps(mcreg.merge([scans[0], scans[2], third])))
    assert all(scan.trusted for scan in merged.scans) and len(merged.map) > 1000
    np.testing.assert_allclose(merged.scans[2].pose @ tumble, poses[4], atol=0.05)
    assert "3 of 3 scans placed" in mcreg.report(merged, scans[0], scans[2], third).html


def test_a_report_is_saved_and_shows_itself(drive, tmp_path):
    source, target = drive[0][1], drive[0][0]
    result = mcreg.align(source, target)
    report = mcreg.report(result, source, target)
    report.save(tmp_path / "page.html")
    assert result.message in (tmp_path / "page.html").read_text()
    frame = report._repr_html_()
    assert frame.count("<") == 2 and html.unescape(frame.split('srcdoc="')[1].split('"')[0]) == report.html


def test_the_ground_is_what_lies_at_the_sensors_height_below_it(drive):
    scan = drive[0][0]
    ground = mcreg.segment_ground(scan, vehicle_height=3)
    assert ground.found and ground.sensor_height == pytest.approx(1.8, abs=0.05)
    assert np.mean((ground.labels == 0) == (scan.xyz[:, 2] < -1.6)) > 0.97


@pytest.mark.parametrize("kind", [mcreg.Odometry, mcreg.Slam])
def test_a_drive_is_followed(drive, kind):
    scans, poses = drive
    estimator = kind()
    estimates = [estimator.add(scan, time=0.1 * i) for i, scan in enumerate(scans)]
    assert all(estimate.trusted for estimate in estimates)
    np.testing.assert_allclose([estimate.pose for estimate in estimates], poses, atol=0.1)
    assert estimator.map().intensity is not None
    if kind is mcreg.Slam:
        estimator.optimize()
        np.testing.assert_allclose(estimator.poses(), poses, atol=0.1)
        assert estimator.g2o().startswith("VERTEX_SE3:QUAT 0 ")
        grid = estimator.drivability()
        column, row = ((np.array([5, 0]) - grid.origin) // grid.resolution).astype(int)
        assert grid.cells[row, column] == 1
        localizer = mcreg.Localizer(estimator.map())
        np.testing.assert_allclose([localizer.add(scan) for scan in scans[4:]][-1].pose, poses[-1], atol=0.15)


def test_wheels_bridge_an_empty_scan(drive):
    odometry = mcreg.Odometry()
    odometry.add(drive[0][0])
    estimate = odometry.add(np.empty((0, 3)), wheel_motion=turn(0.1, 1), wheel_covariance=1e-6 * np.eye(6))
    assert not estimate.trusted
    np.testing.assert_allclose(estimate.pose, turn(0.1, 1), atol=0.01)


def test_a_cloud_may_have_no_sensor(drive, tmp_path):
    scans = [mcreg.Cloud(scan.xyz, sensor=None) for scan in drive[0][:2]]
    wanted = mcreg.align(drive[0][1].xyz, drive[0][0].xyz)
    np.testing.assert_allclose(mcreg.align(scans[1], scans[0]).transform, wanted.transform, atol=0.02)
    mcreg.write(tmp_path / "scan.pcd", scans[0])
    assert (mcreg.read(tmp_path / "scan.pcd").sensor == 0).all()


def test_odometry_takes_a_minimum_range_and_tells_what_it_repaired(drive):
    odometry = mcreg.Odometry(min_range=6)
    odometry.add(drive[0][0], 5.0, received=0.0)
    assert np.linalg.norm(drive[0][0].xyz, axis=1).min() < 5 < 5.9 < np.linalg.norm(odometry.map().xyz, axis=1).min()
    for i, scan in enumerate(drive[0][1:], 1):
        assert odometry.add(scan, 5 + 0.1 * (i - (i == 9)), received=0.1 * i).trusted
    assert len(odometry.notes()) == 1 and "first at scan 9" in odometry.notes()[0]
