"""Nothing outside the service may delay or end its logging."""

import socket
import sqlite3
import sys
import threading
from contextlib import closing
from pathlib import Path

import pytest

from daq.service import notifier, realtime
from daq.service.clock import CaughtUp, Jump
from daq.store import events, health
from daq.store.database import Store
from tests.commands import wait_for
from tests.daq.stepped import START, VIEW_CELL, with_channels


def count(rig):
    return rig.store.scalar("SELECT count(*) FROM readings WHERE channel = 'pressure'")


def unsent(store):
    return [alarm.message for alarm in events.standing_alarms(store) if alarm.kind == "notification"]


@pytest.mark.parametrize("server", ["refuses", "hangs", "hangs until the service stops"])
def test_an_alarm_that_could_not_be_sent_is_stored_once(bench, monkeypatch, server):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(notifier, "_OVERDUE_AFTER", 0.1 if server == "hangs" else 1e3)
    monkeypatch.setattr(notifier, "_CLOSING_PATIENCE", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        alarms = {"alarms": {"notify": [f"json://127.0.0.1:{listener.getsockname()[1]}/"]}}
        if server == "refuses":
            listener.close()
        rig = bench(with_channels(VIEW_CELL, pressure={"alarm_above": "4 MPa"}) | alarms)
        rig.run(4)
        if "stops" in server:
            rig.restart()
        wait_for(lambda: rig.service.sync() or unsent(rig.store), "the failure")
        rig.service.sync()
        (message,) = unsent(rig.store)
    assert "could not be sent: “pressure reached" in message


def test_a_spool_that_a_virus_scanner_holds_waits_while_the_logging_goes_on(bench, monkeypatch):
    rig = bench(VIEW_CELL)
    with closing(sqlite3.connect(rig.store.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        rig.run(10)
    before, really_open = count(rig), Path.open

    def scanned(path, *arguments, **options):
        if path.suffix == ".spool":
            raise PermissionError(13, "being used by another process")
        return really_open(path, *arguments, **options)

    with monkeypatch.context() as scanner:
        scanner.setattr(Path, "open", scanned)
        rig.run(10)
        assert count(rig) == before + 5
    rig.run(10)
    assert count(rig) == 16


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows lets one program lock others out of a file")
def test_files_that_another_program_holds_on_windows_lose_no_reading(bench):
    import _winapi

    rig = bench(VIEW_CELL)
    held = _winapi.CreateFile(
        f"{rig.store.path}.lock", _winapi.GENERIC_READ, 0, 0, 4, 0, 0
    )  # shared with none
    rig.run(10)
    assert count(rig) == 0
    (spool,) = rig.store.path.parent.glob("*.spool")
    _winapi.CloseHandle(held)
    held = _winapi.CreateFile(str(spool), _winapi.GENERIC_READ, 0, 0, 4, 0, 0)
    rig.run(10)
    _winapi.CloseHandle(held)
    rig.run(10)
    assert count(rig) == 16


def test_an_entry_that_cannot_be_read_does_not_end_the_logging(bench):
    rig = bench(VIEW_CELL)
    rig.store.set_state("units", {"colour": "blue"})
    rig.run(10)
    assert count(rig) == 6


def test_each_thing_that_happens_to_the_clock_is_kept(bench):
    rig = bench(VIEW_CELL)
    jumps = [[Jump(START, 60.0), Jump(START + 1, -60.0), CaughtUp(START + 2, 0.0)]]
    rig.clock.take_jumps = lambda: jumps.pop() if jumps else []
    rig.run(10)
    codes = [alarm.notice.code for alarm in reversed(events.recent_alarms(rig.store))]
    assert codes == ["alarms.clock-forward", "alarms.clock-back", "alarms.clock-right"]


@pytest.mark.skipif(sys.platform != "win32", reason="asks Windows what it has been asked")
def test_windows_is_asked_to_stay_awake_while_logging(bench, monkeypatch, capsys):
    import ctypes

    asked, stop, ask = [], threading.Event(), ctypes.windll.kernel32.SetThreadExecutionState
    monkeypatch.setattr(
        ctypes.windll.kernel32, "SetThreadExecutionState", lambda f: asked.append(f) or ask(f)
    )
    service = bench(VIEW_CELL).service
    service.pollers = []
    realtime.run_in_real_time(service, stop, stop.set)
    assert asked == [0x80000001, 0x80000000]  # ES_CONTINUOUS with ES_SYSTEM_REQUIRED, and then without
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("folder", "warned"),
    [
        ("OneDrive - Some University/Documents", True),
        ("Dropbox (Lab)", True),
        ("My Drive", True),
        ("renamed", True),
        ("not in onedrive", False),
        ("dropbox_exports_old", False),
    ],
)
def test_a_database_in_a_synchronised_folder_gets_a_warning(tmp_path_factory, monkeypatch, folder, warned):
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("ONEDRIVE", str(home / "renamed"))
    (home / folder).mkdir(parents=True)
    with Store(home / folder / "bench.db", create=True) as store:
        assert ("cloud" in (health.location_warning(store.path) or "")) == warned
