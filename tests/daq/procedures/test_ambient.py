"""Gauge pressures, and the barometer or fixed pressure that makes them absolute."""

import shutil
from contextlib import nullcontext
from pathlib import Path

import pytest

from analysis.errors import InputError
from daq.bench.files import parse_bench
from daq.procedures import ambient, calibrations, recalibration
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure as view_cell
from daq.store.database import Store
from daq.store.records import Point
from tests.daq.stepped import INSTRUMENTS, VIEW_CELL, all_manual, with_channels

GAUGE = {"gauge": True, "uncertainty": "0.01 kPa"}
FIXED = GAUGE | {"ambient": "101 kPa"}
ONE_REPEAT = {"view_cell": {"repeats": 1}}
WITH_BAROMETER = with_channels(
    VIEW_CELL | {"view_cell": {"repeats": 1}},
    pressure=GAUGE | {"barometer": "barometer"},
    barometer={"instrument": "manual", "uncertainty": "0.3 kPa"},
)


def start(bench, document, **truth):
    rig = bench(document, **truth)
    view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    if "barometer" in rig.service.channels and rig.workbench.bench.is_manual("barometer"):
        rig.workbench.type_readings({"barometer": 100e3})
    return rig


def point_of(rig, gauge=-60e3):
    rig.run(10)
    T = 300.0 + len(Point.where(rig.store))
    return Point.get(rig.store, view_cell.mark_bubble(rig.workbench, gauge, T).point)


def shift(workbench, channel, read, offset, u_reference, gauge=False):
    reference = [P + offset for P in read]
    return calibrations.save(
        workbench, calibrations.draft_pressure(channel, read, reference, 1, u_reference, gauge=gauge)
    )


def calibrate_barometer(rig):
    return shift(
        rig.workbench, "barometer", [95e3, 105e3], 1e3, 400.0
    )  # with the bench file's 300 Pa, 500 Pa


@pytest.mark.parametrize("typed", [True, False])
def test_a_barometers_calibration_and_uncertainty_reach_the_point(bench, typed):
    logged = with_channels(WITH_BAROMETER, barometer={"instrument": "room"})
    logged["instruments"] = {"room": {"driver": "paroscientific", "interval": "2 s"}} | INSTRUMENTS
    rig = start(bench, all_manual(WITH_BAROMETER) if typed else logged, gauge=-60e3, room=100e3)
    before = point_of(rig, -60e3 if typed else None)
    calibration = calibrate_barometer(rig)
    point = point_of(rig, -60e3 if typed else None)
    assert (before.P, before.u_P) == (pytest.approx(40e3, abs=15), pytest.approx(300, abs=1))
    assert (point.P, point.u_P) == (pytest.approx(41e3, abs=15), pytest.approx(500, abs=1))
    recalibration.apply(rig.workbench, calibration.id)
    assert pytest.approx(before.P + 1e3) == Point.get(rig.store, before.id).P
    sql = "SELECT value, gauge, ambient FROM readings JOIN gauge_readings USING (time, channel)"
    assert rig.store.rows(sql)[-1] == pytest.approx((40e3, -60e3, 100e3), abs=15)


@pytest.mark.parametrize(
    ("read", "offset", "gauge"), [([-90e3, 0.0], 200.0, True), ([10e3, 100e3], 1200.0, False)]
)
def test_the_barometers_error_is_corrected_once_however_the_gauge_was_calibrated(bench, read, offset, gauge):
    rig = start(bench, all_manual(WITH_BAROMETER))
    shift(rig.workbench, "pressure", read, offset, 10.0, gauge)
    calibrate_barometer(rig)
    assert pytest.approx(41.2e3) == point_of(rig).P


def test_a_mistyped_barometer_is_corrected_in_its_own_points_and_the_raw_readings_stay(bench):
    rig = start(bench, all_manual(WITH_BAROMETER))
    calibrate_barometer(rig)
    point_of(rig), point_of(rig, -50e3)
    rig.run(10)
    rig.workbench.type_readings({"barometer": 99e3})
    point_of(rig)
    raw, (wrong, _) = rig.store.rows("SELECT * FROM raw_readings"), ambient.uses(rig.workbench)
    with pytest.raises(InputError, match="unit"):
        ambient.correct_ambient(rig.workbench, wrong, 985e3)
    for _ in range(2):
        ambient.correct_ambient(rig.workbench, wrong, 98.5e3)
    assert [point.P for point in Point.where(rig.store)] == pytest.approx([39.5e3, 49.5e3, 40e3])
    assert rig.store.rows("SELECT * FROM raw_readings") == raw


