import math
import sqlite3
import sys
import time
from contextlib import ExitStack, closing

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from analysis.errors import InputError
from daq.display.figures import trace_figure
from daq.procedures import calibrations, runs, series
from daq.procedures.guidance import next_step
from daq.procedures.rig import rig_of
from daq.service.metrics import BenchMetrics
from daq.store import readings
from daq.store.live import read_live
from daq.store.records import Point
from daq.store.series import read_series, recent_events
from daq.transfer.sources import points_of
from tests.daq.faulty_series import FAULTS, ROOM, SAFE, SeriesBench, faulty_series
from tests.daq.stepped import DENSITY_BENCH, STILL, VIEW_CELL, with_channels, write_bench_file
from tests.instruments.wired_emulators import use_wired_emulators

GUARDED_CELL = with_channels(VIEW_CELL, pressure={"guard_above": "20 MPa"})


@pytest.fixture
def cell(tmp_path, monkeypatch):
    use_wired_emulators(monkeypatch)
    with ExitStack() as running:
        yield lambda **settings: running.enter_context(SeriesBench(tmp_path, **settings))


def drawn_set_points(bench):
    figure = trace_figure(
        bench.store, "temperature", "temperature", 1.7e9, bench.clock.time, key="", simulated=False
    )
    (drawn,) = [line for line in figure.series if line.name == "set point"]
    return drawn.y[np.isfinite(drawn.y)]


def until_it_ends(bench):
    bench.run(4 * 3600, lambda: not bench.series.running)
    bench.run(20)


def temperatures(bench):
    return [point.T for point in Point.where(bench.store)]


@pytest.mark.parametrize("seed", range(len(FAULTS)), ids=FAULTS)
def test_a_fault_at_a_random_moment_does_no_harm(tmp_path, monkeypatch, seed):
    use_wired_emulators(monkeypatch)
    assert faulty_series(tmp_path, seed).wrongs == []


def test_the_trim_brings_the_cell_to_the_target_and_everything_is_stored(cell):
    bench = cell(driver="lauda")
    bench.cell.loss = 0.1  # so the cell would stay 0.5 K short
    bench.run(100)
    assert bench.bath.writes == 0
    assert bench.ask("start", [300.0], True) == ""
    bench.run(20)
    assert bench.bath.watchdog == 60
    (step,) = [
        gauge for gauge in BenchMetrics(bench.service).collect() if gauge.name == "tieline_series_step"
    ]
    assert [(sample.labels, sample.value) for sample in step.samples] == [({"phase": "settling"}, 1)]
    until_it_ends(bench)
    assert temperatures(bench) == pytest.approx([300.0], abs=0.05)
    assert (bench.series.phase, bench.series.safe, bench.bath.watchdog) == ("finished", "confirmed", 0)

    log = recent_events(bench.store)[::-1]
    for kind in ("command", "read-back"):
        assert [e.value for e in log if e.kind == kind] == pytest.approx(bench.bath.written, abs=0.006)
    assert "series.trimming" in [event.notice.code for event in log]
    assert len(readings.between(bench.store, "temperature set point", 0, 2e9).times) > 50
    assert max(drawn_set_points(bench)) == pytest.approx(ROOM + 5 / 0.9, abs=0.08)

    bench.run(100)
    bench.bath.set_point = 310.0  # at the panel, now that the bath is the person's again
    bench.run(100)
    assert (bench.bath.set_point, bench.alarms("guard", "series")) == (310.0, [])


def test_pause_resume_skip_and_stop_work_at_every_step(cell):
    bench = cell()
    bench.ask("start", [296.0, 297.0, 298.0], False)
    first = bench.series.model_copy()
    assert "under way" in bench.ask("start", [296.0], False)
    for index in range(3):
        bench.run(10)
        assert bench.ask("pause") == ""
        bench.run(900)
        assert (bench.series.index, bench.bath.set_point) == (index, pytest.approx(296.0 + index))
        assert bench.ask("resume") == ""
        bench.run(100)  # less than a window: the verdict from the pause does not count
        assert temperatures(bench) == []
        assert bench.ask("skip" if index < 2 else "stop") == ""
        assert "moved on" in bench.ask("skip", first)  # the second half of a double click
    bench.run(20)
    assert (bench.series.phase, bench.bath.set_point) == ("stopped", pytest.approx(SAFE))


