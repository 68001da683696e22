"""Runs the commands of docs/recipes.md on simulated data whose truth is known."""

import json
import re
import shlex

import numpy as np
import pytest
from bags import Bag
from conftest import ROOT, command, moved, turn

import mcreg
from mcreg._arrays import pose_matrix

MOUNT = pose_matrix([0.4, 0.9, -0.3], [0.05, 0.1, 0.6, 0.8])


@pytest.fixture
def recipe(tmp_path, monkeypatch):
    """Runs the commands under a heading. Gives what each prints, and its JSON."""
    monkeypatch.chdir(tmp_path)

    def run(heading):
        section = (ROOT / "docs/recipes.md").read_text().split(f"## {heading}\n")[1].split("\n## ")[0]
        found = []
        for line in re.findall(r"^mcreg (.*)", section, re.M):
            plain = command(*shlex.split(line, comments=True))
            assert plain.returncode == 0, plain.stdout + plain.stderr
            found.append((plain.stdout, json.loads(command(*shlex.split(line, comments=True), "--json").stdout)))
        assert found
        return found

    return run


def from_mount(scan):
    return mcreg.Cloud(moved(scan.xyz[1::2], np.linalg.inv(MOUNT)), intensity=scan.intensity[1::2])


def test_two_lidars(recipe, drive, tmp_path):
    scans = drive[0]
    for k in (1, 2, 3):
        mcreg.write(f"left{k}.pcd", from_mount(scans[5 * k - 5]))
        mcreg.write(f"top{k}.pcd", scans[5 * k - 5].xyz[::2])
    bag = Bag("ros1")
    for k, scan in enumerate(scans):  # The two take turns, so the rig moves 0.7 m between them.
        bag.add_cloud("/left" if k % 2 else "/top", 0.1 * k, from_mount(scan) if k % 2 else scan)
    bag.write(tmp_path, "drive")
    for text, told in recipe("Calibrating two LiDARs"):
        np.testing.assert_allclose(told["transform"], MOUNT, atol=0.03)
        urdf = re.search(r'xyz="(.*)" rpy="(.*)"', text)
        roll, pitch, yaw = (np.sin(angle / 2) for angle in map(float, urdf[2].split()))
        x, y, z = (
            pose_matrix([0, 0, 0], [*s * e, np.sqrt(1 - s * s)])
            for s, e in zip((roll, pitch, yaw), np.eye(3), strict=True)
        )
        np.testing.assert_allclose(turn(0, *map(float, urdf[1].split())) @ z @ y @ x, told["transform"], atol=1e-5)
        assert f"--yaw {urdf[2].split()[2]}" in text and 0 < max(told["xyz_rpy_sigma"]) < 0.05
    result = mcreg.calibrate([(f"left{k}.pcd", f"top{k}.pcd") for k in (1, 2)])
    assert result.trusted and [scene.used for scene in result.scenes] == [True, True]


def hills(xy):
    return 8 * np.sin(xy[:, 0] / 17) * np.cos(xy[:, 1] / 23) + 4 * np.sin(xy[:, 0] * xy[:, 1] / 900 + xy[:, 1] / 9)


def test_scan_to_cad(recipe, tmp_path):
    """The part is a sheet of triangles. The scan lies on them, but for a dent of 1 mm."""
    random = np.random.default_rng(1)
    grid = np.stack(np.meshgrid(np.arange(0, 201.0, 4), np.arange(0, 121.0, 4)), axis=-1)
    vertices = np.dstack([grid, hills(grid.reshape(-1, 2)).reshape(grid.shape[:2])])
    a, b, c, d = vertices[:-1, :-1], vertices[:-1, 1:], vertices[1:, 1:], vertices[1:, :-1]
    triangles = np.concatenate([np.stack([a, b, c], axis=2), np.stack([a, c, d], axis=2)]).reshape(-1, 3, 3)
    facets = np.zeros(len(triangles), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["corners"] = triangles
    (tmp_path / "part.stl").write_bytes(bytes(80) + np.uint32(len(facets)).tobytes() + facets.tobytes())
    chosen = triangles[random.integers(len(triangles), size=40000)]
    xyz = np.einsum("nk,nkc->nc", random.dirichlet([2, 2, 2], len(chosen)), chosen)
    normals = np.cross(chosen[:, 1] - chosen[:, 0], chosen[:, 2] - chosen[:, 0])
    dent = np.linalg.norm(xyz[:, :2] - [70, 50], axis=1) < 12
    off = random.normal(0, 0.03, len(xyz)) - dent
    xyz += off[:, None] * normals / np.linalg.norm(normals, axis=1, keepdims=True)
    mcreg.write("scan.ply", xyz, MOUNT)
    [(text, told)] = recipe("A scan against its CAD model")
    assert np.nanquantile(np.abs(mcreg.read("checked.ply").channels["distance"] - off), 0.999) < 0.05
    assert told["deviations"]["within"] == pytest.approx(1 - dent.mean(), abs=0.001)
    assert told["deviations"]["rms"] == pytest.approx(np.sqrt(np.mean(off**2)), rel=0.03)
    assert "within 0.2" in text and "Histogram of the deviations" in (tmp_path / "part.html").read_text()
    result = mcreg.align("scan.ply", "part.stl", deviations=True, tolerance=0.2)
    assert result.deviations.within == pytest.approx(1 - dent.mean(), abs=0.001)
    assert "Histogram of the deviations" in mcreg.report(result, "scan.ply", "part.stl").html


def test_two_epochs(recipe):
    random = np.random.default_rng(2)
    spring, autumn = random.uniform(0, 200, (80000, 2)), random.uniform(0, 200, (80000, 2)) + np.array([30, 0])
    heap = 2.0 * (np.linalg.norm(autumn - [110, 60], axis=1) < 10)
    mcreg.write("spring.las", np.column_stack([spring, hills(spring / 2)]), turn(0, 537000, 4812000, 300))
    mcreg.write("autumn.las", np.column_stack([autumn, hills(autumn / 2) + heap]), turn(0.002, 537001, 4812000, 300.4))
    recipe("Two epochs of a site")
    distance = mcreg.read("change.las").channels["distance"]
    assert np.nanmedian(distance[heap > 0]) == pytest.approx(2, abs=0.15)
    assert np.nanquantile(np.abs(distance[heap == 0]), 0.95) < 0.03
    assert np.isnan(distance[autumn[:, 0] > 203]).all() and np.isnan(distance[autumn[:, 0] < 197]).mean() < 0.01


def test_photogrammetry(recipe, room):
    source, target, truth = room
    mcreg.write("photos.ply", mcreg.Cloud(source.xyz / 0.0137, source.rgb), MOUNT)
    mcreg.write("laser.ply", target)
    [(text, told)] = recipe("Photogrammetry to a laser scan")
    assert told["scale"] == pytest.approx(0.0137, rel=0.003) and "Scale" in text
    gaps = np.linalg.norm(mcreg.read("placed.ply").xyz - moved(source.xyz, truth), axis=1)
    assert np.nanmedian(gaps) < 0.005
    assert mcreg.align("photos.ply", "laser.ply", scale=True).scale == pytest.approx(told["scale"])
