"""What is written beside the points: splats, LAS, distances, and the notes on what is lost."""

import json
import re
from types import SimpleNamespace

import laspy
import numpy as np
import pytest
from conftest import command, moved, turn

import mcreg
from mcreg._arrays import pose_matrix

UTM = np.array([537000.0, 4812000, 330])


def write_ply(path, fields, more_header="", more_data=b""):
    rows = np.column_stack(list(fields.values())).astype("<f4")
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {len(rows)}\n"
    header += "".join(f"property float {name}\n" for name in fields) + more_header + "end_header\n"
    path.write_bytes(header.encode() + rows.tobytes() + more_data)
    return path


def shade(coefficients, direction):
    """The harmonics of degrees 1 to 3 as polynomials, with the signs that splat viewers use."""
    x, y, z = direction
    first = np.sqrt(3 / 4 / np.pi) * np.array([-y, z, -x])
    second = np.sqrt(15 / 4 / np.pi) * np.array([x * y, -y * z, (3 * z * z - 1) / 12**0.5, -x * z, (x * x - y * y) / 2])
    polynomials = [-y * (3 * x * x - y * y), x * y * z, -y * (5 * z * z - 1), z * (5 * z * z - 3), -x * (5 * z * z - 1)]
    polynomials += [z * (x * x - y * y), -x * (x * x - 3 * y * y)]
    third = np.sqrt(np.array([35 / 32, 105 / 4, 21 / 32, 7 / 16, 21 / 32, 105 / 16, 35 / 32]) / np.pi) * polynomials
    return coefficients.reshape(-1, 3, 15) @ np.concatenate([first, second, third])


def test_a_splat_looks_the_same_from_a_viewpoint_that_has_moved_with_it(tmp_path):
    random = np.random.default_rng(1)
    groups = {"f_dc_": 3, "f_rest_": 45, "scale_": 3, "rot_": 4}
    fields = {
        name: random.normal(size=20) for name in [*"xyz", *(f"{s}{k}" for s, n in groups.items() for k in range(n))]
    }
    pose = pose_matrix([1, 2, 3], [0.3, -0.5, 0.2, 0.7])
    mcreg.write(tmp_path / "b.ply", write_ply(tmp_path / "a.ply", fields), pose @ np.diag([2, 2, 2, 1]))
    clouds = mcreg.read(tmp_path / "a.ply"), mcreg.read(tmp_path / "b.ply")
    before, after = (
        {s: np.column_stack([c.channels[f"{s}{k}"] for k in range(n)]) for s, n in groups.items()} for c in clouds
    )
    np.testing.assert_allclose(clouds[1].rgb, 0.5 + before["f_dc_"] / np.sqrt(4 * np.pi), atol=1e-6)
    np.testing.assert_allclose(after["scale_"], before["scale_"] + np.log(2), atol=1e-6)
    for old, new in zip(before["rot_"], after["rot_"], strict=True):
        axes = [pose_matrix([0, 0, 0], np.roll(q, -1))[:3, :3] for q in (old, new)]
        np.testing.assert_allclose(axes[1], pose[:3, :3] @ axes[0], atol=1e-5)
    for direction in random.normal(size=(5, 3)):
        direction /= np.linalg.norm(direction)
        expected = shade(before["f_rest_"], direction)
        np.testing.assert_allclose(shade(after["f_rest_"], pose[:3, :3] @ direction), expected, atol=1e-5)


def test_what_an_output_lacks_or_cannot_turn_is_named(tmp_path):
    fields = {name: np.arange(1.0, 11) ** (1 + k % 3) for k, name in enumerate(["x", "y", "z", "vx", "vy", "vz"])}
    path = write_ply(tmp_path / "a.ply", fields, "element edge 1\nproperty int vertex1\n", bytes(4))
    with pytest.warns(UserWarning) as caught:
        mcreg.write(tmp_path / "b.pcd", path, turn(1, *UTM))
    for warning, words in zip(caught, ['element "edge"', "vx, vy, vz", "Open3D.*ply"], strict=True):
        assert re.search(words, str(warning.message))


@pytest.mark.parametrize("ending", [".las", ".laz"])
def test_arrays_are_written_as_las(tmp_path, room, ending):
    xyz, rgb = 20 * room[0].xyz[::50].astype(float), room[0].rgb[::50]
    channels = {"classification": np.arange(len(xyz)) % 5, "gap": np.linspace(-1, 1, len(xyz), dtype="f4")}
    with pytest.warns(UserWarning, match="intensity_full"):
        mcreg.write(tmp_path / f"a{ending}", mcreg.Cloud(xyz, rgb, rgb[:, 0], channels), turn(0.3, *UTM))
    las = laspy.read(tmp_path / f"a{ending}")
    assert las.header.are_points_compressed == (ending == ".laz")
    np.testing.assert_allclose(las.xyz, moved(xyz, turn(0.3, *UTM)), atol=1e-5, rtol=0)
    np.testing.assert_allclose(las.green / 65535, rgb[:, 1], atol=0.003)
    for name, values in (channels | {"intensity_full": rgb[:, 0]}).items():
        np.testing.assert_array_equal(las[name], values)