def test_a_long_pause_raises_an_alarm_and_a_missed_deadline_halts(cell):
    bench = cell(series={"deadline": "10 min"})
    bench.cell.loss = 1.0  # the thermometer has fallen out of the bath
    bench.ask("start", [299.0], True)
    bench.run(10)
    bench.ask("pause")
    bench.run(700)
    assert [alarm.notice.code for alarm in bench.alarms("series")] == ["series.long-pause"]
    bench.ask("resume")
    until_it_ends(bench)
    assert "has not followed" in bench.series.note
    assert (bench.series.phase, temperatures(bench)) == ("halted", [])
    assert bench.bath.written == pytest.approx([299.0, SAFE])


def test_out_of_range_is_refused_and_never_clipped(cell):
    bench = cell(limit=1e8)
    with pytest.raises(InputError, match=r"Step 2: 333.20 K is outside .* 283.15 to 333.15 K"):
        bench.ask("start", [300.0, 333.2], False)
    assert bench.bath.writes == 0
    bench.cell.loss = 0.02
    bench.ask("start", [333.0], True)
    until_it_ends(bench)
    assert "trim needs a set point that is not allowed" in bench.series.note
    assert (max(bench.bath.written), temperatures(bench)) == (pytest.approx(333.0), [])


def test_a_guard_tests_the_level_with_no_series_and_refuses_a_start(cell):
    bench = cell(limit=3e5, safe="off")  # it is beyond its limit from the first reading
    bench.bath.running = True
    bench.run(30)
    assert (bench.bath.running, len(bench.alarms("guard"))) == (False, 1)
    assert "its guard is at" in bench.ask("start", [296.0], False)


def test_stopping_the_service_confirms_the_safe_state_or_says_that_it_could_not(cell):
    bench = cell()
    bench.ask("start", [298.0], False)
    bench.run(20)
    bench.stop_service()
    assert bench.bath.set_point == pytest.approx(SAFE)
    assert "safe state of the bath is confirmed" in bench.last_words

    bench.start_service()
    bench.run(30)
    assert (bench.series.phase, bench.series.safe) == ("halted", "confirmed")
    bench.ask("resume")
    bench.run(20)
    bench.emulators["bath"].inject("silence")
    bench.stop_service()
    assert "NOT confirmed" in bench.last_words
    bench.emulators["bath"].clear()
    bench.start_service()
    bench.run(20)
    assert (bench.bath.set_point, read_series(bench.store).safe) == (pytest.approx(SAFE), "confirmed")


def test_an_unconfirmed_safe_state_is_sent_before_the_service_ends(cell, monkeypatch):
    sent = []

    def notify(_, title, body):
        time.sleep(0.05)
        sent.append(body)
        return len(sent) > 1  # so the first waits for its second try, ahead of the other

    monkeypatch.setattr("apprise.Apprise.notify", notify)
    bench = cell(alarms={"notify": ["json://127.0.0.1/"]})
    bench.ask("start", [298.0], False)
    bench.run(20)
    bench.emulators["bath"].inject("silence")
    bench.stop_service()
    assert "NOT confirmed" in sent[-1]


def test_after_a_crash_a_silent_gauge_does_not_hold_up_the_safe_state(cell):
    bench = cell()
    bench.ask("start", [299.0], False)
    bench.run(20)
    bench.kill_service()
    bench.emulators["gauge"].inject("silence")
    bench.start_service(connect=True)
    bench.run(30)
    assert (bench.bath.set_point, bench.series.safe) == (pytest.approx(SAFE), "confirmed")
    assert [alarm.channel for alarm in bench.alarms("lost-sensor")] == ["pressure"]
    bench.stop_service()
    with pytest.raises(InputError, match="gauge"):
        bench.start_service(connect=True)


