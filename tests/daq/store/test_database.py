import sqlite3
import threading
from collections import namedtuple
from contextlib import closing

import numpy as np
import psutil
import pytest

from analysis.errors import InputError
from daq.store import events, health, readings
from daq.store.database import Store
from daq.store.events import Gap
from daq.store.schema import FORMAT_VERSION, MIGRATION_NAMES, migrations


@pytest.fixture
def path(tmp_path):
    with Store(tmp_path / "실험 #1.db", create=True) as store:
        readings.register_channel(store, "pressure", "pressure")
        readings.append(store, [("pressure", 1.7e9 + i, 1e6 + i) for i in range(5000)])
    return store.path


def test_the_stable_views_and_settings(path):
    with closing(sqlite3.connect(path)) as db:
        first = db.execute("SELECT * FROM readings ORDER BY time")
        assert [column[0] for column in first.description] == ["time", "channel", "value"]
        assert first.fetchall()[0] == (1.7e9, "pressure", 1e6)
        columns = [column[0] for column in db.execute("SELECT * FROM points").description]
        assert columns == ["id", "kind", "T", "P", "x1", "y1", "rho", "excluded"]
        assert db.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        with pytest.raises(sqlite3.IntegrityError, match="permanent"):
            db.execute("UPDATE raw_readings SET value = 0")
    with Store(path) as store, store.transaction() as db:
        assert db.execute("PRAGMA synchronous").fetchone() == (2,)
        assert tuple(applied.name for applied in migrations.applied(db)) == MIGRATION_NAMES


def test_a_transaction_is_all_or_nothing_and_a_viewer_cannot_write(path):
    with Store(path) as store:
        with pytest.raises(KeyboardInterrupt), store.transaction():
            store.set_state("half", 1)
            raise KeyboardInterrupt
        assert store.state("half") is None
    with Store(path, read_only=True) as viewer, pytest.raises(InputError, match="read-only"):
        viewer.set_state("anything", 1)


def _sql(statement):
    def change(path):
        with closing(sqlite3.connect(path)) as db, db:
            db.execute(statement)

    return change


def _overwrite_a_page(path):
    with path.open("r+b") as file:
        file.seek(path.stat().st_size - 3 * 4096)
        file.write(b"\xff" * 4096)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (_sql("PRAGMA user_version = 99"), "newer"),
        (_sql("INSERT INTO _sqlite_migrations (migration_set, name) VALUES ('tieline', 'later')"), "newer"),
        (_sql("PRAGMA application_id = 0"), "another program"),
        (_overwrite_a_page, "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:20000]), "damaged"),
        (lambda path: path.write_text("T/K,P/MPa\n300,1\n" * 20), "no database"),
    ],
)
def test_a_damaged_foreign_or_newer_file_is_refused_and_left_untouched(path, spoil, said):
    spoil(path)
    before = path.read_bytes()
    with pytest.raises(InputError, match=said):
        Store(path, create=True)
    assert path.read_bytes() == before


def test_a_large_file_is_still_checked_at_its_ends(path, monkeypatch):
    monkeypatch.setattr(health, "FULL_CHECK_BYTES", 0)
    assert health.inspect(path) == FORMAT_VERSION
    with closing(sqlite3.connect(path)) as db:
        (page,) = db.execute("SELECT rootpage FROM sqlite_master WHERE name = 'raw_readings'").fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * 4096)
        file.write(b"\xff" * 4096)
    with pytest.raises(InputError, match="damaged"):
        health.inspect(path)


@pytest.mark.parametrize(
    ("fstype", "options", "warned"),
    [("nfs4", "rw", True), ("NTFS", "rw,remote", True), ("ext4", "rw", False)],
)
def test_a_network_drive_gets_a_warning(path, monkeypatch, fstype, options, warned):
    Mount = namedtuple("Mount", "mountpoint fstype opts")
    mounts = [Mount(path.anchor, "ext4", "rw"), Mount(str(path.parent.resolve()), fstype, options)]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    assert (health.location_warning(path) is not None) == warned


def test_a_backup_made_during_writing_is_whole_and_never_overwrites(path, tmp_path, tieline):
    stop = threading.Event()

    def write(store):
        for second in range(10**6):
            readings.append(store, [("pressure", 1.8e9 + second + i / 10, 0.0) for i in range(10)])
            if stop.is_set():
                return

    with Store(path) as store:
        readings.append(store, [("pressure", 1.75e9 + i, 0.0) for i in range(10)])  # only in the log as yet
        writer = threading.Thread(target=write, args=[store])
        writer.start()
        tieline("backup", path, tmp_path / "copy.db")
        stop.set()
        writer.join()
    with Store(tmp_path / "copy.db") as copy:
        count = copy.scalar("SELECT count(*) FROM readings")
    assert count >= 5010
    assert count % 10 == 0
    assert "never overwrites" in tieline("backup", path, tmp_path / "copy.db", code=2).output


def test_a_steady_fall_is_plotted_as_one(tmp_path):
    with Store(tmp_path / "a.db", create=True) as store:
        readings.register_channel(store, "T", "temperature")
        readings.append(store, [("T", 1.7e9 + 10 * i, 400 - i / 1000) for i in range(30_000)])
        assert (np.diff(readings.for_plot(store, "T", *readings.extent(store)).values) <= 0).all()


@pytest.mark.parametrize("seconds", [3000, 300_000])
def test_a_plot_is_bounded_keeps_spikes_and_breaks_at_gaps(tmp_path, seconds):
    times = 1.7e9 + np.linspace(0, seconds, 30_000)
    values = np.zeros(len(times))
    values[[777, 20_001]] = 9.0, -4.0
    kept = np.r_[:10_000, 12_000:30_000]
    with Store(tmp_path / "a.db", create=True) as store:
        readings.register_channel(store, "T", "temperature")
        readings.append(
            store, [("T", t, v) for t, v in zip(times[kept].tolist(), values[kept].tolist(), strict=True)]
        )
        events.append(store, [Gap(channel="T", start=times[10_000], end=times[12_000], cause="unplugged")])
        plotted = readings.for_plot(store, "T", *readings.extent(store))
        assert len(list(readings.stream(store, "T"))) == len(kept)
    assert len(plotted.times) <= 2500
    assert (np.nanmax(plotted.values), np.nanmin(plotted.values)) == (9.0, -4.0)
    (gap,) = plotted.times[np.isnan(plotted.values)]
    assert times[10_000] < gap < times[12_000]
