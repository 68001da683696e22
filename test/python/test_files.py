"""Files that other packages wrote, and files that they read."""

import json
import re
import subprocess
import sys

import laspy
import numpy as np
import pye57
import pytest
from conftest import BIN, ROOT, command, moved, read_poses, turn

import mcreg


@pytest.mark.parametrize("name", ["a.pcd", "a.ply"])
def test_a_cloud_comes_back_with_every_channel(tmp_path, name):
    random = np.random.default_rng(1)
    channels = {"gps_time": 1e9 + random.random(40), "ring": np.arange(40, dtype="u2")}
    cloud = mcreg.Cloud(5e6 + random.random((40, 3)), random.integers(0, 256, (40, 3), "u1"), np.arange(40.0), channels)
    cloud.sensor = np.array([5e6, 5e6, 5e6 + 2])
    mcreg.write(tmp_path / name, cloud, turn(0, 1))
    back = mcreg.read(tmp_path / name)
    np.testing.assert_allclose(back.xyz, moved(cloud.xyz, turn(0, 1)), rtol=0, atol=1e-8)
    np.testing.assert_allclose(back.sensor, [5e6 + 1, 5e6, 5e6 + 2], rtol=0, atol=1e-6)
    np.testing.assert_allclose(255 * back.rgb, cloud.rgb, atol=1e-3)
    assert (back.intensity == cloud.intensity).all()
    assert {key: (v.dtype, v.tolist()) for key, v in back.channels.items()} == {
        key: (v.dtype, v.tolist()) for key, v in channels.items()
    }


def test_laz_is_read_and_written_as_las(tmp_path, drive):
    scan = drive[0][0]
    las = laspy.create(point_format=6, file_version="1.4")
    las.header.scales, las.header.offsets = [0.001] * 3, [4e5, 5e6, 0]
    las.x, las.y, las.z = (scan.xyz + las.header.offsets).T
    las.intensity = (1000 * scan.intensity.clip(0)).astype("u2")
    las.write(tmp_path / "a.laz")
    cloud = mcreg.read(tmp_path / "a.laz")
    np.testing.assert_allclose(cloud.xyz, las.xyz, rtol=0, atol=1e-6)
    assert (cloud.intensity == las.intensity).all()
    mcreg.write(tmp_path / "b.las", tmp_path / "a.laz", turn(0, 2))
    np.testing.assert_allclose(laspy.read(tmp_path / "b.las").xyz, moved(las.xyz, turn(0, 2)), rtol=0, atol=1e-3)

    (tmp_path / "cut.laz").write_bytes((tmp_path / "a.laz").read_bytes()[:5000])
    done = command("info", tmp_path / "cut.laz")
    assert done.returncode == 2 and "cut.laz: " in done.stderr and "Traceback" not in done.stderr
    whole = (tmp_path / "a.laz").read_bytes()
    (tmp_path / "lying.laz").write_bytes(whole[:100] + b"\xff" * 4 + whole[104:])
    assert "claims more records" in command("info", tmp_path / "lying.laz").stderr
    assert 'pip install "./src/python[formats]"' in command("info", tmp_path / "a.laz", program=BIN / "mcreg").stderr


def test_an_e57_is_merged_from_its_poses(tmp_path, drive):
    """The poses in the file are in survey coordinates, and 30 cm and 2 degrees off."""
    scans, poses = drive[0][::4], drive[1][::4]
    site = turn(1, 4e5, 5e6, 100)
    stated = [site @ pose @ turn(0.035 * k, 0.3 * (k > 0)) for k, pose in enumerate(poses)]
    with pye57.E57(str(tmp_path / "site.e57"), mode="w") as file:
        for scan, pose in zip(scans, stated, strict=True):
            yaw = np.arctan2(pose[1, 0], pose[0, 0])
            fields = dict(zip(("cartesianX", "cartesianY", "cartesianZ"), scan.xyz.T.astype(float), strict=True))
            rotation = np.array([np.cos(yaw / 2), 0, 0, np.sin(yaw / 2)])
            file.write_scan_raw(fields | {"intensity": scan.intensity}, rotation=rotation, translation=pose[:3, 3])

    second = mcreg.read(tmp_path / "site.e57", scan=1)
    np.testing.assert_allclose(second.xyz, moved(scans[1].xyz, stated[1]), rtol=0, atol=1e-3)
    np.testing.assert_allclose(second.sensor, stated[1][:3, 3], rtol=0, atol=1e-6)
    with pytest.warns(UserWarning, match="3 scans are taken together"):
        assert len(mcreg.read(tmp_path / "site.e57")) == sum(map(len, scans))

    done = command("merge", tmp_path / "site.e57", "--out", tmp_path / "out")
    assert done.returncode == 0, done.stderr
    np.testing.assert_allclose(read_poses(tmp_path / "out/poses_kitti.txt"), poses, atol=0.03)
    graph = json.loads(command("graph", tmp_path / "out/graph.g2o", "--out", tmp_path / "g.g2o", "--json").stdout)
    assert graph["initial_chi2"] < 1000  # Its vertices and edges are in the same frames.

    (tmp_path / "cut.e57").write_bytes((tmp_path / "site.e57").read_bytes()[:9000])
    with pytest.raises(mcreg.FileError, match=r"cut\.e57: it is broken"):
        mcreg.read(tmp_path / "cut.e57")


def test_a_missing_extra_is_named(tmp_path):
    (tmp_path / "a.e57").write_bytes(b"ASTM-E57")
    script = f"import sys, mcreg; sys.modules['pye57'] = None; mcreg.read({str(tmp_path / 'a.e57')!r})"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "needs pye57" in printed and "[formats]" in printed


def test_recorded_files_hold_what_independent_readers_found(data):
    for name, wanted in json.loads((data / "files/expected.json").read_text()).items():
        cloud = mcreg.read(data / "files" / name, topic=wanted.get("topic"), scan=0)
        valid = cloud.xyz[np.isfinite(cloud.xyz).all(axis=1) & cloud.xyz.any(axis=1)]
        assert len(valid) == wanted["points"], name
        np.testing.assert_allclose(valid.mean(axis=0, dtype=float), wanted["centroid"], rtol=0, atol=1e-3)


def test_the_docs_python_runs(simulated, monkeypatch, tmp_path):
    for name in ("source.pcd", "target.pcd"):
        (tmp_path / name).symlink_to(simulated / "room" / name)
    (tmp_path / "drive").symlink_to(simulated / "drive")
    monkeypatch.chdir(tmp_path)
    blocks = 0
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        names = {}
        for block in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
            exec(compile(block, page.name, "exec"), names)
            blocks += 1
    assert blocks >= 3