@pytest.mark.parametrize(("driver", "alarms"), [("fluke-bath", 0), ("lauda", 1)], ids=["runs on", "stops"])
def test_a_halted_series_holds_the_safe_state_through_restarts_of_both(cell, driver, alarms):
    bench = cell(driver=driver)
    bench.ask("start", [299.0], False)
    bench.run(20)
    bench.stop_service()
    bench.start_service()
    bench.run(100)
    bench.bath.power_up_set_point = 320.0
    bench.emulators["bath"].inject("restart")
    bench.run(40)
    assert bench.bath.set_point == pytest.approx(SAFE)
    assert [alarm.notice.code for alarm in bench.alarms("guard")] == alarms * ["control.safe-but-stopped"]


def test_the_safe_state_never_warms_a_closed_cell(cell):
    bench = cell()
    bench.ask("start", [285.0], False)
    until_it_ends(bench)
    assert max(bench.bath.written) == pytest.approx(285.0)


@pytest.mark.parametrize("held", [285.0, 278.0], ids=["within the limits", "below them"])
def test_a_guard_with_no_series_leaves_a_colder_set_point_alone(cell, held):
    bench = cell()
    bench.bath.set_point, bench.bath.running = held, True  # dialled by a person; the cell is still warm
    bench.cell.full_at = 270.0
    bench.run(20)
    assert (bench.bath.set_point, len(bench.alarms("guard"))) == (pytest.approx(held), 1)
    assert drawn_set_points(bench) == pytest.approx(held)
    bench.stop_service()
    assert f"confirmed: {held:.2f}" in bench.last_words


def test_a_bath_stopped_at_its_panel_is_not_started_by_the_next_step(cell):
    bench = cell()
    bench.ask("start", [296.0, 297.0], False)
    bench.run(20)
    bench.bath.running = False  # between two read-backs
    bench.ask("skip")
    bench.service.judge()  # which orders the next set point
    bench.run(30)
    assert (bench.bath.running, bench.series.phase) == (False, "halted")
    bench.ask("resume")
    bench.run(20)
    assert bench.bath.running


@pytest.mark.parametrize("driver", ["lauda", "julabo"], ids=["with a watchdog", "without"])
def test_when_the_guards_hang_the_baths_own_thread_brings_the_safe_state(cell, driver):
    bench = cell(driver=driver)
    bench.ask("start", [299.0], False)
    bench.run(20)
    waiting = []
    for _ in range(6):  # the instruments' threads go on, and nobody takes their results
        bench.clock.time += 10
        waiting += [result for poller in bench.service.pollers for result in poller.poll()]
    assert bench.bath.set_point == pytest.approx(SAFE)
    for result in waiting:
        bench.service.take(result)
    bench.run(30)
    assert (bench.series.phase, bench.series.safe) == ("halted", "confirmed")
    assert "guards" in bench.series.note
    assert bench.bath.written == pytest.approx([299.0, SAFE, SAFE])


def test_a_bath_that_is_taken_out_of_the_bench_file_is_not_called_safe(cell):
    bench = cell()
    bench.ask("start", [299.0], False)
    bench.run(20)
    bench.emulators["bath"].inject("silence")
    bench.run(60)
    bench.stop_service()
    del bench.document["control"], bench.document["instruments"]["bath"]
    bench.start_service()
    bench.run(30)
    assert (bench.bath.set_point, bench.series.safe) == (pytest.approx(299.0), "by hand")


def test_the_watchdog_that_a_crash_left_armed_is_switched_off_once_the_bath_is_safe(cell):
    bench = cell(driver="lauda")
    bench.ask("start", [299.0], False)
    bench.run(20)
    bench.kill_service()
    bench.start_service()
    assert bench.bath.watchdog == 60
    bench.run(20)
    assert (bench.series.safe, bench.bath.watchdog) == ("confirmed", 0)


