"""The two promises: what release 0.1.0 stored still opens, and what was written against it still runs."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from filelock import FileLock
from streamlit.testing.v1 import AppTest

import analysis
import instruments
from analysis.fitting.model import Model
from analysis.notices import Voice
from analysis.units import DisplayUnits
from daq.bench.files import load_bench
from daq.cli.main import tieline as tieline_group
from daq.procedures import calibrations, measuring, points, recalibration, samples
from daq.procedures.workbench import Workbench
from daq.service.clock import SteppedClock
from daq.service.core import Service
from daq.service.polling import pollers_for
from daq.store import events, health, records
from daq.store.database import Store
from daq.store.evidence import Evidence
from daq.store.live import Live, read_live
from daq.store.records import Point, Setup
from daq.store.schema import FORMAT_VERSION
from tests.test_docs import run_examples

ROOT = Path(__file__).parents[2]
RELEASE = Path(__file__).with_name("v0_1_0")
RELEASED = json.loads((RELEASE / "released.json").read_text(encoding="utf-8"))


def copy_of(name, folder):
    return Path(shutil.copy(RELEASE / f"{name}.sqlite", folder / "bench.db"))


@pytest.fixture(params=RELEASED["databases"])
def old(request, tmp_path):
    return copy_of(request.param, tmp_path), RELEASED["databases"][request.param]


def contents(path, like=None):
    """Every row of every table and view; given `like`, in that file's columns."""
    with (
        closing(health.connect_read_only(path)) as db,
        closing(health.connect_read_only(like or path)) as model,
    ):
        names = model.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')").fetchall()
        columns = {
            n: [c for (c,) in model.execute("SELECT name FROM pragma_table_info(?)", [n])] for (n,) in names
        }
        del columns["_sqlite_migrations"]
        return {n: db.execute(f"SELECT {', '.join(c)} FROM {n}").fetchall() for n, c in columns.items()}


def keys_of(document, path=""):
    if isinstance(document, list):
        return {key for item in document for key in keys_of(item, path)}
    pairs = document.items() if isinstance(document, dict) else ()
    return {path} | {key for name, item in pairs for key in keys_of(item, f"{path}.{name}")}


def read_everything(store):
    found = [kind.where(store) for kind in records.Record.__subclasses__()]
    return found, [setup.bench for setup in Setup.where(store)], read_live(store), events.recent_alarms(store)


def library_constants(fit, folder):
    """Flags that give a fit the acentric factors which the release took from the library. Some were wrong."""
    omegas = {component["name"]: component["constants"].get("omega") for component in fit["components"]}
    text = "".join(
        f"[{name}]\nomega = {omega['value']}\n"
        for name, omega in omegas.items()
        if omega and omega["source"].startswith("chemicals")
    )
    (folder / "constants.toml").write_text(text)
    return ["--constants", folder / "constants.toml"] if text else []


def test_reading_gives_what_the_release_gave_and_leaves_the_file_as_it_was(
    old, tieline, tieline_json, tmp_path
):
    path, released = old
    before = path.read_bytes()
    fitted = tieline_json("fit", released["fit"]["kind"], path, *library_constants(released["fit"], tmp_path))
    assert keys_of(released["fit"]) <= keys_of(fitted)
    for then, now in zip(released["fit"]["fits"], fitted["fits"], strict=True):
        for name, parameter in then["parameters"].items():
            assert now["parameters"][name]["value"] == pytest.approx(parameter["value"], rel=1e-4)
    tieline("export", path, "--format", "xlsx", "--output", tmp_path / "all.xlsx", "--readings")
    tieline("backup", path, tmp_path / "copy.db")
    with Store(path) as store:  # it could write, and does not
        read_everything(store)
        assert [point.flags for point in Point.where(store)] == released["flags"]
    assert path.read_bytes() == before
    assert contents(tmp_path / "copy.db") == contents(path)


def test_a_viewer_shows_it_without_changing_it(old, monkeypatch):
    path, before = old[0], old[0].read_bytes()
    monkeypatch.setattr(sys, "argv", ["app.py", str(path), "shared"])
    app = AppTest.from_file(str(ROOT / "dashboard" / "app.py"), default_timeout=120).run()
    assert not app.exception
    assert not any("Something went wrong" in error.value for error in app.error)
    assert path.read_bytes() == before


def test_the_first_write_migrates_it_whole_after_a_backup(old, tmp_path):
    path, released = old
    before = contents(path)
    with Store(path, read_only=True) as viewer, Store(path) as store:
        as_old = read_everything(viewer)
        with store.transaction(revises=False):
            pass
        (backup,) = tmp_path.glob("bench-format1-*.db")
        assert (health.inspect(backup), health.inspect(path)) == (1, FORMAT_VERSION)
        assert contents(backup) == contents(path, like=backup) == before
        assert [list(row) for row in contents(path)["points"]] == released["points"]
        assert read_everything(viewer) == as_old
        points.annotate(Workbench(store), 1, "seen again")
        assert records.PointChange.last(viewer).notice.code == "procedures.noted"


KILLED_AT = """
import os, sqlite3, sys
from daq.store.database import Store
connect = sqlite3.connect
def watched(target, *arguments, **options):
    connection = connect(target, *arguments, **options)
    if target != ":memory:":
        connection.set_trace_callback(lambda sql: sys.argv[2] in sql and os._exit(9))
    return connection
sqlite3.connect = watched
Store(sys.argv[1]).set_state("anything", 1)
"""


