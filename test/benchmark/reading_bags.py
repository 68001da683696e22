"""What reading an uncompressed bag costs beside tracking, for simulated scans in the layouts of three drivers.

Each bag is run whole and by a tenth, so that the difference leaves out the start of Python.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bags
import numpy as np

from mcreg._messages import fields_of

SCANS = 300
OUSTER = np.dtype(
    {
        "names": ["x", "y", "z", "intensity", "t", "reflectivity", "ring", "ambient", "range"],
        "formats": ["f4", "f4", "f4", "f4", "u4", "u2", "u2", "u2", "u4"],
        "offsets": [0, 4, 8, 16, 20, 24, 26, 28, 32],
        "itemsize": 48,
    }
)
VELODYNE = np.dtype([("x", "f4"), ("y", "f4"), ("z", "f4"), ("intensity", "f4"), ("ring", "u2"), ("time", "f4")])


def sweep(scan, beams, columns):
    """Points, and their times, from a LiDAR that circles in a hall with bays."""
    share, rise = np.meshgrid(np.arange(columns) / columns, np.linspace(-0.4, 0.4, beams))
    share, rise = share.ravel(), rise.ravel()
    turn, bearing = 0.03 * (scan + share), 2 * np.pi * share
    origin = np.stack([4 * np.sin(turn), -4 * np.cos(turn), 0 * turn], axis=1)
    own, rays = (
        np.stack([np.cos(rise) * np.cos(a), np.cos(rise) * np.sin(a), np.sin(rise)], axis=1)
        for a in (bearing, bearing + turn)
    )
    halls = np.array([[20, 7, 2], [9, 14, 2], [14, 10, 2]])[:, None]
    ranges = ((np.copysign(halls, rays) - origin) / np.where(rays == 0, 1e-9, rays)).min(axis=2).max(axis=0)
    return own * np.random.default_rng(scan).normal(ranges, 0.01)[:, None], 0.1 * share


def add_cloud(bag, scan, layout, beams, columns):
    xyz, times = sweep(scan, beams, columns)
    points = np.zeros(len(xyz), layout)
    points["x"], points["y"], points["z"], points["intensity"] = *xyz.T, np.linalg.norm(xyz, axis=1)
    points["t" if layout == OUSTER else "time"] = 1e9 * times if layout == OUSTER else times
    fields = [bag.make("sensor_msgs/PointField", *field) for field in fields_of(layout)]
    parts = 1, len(points), fields, False, layout.itemsize, points.nbytes, points.view("u1"), True
    bag.add("/points", 0.1 * scan, "sensor_msgs/PointCloud2", bag.header(0.1 * scan, "lidar"), *parts)


def add_livox(bag, scan):
    xyz, times = sweep(scan, 40, 500)
    rows = zip((1e9 * times).astype(int).tolist(), *xyz.T.tolist(), strict=True)
    points = [bag.make("livox_ros_driver2/CustomPoint", *row, 9, 0, 0) for row in rows]
    parts = 0, len(points), 0, np.zeros(3, "u1"), points
    bag.add("/points", 0.1 * scan, "livox_ros_driver2/CustomMsg", bag.header(0.1 * scan, "lidar"), *parts)


def run(path, threads):
    """The least seconds of three runs: of tracking, and of all the rest."""
    found = []
    for _ in range(3):
        began = time.perf_counter()
        words = [
            Path(sys.executable).with_name("mcreg"),
            "odometry",
            path,
            "--out",
            path.parent,
            "--json",
            f"--threads={threads}",
        ]
        tracking = json.loads(subprocess.run(words, capture_output=True, check=True).stdout)["time_ms"] / 1000
        found.append((tracking, time.perf_counter() - began - tracking))
    return np.min(found, axis=0)


DRIVERS = {
    "Ouster, 64 x 1024": lambda bag, scan: add_cloud(bag, scan, OUSTER, 64, 1024),
    "Velodyne, 16 x 1800": lambda bag, scan: add_cloud(bag, scan, VELODYNE, 16, 1800),
    "Livox, 20,000 points": add_livox,
}
for driver, add in DRIVERS.items():
    for kind in ("ros1", "mcap", "sqlite"):
        with tempfile.TemporaryDirectory() as folder:
            bag = bags.Bag(kind)
            for scan in range(SCANS):
                add(bag, scan)
            whole = bag.write(Path(folder), "whole")
            del bag.messages[SCANS // 10 :]
            tenth = bag.write(Path(folder), "tenth")
            for threads in (1, 2):
                tracking, rest = 1000 * (run(whole, threads) - run(tenth, threads)) / (0.9 * SCANS)
                share = f"{rest:.2f} ms beside {tracking:.2f} ms of tracking, or {rest / tracking:.2f}"
                print(f"{driver:22} {kind:7} {threads} threads: {share}")
