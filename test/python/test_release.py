"""What the second release promised to Python programs. Its stored objects are of simulated scans."""

import dataclasses
import pickle
import re

import numpy as np
import pytest
from conftest import ROOT
from public_names import public_names

import mcreg

RELEASE = ROOT / "test/release/1.1"


def test_every_name_parameter_and_keyword_stands():
    promised = set((RELEASE / "python_names.txt").read_text().splitlines())
    assert len(promised) > 200
    assert promised - set(public_names()) == set()


def test_the_nodes_topics_and_parameters_stand():
    source = "".join(path.read_text() for path in ROOT.glob("src/python/mcreg/_node/*.py"))
    source += (ROOT / "src/python/mcreg/ros.py").read_text()
    names = (RELEASE / "ros_names.txt").read_text().split()
    assert len(names) > 8
    assert [name for name in names if f'"{name}"' not in source] == []


def test_its_pickles_open_whole():
    pytest.importorskip("numpy._core", reason="they hold arrays of NumPy 2, which this NumPy cannot open")
    stored = pickle.loads((RELEASE / "files/objects.pickle").read_bytes())
    cloud, result, merged, estimate = (stored[key] for key in ("cloud", "result", "merged", "estimate"))
    for thing in (cloud, result, merged, merged.scans[1], merged.edges[0], merged.map, estimate):
        assert all(hasattr(thing, field.name) for field in dataclasses.fields(thing)), type(thing)
    original = mcreg.read(ROOT / "test/release/1.0/files/aligned.ply")
    np.testing.assert_array_equal(cloud.xyz, original.xyz[:200])
    np.testing.assert_array_equal(cloud.rgb, original.rgb[:200])
    assert (result.trusted, result.status, result.channels) == (True, "ok", ["red", "green", "blue"])
    np.testing.assert_allclose(result.transform, np.eye(4), atol=0.01)  # The source was written aligned.
    assert mcreg.align(cloud, cloud, result.transform).converged


def test_the_python_of_its_docs_runs(simulated, monkeypatch, tmp_path):
    for name in ("room/source.pcd", "room/target.pcd", "drive"):
        (tmp_path / name.split("/")[-1]).symlink_to(simulated / name)
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (RELEASE / "python.md").read_text(), re.DOTALL)
    assert len(blocks) >= 3
    exec("".join(blocks), {})