@pytest.mark.parametrize(
    "moment", ["integrity_check", "ALTER TABLE point_history", "user_version = 2", "anything"]
)
def test_a_kill_during_the_migration_loses_nothing(moment, tmp_path):
    path = copy_of("cell", tmp_path)
    before = contents(path)
    assert (
        subprocess.run([sys.executable, "-c", KILLED_AT, path, moment], cwd=ROOT, check=False).returncode == 9
    )
    with Store(path) as store, store.transaction(revises=False):
        read_everything(store)
    assert health.inspect(path) == FORMAT_VERSION
    assert contents(path, like=min(tmp_path.glob("bench-format1-*.db"))) == before


def test_it_is_not_migrated_under_a_service_of_the_release(tmp_path):
    path = copy_of("cell", tmp_path)
    with (
        FileLock(f"{path}.service"),
        Store(path) as store,
        pytest.raises(analysis.InputError, match="older Tieline"),
    ):
        store.set_state("anything", 1)
    assert health.inspect(path) == 1


def test_old_flags_follow_the_readers_units_and_still_steer_a_recalibration(tmp_path):
    with Store(copy_of("cell", tmp_path)) as store:
        desk, flags = Workbench(store), Point.get(store, 3).flags
        assert Voice(DisplayUnits(pressure="bar")).say(flags[0]) == "repeats disagree by 1.0 bar"
        assert [flag.code for flag in flags] == ["flags.repeats-disagree", "flags.uncalibrated"]
        short = calibrations.draft_pressure("pressure", [1e6, 2e6, 4e6], [1e6, 2.01e6, 4e6], 1, 2e3)
        moves = {
            move.point.id: move for move in recalibration.preview(desk, calibrations.save(desk, short).id)
        }
        # Point 2 keeps its earlier calibration. Point 3 was outside that one too.
        assert (moves[2].flagged, moves[3].flagged) == (False, True)


def test_a_sample_left_waiting_becomes_a_point(tmp_path):
    with Store(copy_of("still", tmp_path)) as store:
        desk = Workbench(store)
        for sample in measuring.pending(desk):
            samples.type_reading(desk, sample.id, 853.1, 293.15)
        assert Point.get(store, 4).x1 == pytest.approx(0.5, abs=0.01)  # the standard of that density


def test_the_service_goes_on_in_it(tmp_path):
    path = copy_of("dials", tmp_path)
    before = contents(path)["readings"]
    with Service(load_bench(Path(shutil.copy(RELEASE / "view-cell-manual.toml", tmp_path)))) as service:
        service.workbench.type_readings({"temperature": 300.0})
    assert (
        len(set(contents(path)["readings"]) - set(before))
        == 1
        == len(contents(path)["readings"]) - len(before)
    )


def test_a_renamed_key_locks_out_no_old_document_and_a_newer_one_is_refused(tmp_path, monkeypatch):
    def renamed(old, new):
        return (lambda document: {new if key == old else key: value for key, value in document.items()},)

    path = copy_of("dials", tmp_path)
    with closing(sqlite3.connect(path)) as db, db:  # as if the release had called them so
        db.execute("""UPDATE point_records SET evidence = replace(evidence, '"repeats"', '"tries"')""")
        db.execute("""UPDATE setups SET document = replace(document, '"rig"', '"kind"')""")
        db.execute("""UPDATE state SET value = replace(value, '"running"', '"on"')""")
    for kind, old, new in ((Evidence, "tries", "repeats"), (Setup, "kind", "rig"), (Live, "on", "running")):
        monkeypatch.setattr(kind, "upgrades", renamed(old, new) + kind.upgrades)
    with Store(path) as store:
        assert (len(Point.get(store, 1).evidence.repeats["P"]), Setup.last(store).bench.rig) == (
            2,
            "view-cell",
        )
        assert read_live(store).running is False
        store.set_state("live", read_live(store))
        monkeypatch.undo()
        with pytest.raises(ValueError, match="newer Tieline"):
            read_live(store)


@pytest.mark.parametrize("path", sorted(RELEASE.glob("*.toml")), ids=lambda path: path.stem)
def test_its_bench_files_load(path):
    source = load_bench(path)
    assert path.stem.startswith(source.bench.rig)
    assert len(pollers_for(source, SteppedClock(0.0))) == len(source.bench.instruments)


@pytest.mark.parametrize("page", sorted((RELEASE / "manual").iterdir()), ids=lambda page: page.name)
def test_its_manuals_examples_run(page, tmp_path, monkeypatch, examples, tieline):
    run_examples(page, tmp_path, monkeypatch, examples, tieline)


def test_its_commands_flags_and_names_are_still_there():
    for name, flags in RELEASED["flags"].items():
        assert set(flags) <= {flag for p in tieline_group.get_command(None, name).params for flag in p.opts}
    fits = ("bubble", "calibration", "density", "expansion", "vapor_pressure", "vle")
    for name in (
        "Detector",
        "InputError",
        "Points",
        "ReadOptions",
        "read_points",
        *(f"fit_{f}" for f in fits),
    ):
        assert callable(getattr(analysis, name))
    assert {"Driver", "Instrument", "NoValue", "Reading", "emulate"} <= set(instruments.__all__)
    assert Model("m", [], max, hasty=min).trial_predict is min