def test_without_the_pacing_a_full_cell_would_pass_its_limit(cell):
    """The pair shows that the model is harsh enough, and that a trip alone comes too late."""
    peaks = []
    bench = cell(limit=2e6, series={"deadline": "9 h"})
    for rise in ("0 MPa", "1 MPa"):
        bench.stop_service()
        bench.document["control"]["full_cell_rise"] = rise
        bench.start_service()
        bench.cell.__init__(bench.rng)
        bench.cell.lags, bench.cell.power, bench.cell.full_at = (60, 50, 10), 0.08, 299.0
        bench.cell.stiffness, bench.highest_pressure = 6e5, 0.0
        bench.run(10)
        assert bench.ask("start", [315.0], False) == ""
        until_it_ends(bench)
        assert "may be full of liquid" in bench.series.note
        bench.run(600)
        bench.ask("stop")
        peaks.append(bench.highest_pressure)
    assert peaks[0] > 2e6 > peaks[1]


def test_a_guard_acts_while_the_database_is_locked(cell):
    bench = cell(limit=3e6)
    bench.ask("start", [296.0], False)
    bench.run(20)
    bench.store.patience = 0.0
    with closing(sqlite3.connect(bench.store.path)) as other:
        other.execute("BEGIN IMMEDIATE")
        bench.cell.full_at = 280.0
        bench.run(20)
        assert bench.bath.set_point == pytest.approx(SAFE)
    bench.run(10)
    assert read_series(bench.store).phase == "halted"
    assert "control.safe" in [event.notice.code for event in recent_events(bench.store)]


def test_with_a_manual_bath_it_says_what_to_dial_and_waits_until_that_is_done(cell):
    bench = cell()
    bench.stop_service()
    del bench.document["control"], bench.document["instruments"]["bath"]
    bench.start_service()
    bench.run(10)
    bench.ask("start", [295.0, 296.0], False)
    bench.run(1500)  # nobody comes, and the cell is steady within 2 K of the second step
    assert temperatures(bench) == pytest.approx([295.0], abs=0.05)
    assert "Set 296 K by hand." in [alarm.message for alarm in bench.alarms("equilibrium")]
    assert "has not followed the set point of 296.00 K" in next_step(bench.workbench, read_live(bench.store))
    bench.bath.set_point, bench.bath.running = 296.0, True
    until_it_ends(bench)
    assert temperatures(bench) == pytest.approx([295.0, 296.0], abs=0.1)
    assert (bench.series.safe, bench.bath.writes) == ("by hand", 0)


def test_a_point_that_a_person_takes_at_another_temperature_does_not_end_the_step(cell):
    bench = cell(rig="view-cell", view_cell={"repeats": 1})
    bench.ask("start", [296.0, 297.0], False)
    bench.run(3000, lambda: bench.series.phase == "calling")
    assert "Take the point" in bench.alarms("equilibrium")[0].message
    for typed, index in ((305.0, 0), (None, 1)):
        bench.run(10)
        rig_of(bench.workbench.bench).mark(bench.workbench, None, typed)
        bench.run(10)
        assert bench.series.index == index


def test_the_dry_run_sets_nothing_and_its_duration_is_of_the_right_size(cell):
    bench, targets = cell(series={"time_per_kelvin": "20 s"}), [300.0, 305.0]
    plan = series.dry_run_now(bench.workbench, series.steps_of(targets, ()), False)
    assert bench.bath.writes == 0
    began = bench.clock.time
    bench.ask("start", targets, False)
    until_it_ends(bench)
    assert abs(math.log(sum(plan.durations) / (bench.clock.time - began))) < math.log(2)


def series_panel():
    from daq.procedures.runs import current_run
    from dashboard import session
    from dashboard.bench.series import show_planner, show_progress

    show_progress(session.workbench(), current_run(session.workbench()), scripted=False)
    show_planner(session.workbench(), scripted=False)