@pytest.mark.parametrize("version", ["1.2", "1.4"])
def test_las_gets_its_distances_as_extra_bytes_and_keeps_the_rest(tmp_path, drive, version):
    source = laspy.create(point_format=3 if version == "1.2" else 6, file_version=version)
    source.header.scales = [0.001] * 3
    source.xyz = drive[0][1].xyz
    if version == "1.4":
        source.add_extra_dim(laspy.ExtraBytesParams("ring", "u2"))
        source.ring = np.arange(len(source)) % 32
        source.evlrs = laspy.vlrs.vlrlist.VLRList([laspy.VLR("ours", 1, record_data=b"kept")])
    source.write(tmp_path / "0.las")
    mcreg.write(tmp_path / "b.pcd", drive[0][0])
    for k in range(2):  # The second time, the field is there already.
        words = (
            "align",
            tmp_path / f"{k}.las",
            tmp_path / "b.pcd",
            "--deviations",
            "--output",
            tmp_path / f"{k + 1}.las",
        )
        told = json.loads(command(*words, "--json").stdout)["deviations"]
        las = laspy.read(tmp_path / f"{k + 1}.las")
        assert list(las.point_format.extra_dimension_names) == ["ring"] * (version == "1.4") + ["distance"]
        assert np.sqrt(np.nanmean(np.square(las.distance))) == pytest.approx(told["rms"], rel=1e-4)
        assert told["p50"] < 0.02
    if version == "1.4":
        assert las.evlrs[0].record_data == b"kept" and np.array_equal(las.ring, source.ring)


def test_las_in_degrees_is_read_but_not_aligned(tmp_path, drive):
    las = laspy.create()
    las.header.scales = [1e-7, 1e-7, 0.01]
    las.xyz = drive[0][0].xyz / [75000, 111000, 1] + [8.5, 47.4, 400]
    for name in ("a.las", "a.laz"):
        las.write(tmp_path / name)
        assert len(mcreg.read(tmp_path / name)) == len(las)
        outcome = command("align", tmp_path / name, tmp_path / name)
        assert outcome.returncode == 2 and "longitude and latitude" in outcome.stderr
        with pytest.raises(mcreg.FileError, match="longitude and latitude"):
            mcreg.align(tmp_path / name, drive[0][0])


def test_a_mesh_with_open3ds_members_is_measured_exactly():
    mesh = SimpleNamespace(vertices=[[0, 0, 0], [4, 0, 0], [0, 4, 0]], triangles=[[0, 1, 2]], has_vertex_colors=bool)
    found = mcreg.measure_deviations([[1, 1, 0.25], [1, 2, -1], [5, 5, 0]], mesh, tolerance=0.5)
    np.testing.assert_array_equal(found.distances, [0.25, -1, np.nan])
    assert (found.measured, found.within) == (2, 0.5)
    mesh.triangles = [[0, 1, 3]]
    with pytest.raises(ValueError, match="broken"):
        mcreg.measure_deviations([[1, 1, 1]], mesh)


def test_the_summary_gives_the_motion_of_the_points_in_map_coordinates(tmp_path, drive):
    for k in (0, 3):
        mcreg.write(tmp_path / f"{k}.ply", drive[0][k].xyz + UTM)
    summary = command("align", tmp_path / "3.ply", tmp_path / "0.ply").stdout
    motion, uncertainty = (float(re.search(rf"^{row} +(\S+)", summary, re.M)[1]) for row in ("Motion", "Uncertainty"))
    assert motion == pytest.approx(2.1, abs=0.4) and uncertainty < 0.1


def test_merge_writes_each_scan_whole_in_its_own_format(tmp_path, drive):
    scans, poses = [np.column_stack([scan.xyz, scan.intensity]) for scan in drive[0]], drive[1]
    names = {0: "a.pcd", 2: "b.las", 4: "c.bin", 6: "d.csv", 8: "e.xyz"}
    mcreg.write(tmp_path / "a.pcd", drive[0][0])
    mcreg.write(tmp_path / "b.las", drive[0][2].xyz)
    scans[4].astype("f4").tofile(tmp_path / "c.bin")
    np.savetxt(tmp_path / "d.csv", scans[6], delimiter=",", header="x,y,z,intensity", comments="")
    np.savetxt(tmp_path / "e.xyz", scans[8][:, :3])
    outcome = command(
        "merge", *(tmp_path / name for name in names.values()), "--out", tmp_path / "out", "--write-scans"
    )
    assert outcome.returncode == 0 and "Cycles" in outcome.stdout, outcome.stderr
    for k, name in names.items():
        placed = mcreg.read(tmp_path / "out/scans" / name)
        assert np.median(np.linalg.norm(placed.xyz - moved(scans[k][:, :3], poses[k]), axis=1)) < 0.03, name
    links, cycles = ((tmp_path / "out" / name).read_text().splitlines() for name in ("links.csv", "cycles.csv"))
    assert len(cycles) == len(links) - 4 > 1
    merged = mcreg.merge([tmp_path / name for name in names.values()])
    assert len(merged.cycles) == len(cycles) - 1
