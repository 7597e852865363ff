import re
import sqlite3
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from analysis.equilibrium import Detector
from analysis.errors import InputError
from daq.bench.files import parse_bench
from daq.service import notifier
from daq.service.clock import Jump
from daq.service.core import Service
from daq.service.realtime import run_in_real_time
from daq.store import events, readings
from daq.store.records import Setup
from tests.daq.stepped import INSTRUMENTS, START, VIEW_CELL, Emulated, with_channels


def count(rig, channel):
    return rig.store.scalar("SELECT count(*) FROM readings WHERE channel = ?", channel)


def alarms(rig):
    return [(alarm.kind, alarm.channel) for alarm in reversed(events.recent_alarms(rig.store))]


def test_each_instrument_keeps_its_schedule_and_changes_of_state_are_stored(bench):
    rig = bench(VIEW_CELL | {"equilibrium": {"hold": "1 min"}})
    rig.run(400)
    assert (count(rig, "pressure"), count(rig, "temperature")) == (201, 101)
    (holding, ready) = rig.store.rows(
        "SELECT time, state FROM state_changes WHERE channel = '' ORDER BY time"
    )
    assert (holding[1], ready[1], ready[0] - holding[0]) == ("holding", "ready", 60)
    assert alarms(rig) == [("equilibrium", "")]


def test_a_lost_sensor_is_a_gap_an_alarm_and_never_steady_and_comes_back_by_itself(bench):
    rig = bench(VIEW_CELL)
    rig.run_until_ready()
    rig.emulators["thermometer"].inject("overload")
    before = count(rig, "temperature"), count(rig, "pressure")
    rig.run(120)
    assert (count(rig, "temperature"), count(rig, "pressure")) == (before[0], before[1] + 60)
    assert rig.service.rig.state.state == "waiting"
    (gap,) = events.gaps(rig.store, "temperature")
    assert "overload" in gap.cause.lower()
    assert ("lost-sensor", "temperature") in alarms(rig)
    rig.emulators["thermometer"].clear()
    rig.run_until_ready()
    (standing,) = [alarm for alarm in events.standing_alarms(rig.store) if alarm.kind == "lost-sensor"]
    assert standing.cleared is not None  # over, but shown until somebody has seen it


def test_a_value_on_the_edge_of_a_limit_raises_one_alarm(bench):
    rig = bench(
        with_channels(VIEW_CELL, pressure={"alarm_above": "5 MPa"}), gauge=lambda t: 5e6 + 1e4 * (t % 4 - 1)
    )
    rig.run(200)
    assert alarms(rig).count(("limit", "pressure")) == 1


def test_a_restart_does_not_raise_an_old_typed_reading_as_a_new_alarm(bench):
    rig = bench(
        with_channels(VIEW_CELL, pressure={"instrument": "manual", "alarm_above": "25 MPa"})
        | {"instruments": {"thermometer": INSTRUMENTS["thermometer"]}}
    )
    for pressure in (29.2e6, 2.92e6):
        rig.run(5)
        rig.workbench.type_readings({"pressure": pressure})
    rig.run(60)
    rig.restart()
    rig.run(10)
    assert alarms(rig).count(("limit", "pressure")) == 1


def test_an_alarm_speaks_in_the_units_chosen_on_the_dashboard(bench):
    rig = bench(
        with_channels(VIEW_CELL, temperature={"alarm_above": "323.15 K"}),
        thermometer=lambda t: 300.0 if t < START + 20 else 333.15,
    )
    rig.store.set_state("units", {"temperature": "°C"})
    rig.run(40)
    (alarm,) = [alarm for alarm in events.standing_alarms(rig.store) if alarm.kind == "limit"]
    assert re.fullmatch(r"temperature reached (60|59\.99)\S* °C, above its limit of 50 °C\.", alarm.message)


@pytest.mark.parametrize(("cooling", "leak"), [(0.0, True), (0.01, False)])
def test_falling_pressure_is_a_likely_leak_only_at_steady_temperature(bench, cooling, leak):
    rig = bench(
        VIEW_CELL, gauge=lambda t: 5e6 - 500 * (t - START), thermometer=lambda t: 313 - cooling * (t - START)
    )
    rig.run(900)
    assert (("leak", "pressure") in alarms(rig)) == leak


def test_a_gauge_sensor_is_stored_as_absolute_and_is_a_gap_without_its_barometer(bench):
    gauge = {"gauge": True, "barometer": "barometer"}
    rig = bench(with_channels(VIEW_CELL, pressure=gauge, barometer={"instrument": "manual"}), gauge=1e6)
    rig.run(10)
    assert count(rig, "pressure") == 0
    assert "barometer" in events.gaps(rig.store, "pressure")[0].cause
    rig.workbench.type_readings({"barometer": 98e3})
    rig.run(10)
    assert readings.latest(rig.store, "pressure")[1] == pytest.approx(1.098e6, abs=300)