def test_another_computer_gets_no_buttons_even_with_the_password(cell, monkeypatch):
    def buttons(audience):
        monkeypatch.setattr(sys, "argv", ["app.py", str(bench.store.path), audience])
        app = AppTest.from_function(series_panel, default_timeout=120)
        app.session_state["signed-in"] = True
        assert not app.run().exception
        return [button.label for button in app.button]

    bench = cell()
    assert (buttons("bench"), buttons("shared")) == (["Dry run"], [])
    bench.ask("start", [296.0], False)
    assert (buttons("bench"), buttons("shared")) == (["Pause", "Skip", "Stop"], [])


def test_the_trim_and_the_point_use_the_calibrated_thermometer(cell):
    bench, read = cell(), [280.0, 290.0, 300.0, 310.0, 320.0]
    high = calibrations.draft_rtd(
        bench.workbench, "temperature", read, [T - 0.4 for T in read], 0.01, in_ohms=False
    )
    calibrations.save(bench.workbench, high)
    bench.ask("start", [297.0], True)
    bench.run(4 * 3600, lambda: not bench.series.running)
    assert (*temperatures(bench), bench.cell.thermometer) == pytest.approx((297.0, 297.4), abs=0.06)


def test_a_draw_ends_the_step_though_the_still_boils_far_below_its_bath(bench):
    rig = bench(STILL | {"equilibrium": {}}, gauge=1e5)
    runs.start_run(rig.workbench, ["1-propanol", "propyl acetate"])
    rig.run(20)
    series.start(rig.workbench, series.steps_of([340.0, 350.0], ()), False)
    rig.run(10)
    rig.run_until_ready()
    assert read_series(rig.store).phase == "calling"
    rig_of(rig.workbench.bench).mark(rig.workbench)
    rig.run(10)
    assert read_series(rig.store).index == 1


def test_the_page_starts_no_series_under_limits_that_the_file_no_longer_has(cell, monkeypatch):
    bench = cell(series={"temperatures": ["296 K"]})
    monkeypatch.setattr(sys, "argv", ["app.py", str(bench.store.path), "bench"])
    monkeypatch.setattr(series, "await_answer", lambda *_: None)
    monkeypatch.setattr(series, "is_logging", lambda _: True)
    app = AppTest.from_function(series_panel, default_timeout=120)
    write_bench_file(with_channels(bench.document, pressure={"guard_above": "2 MPa"}), bench.path)
    app.run().button[0].click().run().button("series-start").click().run()
    assert series.requests.pending(bench.store, "series") == []
    assert "Stop logging" in app.error[0].value
    write_bench_file(bench.document, bench.path)
    del app.session_state["series-start-pressed"]  # no double click
    app.button("series-start").click().run()
    assert len(series.requests.pending(bench.store, "series")) == 1


def test_no_next_point_is_suggested_beyond_a_guard(cell):
    bench = cell(limit=2e6)
    rig_of(bench.workbench.bench).mark(bench.workbench)
    assert points_of(bench.store, [runs.current_run(bench.workbench)]).limits["P"][1] == 2e6


def test_a_set_point_that_goes_back_as_the_bath_starts_halts_the_series(cell):
    bench = cell(driver="lauda")
    switch = bench.bath.take_switch

    def start_a_program(on):
        switch(on)
        bench.bath.set_point = 318.0

    bench.bath.take_switch = start_a_program
    bench.ask("start", [296.0], False)
    bench.run(40)
    assert "its set point has changed" in bench.series.note
    assert (bench.series.phase, bench.bath.set_point) == ("halted", pytest.approx(SAFE))


def test_a_bath_put_into_manual_mode_halts_the_series_at_once(cell):
    bench = cell()
    bench.ask("start", [296.0], False)
    bench.run(20)
    bench.bath.mode = "manual"
    bench.run(30)
    assert (bench.series.phase, "manual mode" in bench.series.note) == ("halted", True)


def test_a_watchdog_that_the_bath_does_not_take_is_named_in_the_log(cell):
    bench = cell(driver="huber")
    bench.bath.mode = "no-watchdog"
    bench.ask("start", [296.0], False)
    bench.run(20)
    assert "control.no-watchdog" in [event.notice.code for event in recent_events(bench.store)]


