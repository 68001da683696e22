"""Maps that are saved, and used by a later run."""

import numpy as np
import pytest
from conftest import command, turn

import mcreg


@pytest.fixture(scope="module")
def saved(drive, tmp_path_factory):
    """The map of the first eight scans."""
    folder = tmp_path_factory.mktemp("maps") / "monday"
    slam = mcreg.Slam(method="gsicp")
    for index, scan in enumerate(drive[0][:8]):
        slam.add(scan, 0.1 * index)
    slam.save(folder)
    return folder


@pytest.mark.parametrize("live", [False, True])
def test_a_saved_map_goes_on_with_its_method(saved, drive, tmp_path, live):
    slam = mcreg.Slam.load(saved, live=live)
    for index, scan in enumerate(drive[0][5:]):
        slam.add(scan, 5000 + 0.1 * index)
    np.testing.assert_allclose(slam.poses(), drive[1][5:], atol=0.1)
    assert slam.g2o().startswith("VERTEX_SE2")
    slam.save(tmp_path / "tuesday")
    assert {"manifest.json", "map.pcd", "drivability.yaml"} <= {path.name for path in (tmp_path / "tuesday").iterdir()}


def test_a_localizer_takes_a_folder_and_a_pose(saved, drive):
    localizer = mcreg.Localizer(saved)
    assert localizer.start() is None
    localizer.set_pose(drive[1][6] @ turn(0.1, 0.3, -0.3))
    estimate = localizer.add(drive[0][6], 0)
    assert estimate.trusted
    np.testing.assert_allclose(estimate.pose, drive[1][6], atol=0.1)
    np.testing.assert_allclose(estimate.odometry_pose, np.eye(4), atol=1e-9)
    with pytest.raises(ValueError, match="rigid"):
        localizer.set_pose(2 * np.eye(4))


def test_the_command_goes_on_with_it_and_a_missing_one_is_named(saved, simulated, tmp_path):
    assert command("slam", simulated / "drive", "--resume", saved, "--out", tmp_path).returncode == 0
    with pytest.raises(mcreg.FileError, match="lacks manifest"):
        mcreg.Slam.load(simulated)