def test_a_fixed_ambient_pressure_can_have_an_uncertainty(bench):
    fixed = GAUGE | {"ambient": "101 kPa", "ambient_uncertainty": "1 kPa"}
    point = point_of(
        start(bench, all_manual(with_channels(VIEW_CELL, pressure=fixed)) | {"view_cell": {"repeats": 1}})
    )
    assert (point.P, point.budget["P"]) == (41e3, {"calibration": 10.0, "ambient": 1e3})


def answer_anew(rig, **pressure):
    document = with_channels(all_manual(VIEW_CELL) | ONE_REPEAT, pressure=pressure)
    rig.source = parse_bench(document, rig.source.path)
    rig.restart()


def test_a_wrong_answer_to_gauge_or_absolute_is_corrected_in_the_chosen_runs(bench):
    rig = start(bench, with_channels(all_manual(VIEW_CELL) | ONE_REPEAT, pressure=FIXED))
    point_of(rig, 40e3)
    view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.005), (0, 0.007)])
    point_of(rig, 50e3)
    assert ambient.under_other_answer(rig.workbench) == {}
    answer_anew(rig, sensor="4711")
    point_of(rig, 60e3)
    assert ambient.correct_answer(rig.workbench, [2]) == 1
    with pytest.raises(InputError, match="Choose the runs"):
        ambient.correct_answer(rig.workbench, [2])
    assert [point.P for point in Point.where(rig.store)] == [141e3, 50e3, 60e3]
    answer_anew(rig, **FIXED, sensor="4712")
    assert [len(users) for users in ambient.under_other_answer(rig.workbench).values()] == [1]
    answer_anew(rig, **FIXED, sensor="4711")
    ambient.correct_answer(rig.workbench, [1, 2], 99e3)
    assert [point.P for point in Point.where(rig.store)] == [141e3, 149e3, 159e3]


def test_a_calibration_that_made_up_for_the_wrong_answer_is_not_undone(bench):
    rig = start(bench, with_channels(all_manual(VIEW_CELL) | ONE_REPEAT, pressure=FIXED))
    shift(rig.workbench, "pressure", [110e3, 300e3], -101e3, 10.0)
    assert pytest.approx(40e3) == point_of(rig, 40e3).P
    answer_anew(rig)
    assert ambient.under_other_answer(rig.workbench) == {}


@pytest.mark.parametrize(
    ("anew", "counts"), [(FIXED, True), (FIXED | {"ambient": "95 kPa"}, False), ({}, False)]
)
def test_a_typed_pressure_outlives_a_restart_only_with_the_same_room_pressure(bench, anew, counts):
    rig = start(bench, with_channels(all_manual(VIEW_CELL), pressure=FIXED))
    rig.workbench.type_readings({"pressure": 20e3})
    for _ in range(2):
        answer_anew(rig, **anew)
    assert rig.service.channels["pressure"].value == (121e3 if counts else None)
    with nullcontext() if counts else pytest.raises(InputError, match="no recent reading"):
        rig.workbench.at_instant("pressure", rig.workbench.now())


def test_a_point_of_release_0_1_0_can_have_its_gauge_calibrated_and_its_ambient_corrected(tmp_path):
    path = shutil.copy(Path(__file__).parents[2] / "releases/v0_1_0/dials.sqlite", tmp_path / "bench.db")
    with Store(path) as store:
        desk, released = Workbench(store), Point.get(store, 1).P
        applied = recalibration.apply(desk, shift(desk, "pressure", [0.0, 2e7], 5e3, 10.0, gauge=True).id)
        assert pytest.approx(released + 5e3, abs=1e-3) == Point.get(store, 1).P
        recalibration.undo(desk, applied.id)
        ambient.correct_ambient(desk, ambient.uses(desk)[0], 99.3e3)
        assert pytest.approx(released - 2e3, abs=1e-3) == Point.get(store, 1).P