@pytest.mark.parametrize(
    ("begins", "then", "phase"),
    [(ROOM, 345.0, "halted"), (ROOM, 272.0, "halted"), (ROOM, 336.0, "settling"), (350.0, 345.0, "settling")],
    ids=["too hot", "too cold", "an overshoot", "on its way in"],
)
def test_a_cell_that_moves_far_past_the_limits_halts_the_series(cell, begins, then, phase):
    bench = cell(limit=1e8)
    bench.cell.advance, bench.cell.thermometer = lambda *_: None, begins
    bench.run(10)
    bench.ask("start", [303.0], False)
    bench.run(20)
    bench.cell.thermometer = then  # 303 K is 86 °F, and the bath may take that as °C
    bench.run(90)
    assert bench.series.phase == phase
    assert ("far outside the limits" in bench.series.note) == (phase == "halted")


def test_a_second_start_does_not_give_the_series_another_substance(cell, tieline, monkeypatch):
    bench = cell(series={"temperatures": ["296 K"]})
    monkeypatch.setattr(series, "is_logging", lambda _: True)
    write_bench_file(bench.document, bench.path)
    bench.ask("start", [296.0], False)
    assert "under way" in tieline("series", bench.path, "start", "--components", "butane", code=2).stderr
    with pytest.raises(InputError, match="Stop the series first"):  # the page's Start run
        runs.start_run(bench.workbench, ["butane"])
    assert runs.current_run(bench.workbench).identifiers == ["74-98-6"]


def bath_on(document, unit):
    bath = {"bath": {"driver": "julabo", "unit": unit, "interval": "5 s"}}
    limits = {"instrument": "bath", "lowest": "10 °C", "highest": "80 °C", "safe": "off"}
    return document | {"instruments": document["instruments"] | bath, "control": {"temperature": limits}}


@pytest.mark.parametrize(
    ("document", "shows", "written", "T", "running", "fits"),
    [
        (DENSITY_BENCH, "°F", "°C", ROOM, False, "room temperature"),
        (STILL, "°C", "°F", 313.15, True, "the limits"),
        (GUARDED_CELL, "°F", "°C", 298.15, True, "the cell's temperature"),
        (DENSITY_BENCH, "°F", "°F", ROOM, False, ""),
        (STILL, "°C", "°C", 345.0, True, ""),
        (GUARDED_CELL, "°C", "°C", 345.0, False, ""),
    ],
)
def test_a_wrong_unit_is_noticed_before_the_first_write(bench, document, shows, written, T, running, fits):
    rig = bench(bath_on(document, written), bath=T, thermometer=T)
    bath = rig.emulators["bath"].device
    bath.settings, bath.running = {"unit": shows}, running
    runs.start_run(rig.workbench, ["propane", "CO2"])
    rig.run(10)
    request = series.start(rig.workbench, [{"temperature": 303.15}], False)
    rig.run(10)
    refusal = series.requests.get(rig.store, request).message
    assert (fits in refusal, bool(refusal), bath.writes == 0) == (True, bool(fits), bool(fits))


def test_a_bath_that_a_series_has_left_hot_and_stopped_is_not_doubted(bench):
    rig = bench(bath_on(DENSITY_BENCH, "°C"), bath=ROOM)
    runs.start_run(rig.workbench, ["propane", "CO2"])
    rig.run(10)
    series.start(rig.workbench, [{"temperature": 345.0}], False)
    rig.run(10)
    rig.truth["bath"] = 345.0  # 72 °C, and a room is at 72 °F
    rig.restart()
    rig.run(10)
    series.change(rig.workbench, "resume", read_series(rig.store))
    rig.run(10)
    assert read_series(rig.store).running


def test_the_series_of_a_killed_service_is_at_once_not_running(cell, tieline):
    bench = cell()
    write_bench_file(bench.document, bench.path)
    bench.ask("start", [296.0], False)
    assert "1 of 1: running" in tieline("series", bench.path, "status").output
    bench.kill_service()
    said = tieline("series", bench.path, "status").output
    assert ("1 of 1: interrupted" in said, "nothing is guarded" in said) == (True, True)