def test_sleep_is_a_gap_and_equilibrium_has_to_be_shown_again(bench):
    rig = bench(VIEW_CELL)
    rig.run_until_ready()
    rig.clock.time += 7200
    for poller in rig.service.pollers:
        poller.due = rig.clock.time
    rig.run(4)
    assert rig.service.rig.state.state == "waiting"
    (gap,) = events.gaps(rig.store, "pressure")
    assert (gap.end - gap.start, "slept" in gap.cause) == (7200, True)


def test_a_clock_set_back_is_an_alarm_but_no_gap(bench):
    rig = bench(VIEW_CELL)
    jumps = [[Jump(START, -3600.0)]]
    rig.clock.take_jumps = lambda: jumps.pop() if jumps else []
    rig.run(10)
    assert (alarms(rig), events.recent_gaps(rig.store)) == ([("clock", "")], [])


def test_a_restart_continues_and_notes_the_time_between(bench):
    rig = bench(VIEW_CELL)
    rig.run(20)
    rig.restart(after=500)
    rig.run(20)
    (gap,) = events.gaps(rig.store, "pressure")
    assert (count(rig, "pressure"), gap.end - gap.start, gap.cause) == (22, 500, "the service was stopped")


def test_a_second_service_or_a_mix_of_real_and_simulated_data_is_refused(bench, tmp_path, tieline):
    rig = bench(VIEW_CELL)
    with pytest.raises(InputError, match="Another Tieline service"):
        Service(rig.source)
    rig.close()
    assert (
        "holds real readings"
        in tieline("demo", "--no-dashboard", "--db", tmp_path / "bench.db", code=2).output
    )


def test_a_locked_database_loses_nothing_even_across_a_restart(bench):
    rig = bench(VIEW_CELL)
    rig.service.closing_patience = 0.01
    with closing(sqlite3.connect(rig.store.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        rig.run(20)
        assert (count(rig, "pressure"), rig.service.recorder.in_memory) == (0, 0)
        rig.run(20, sync=False)
        rig._running.close()
    assert "spool" in rig.service.stop_message
    rig.start()
    assert count(rig, "pressure") == 21
    assert ("storage", "") in alarms(rig)
    assert not [alarm for alarm in events.recent_alarms(rig.store) if alarm.cleared is None]
    assert not list(rig.store.path.parent.glob("*.spool"))


def test_a_full_disk_loses_nothing_once_there_is_room_again(bench, tmp_path):
    rig = bench(VIEW_CELL)
    rig.service.recorder._spools = [tmp_path / "no room" / "spool"]
    with rig.store.transaction() as db:
        db.execute(f"PRAGMA max_page_count = {db.execute('PRAGMA page_count').fetchone()[0]}")
    for _ in range(4):
        rig.run(200)
    assert "full" in rig.service.alarms.active["storage", ""].message
    assert count(rig, "pressure") < 401
    with rig.store.transaction() as db:
        db.execute("PRAGMA max_page_count = 1000000")
    rig.service.sync()
    assert count(rig, "pressure") == 401


def test_alarms_go_out_and_a_hanging_notifier_delays_nothing(bench, monkeypatch):
    received, release = [], threading.Event()

    class Slow(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
            release.wait(20)
            self.send_error(500)

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(notifier, "_RETRY_AFTER", (0.0,))
    with HTTPServer(("127.0.0.1", 0), Slow) as server:
        serving = threading.Thread(target=server.handle_request, daemon=True)
        serving.start()
        address = f"json://user:secret@127.0.0.1:{server.server_port}/"
        rig = bench(
            with_channels(VIEW_CELL, pressure={"alarm_above": "4 MPa"}) | {"alarms": {"notify": [address]}}
        )
        rig.run(40)
        assert count(rig, "pressure") == 21
        assert serving.is_alive()
        release.set()
        serving.join(20)
    assert "above its limit" in received[0]
    assert "secret" not in str(Setup.last(rig.store).document)


def test_in_real_time_a_hung_instrument_does_not_hold_up_the_others(tmp_path):
    quick = {name: entry | {"interval": "50 ms", "timeout": 30} for name, entry in INSTRUMENTS.items()}
    with (
        Emulated(VIEW_CELL | {"instruments": quick}, time.monotonic) as rig,
        Service(parse_bench(rig.document, tmp_path / "b.toml")) as service,
    ):
        rig.emulators["thermometer"].inject("silence")
        stop = threading.Event()

        def stop_at_twenty():
            if service.store.scalar("SELECT count(*) FROM readings WHERE channel = 'pressure'") >= 20:
                assert service.channels["temperature"].error is None  # still inside its first poll
                rig.emulators["thermometer"].close()
                stop.set()

        run_in_real_time(service, stop, stop_at_twenty)
        assert service.channels["temperature"].value is None


def test_a_failure_in_judging_stops_no_logging_and_is_never_steady(bench, monkeypatch):
    rig = bench(VIEW_CELL)
    rig.run_until_ready()
    before = count(rig, "temperature")
    monkeypatch.setattr(Detector, "update", lambda *_: 1 / 0)
    rig.run(8)
    assert (count(rig, "temperature"), rig.service.rig.state.state) == (before + 2, "waiting")
