"""Bags that are split, damaged, shared between processes, or left behind by a crash."""

import multiprocessing
import shutil
import sqlite3
import warnings
from contextlib import closing

import bags
import numpy as np
import pytest
from conftest import command
from mcap.writer import Writer as McapWriter

import mcreg
from mcreg._formats.bag import part


def numbered(kind, numbers, points=3000):
    """Each scan has its number as its intensity."""
    bag = bags.Bag(kind)
    for i in numbers:
        xyz = np.random.default_rng(i).normal(size=(points, 3))
        bag.add_cloud("/points", 0.1 * i, mcreg.Cloud(xyz, intensity=np.full(points, i)))
    return bag


def numbers_in(scans):
    """Of those that can be read."""
    found = []
    for i in range(len(scans)):
        try:
            found.append(round((scans[i].time - bags.START) * 10))
        except mcreg.FileError:
            continue
    return found


def file_of(path):
    return path if path.is_file() else next(file for file in path.iterdir() if file.name != "metadata.yaml")


def test_a_split_bag_is_one_run_as_a_folder_or_a_list(tmp_path):
    parts = [numbered("ros1", range(3 * k, 3 * k + 3), 20).write(tmp_path, f"drive_{k}") for k in range(12)]
    (tmp_path / "notes.txt").write_text("a sunny day")
    shutil.copy(parts[4], tmp_path / "drive_4.orig.bag")
    parts[11] = parts[11].rename(tmp_path / "drive_11.bag.active")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for given in (tmp_path, sorted(parts, key=str)):
            assert [scan.intensity[0] for scan in mcreg.Sequence(given)] == list(range(36))
    parts.pop(5).unlink()
    done = command("odometry", *parts, "--out", tmp_path / "out")
    assert "between drive_4.bag and drive_6.bag are missing" in done.stderr and " of 33 scans" in done.stdout


def test_a_missing_last_part_shows_in_the_metadata(tmp_path):
    path = numbered("mcap", range(5), 20).write(tmp_path)
    shutil.copy(numbered("mcap", range(9), 20).write(tmp_path, "whole") / "metadata.yaml", path)
    with pytest.warns(UserWarning, match="counts 9 messages, but the files hold 5"):
        mcreg.Sequence(path)


@pytest.mark.parametrize("filling", ["zeros", "noise"])
@pytest.mark.parametrize("kind", [kind for kind in bags.KINDS if kind != "sqlite-zstd-file"])
def test_the_scans_after_a_damaged_stretch_are_read(tmp_path, kind, filling):
    path = numbered(kind, range(120)).write(tmp_path)
    whole, size = file_of(path).read_bytes(), 1 << 17
    damage = bytes(size) if filling == "zeros" else np.random.default_rng(0).bytes(size)
    for start in (len(whole) // 3, (1 << 20) - 2000):  # The second is over the end of a chunk.
        file_of(path).write_bytes(whole[:start] + damage + whole[start + size :])
        with pytest.warns(UserWarning, match="broken"):
            found = numbers_in(mcreg.Sequence(path))
        assert len(found) >= 70 and found[-1] == 119 and found == sorted(set(found))


def test_an_mcap_without_chunks_is_read_past_damage(tmp_path):
    bag, path = numbered("mcap", range(40)), tmp_path / "run.mcap"
    with path.open("wb") as file:
        writer = McapWriter(file, use_chunking=False)
        writer.start("ros2")
        channel = writer.register_channel(
            "/points", "cdr", writer.register_schema("sensor_msgs/msg/PointCloud2", "ros2msg", b"")
        )
        for _, time, message in bag.messages:
            writer.add_message(channel, time, bytes(bag.store.serialize_cdr(message, message.__msgtype__)), time)
        writer.finish()
    assert numbers_in(mcreg.Sequence(path)) == list(range(40))
    whole = path.read_bytes()
    path.write_bytes(whole[:500_000] + bytes(50_000) + whole[550_000:])
    with pytest.warns(UserWarning, match="39 scans"):
        assert numbers_in(mcreg.Sequence(path))[-1] == 39


def test_the_scans_in_a_write_ahead_log_are_read_and_the_bag_is_not_touched(tmp_path):
    live, crashed = file_of(numbered("sqlite", range(30)).write(tmp_path)), tmp_path / "crashed"
    crashed.mkdir()
    with closing(sqlite3.connect(live, isolation_level=None)) as database:
        late = database.execute("SELECT * FROM messages WHERE id > 20").fetchall()
        database.execute("DELETE FROM messages WHERE id > 20")
        database.execute("PRAGMA journal_mode = WAL")
        database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", late)
        for ending in ("", "-wal"):
            shutil.copy(f"{live}{ending}", crashed)
    before = {file: file.read_bytes() for file in crashed.iterdir()}
    assert [scan.intensity[0] for scan in mcreg.Sequence(crashed)] == list(range(30))
    assert {file: file.read_bytes() for file in crashed.iterdir()} == before


def check_every_scan(scans, order):
    for i in order:
        assert (scans[i].xyz == np.random.default_rng(i).normal(size=(3000, 3)).astype("f4")).all()


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("kind", bags.KINDS)
def test_processes_that_share_a_sequence_after_a_fork_each_get_the_right_scans(tmp_path, kind):
    scans = mcreg.Sequence(numbered(kind, range(60)).write(tmp_path))
    check_every_scan(scans, [0])
    fork = multiprocessing.get_context("fork")
    children = [fork.Process(target=check_every_scan, args=(scans, order)) for order in (range(60), range(59, 0, -1))]
    for child in children:
        child.start()
    check_every_scan(scans, range(1, 30))
    for child in children:
        child.join()
        assert child.exitcode == 0
    check_every_scan(scans, range(30, 60))


@pytest.mark.parametrize("kind", ["ros1", "mcap"])
def test_only_the_chosen_topic_is_read_and_only_once(tmp_path, kind, monkeypatch):
    bag = numbered(kind, range(100))
    for i in range(100):
        bag.add_picture("/thermal", 0.1 * i, "thermal", np.zeros((300, 300), "u1"), "mono8")
    bag.messages.sort(key=lambda message: message[1])
    path, read, sizes = bag.write(tmp_path), part.Source.read, []
    monkeypatch.setattr(part.Source, "read", lambda *given: sizes.append(len(data := read(*given))) or data)
    assert len(list(mcreg.Sequence(path, cameras="none"))) == 100
    assert 1 < sum(sizes) / (100 * 3000 * 16) < 1.1


def test_a_bag_without_scans_lists_what_it_has(tmp_path):
    bag = bags.Bag("ros1")
    bag.add_odometry("/odom", 0, np.eye(4))
    with pytest.raises(mcreg.FileError, match=r"no topic has scans; its topics are /odom \(Odometry, 1\)"):
        mcreg.Sequence(bag.write(tmp_path))
