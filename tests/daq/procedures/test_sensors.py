"""A calibration belongs to a sensor, and to the moment of each reading."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from analysis.errors import InputError
from daq.bench.files import parse_bench
from daq.procedures import calibrations, fluids, recalibration, runs, samples, sensors
from daq.procedures.derivation import in_force
from daq.procedures.runs import AlreadyRecorded
from daq.rigs.still import procedure as still
from daq.rigs.view_cell import procedure as view_cell
from daq.store import events
from daq.store.records import Point, Sample, SensorAnswer
from tests.daq.stepped import DENSITY_BENCH, STILL, VIEW_CELL, all_manual, calibrate, with_channels

CELL = VIEW_CELL | {"view_cell": {"repeats": 1}}
PERIODS = with_channels(all_manual(DENSITY_BENCH), density={"quantity": "period", "uncertainty": "0.01 us"})
AIR, WATER = 1.1993, 998.2067


def reads_low_by(rig, offset, read=(1e6, 4e6, 7e6, 10e6)):
    draft = calibrations.draft_pressure("pressure", read, [P + offset for P in read], 1, 2e3)
    return calibrations.save(rig.workbench, draft)


def loaded(rig):
    view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    return rig


def point_of(rig, P=5e6):
    rig.run(10)
    T = 300.0 + len(Point.where(rig.store))
    return Point.get(rig.store, view_cell.mark_bubble(rig.workbench, P, T).point)


def restart_with(rig, **channels):
    rig.source = parse_bench(with_channels(rig.document, **channels), rig.source.path)
    rig.restart()


def plug_in(rig, serial_number, monkeypatch):
    monkeypatch.setattr(type(rig.emulators["gauge"].device), "serial_number", serial_number)
    rig.restart()


def codes(point):
    return [flag.code for flag in point.flags if flag.code != "flags.outside-equilibrium"]


def answer(rig, same):
    (question,) = sensors.questions(rig.store)
    return recalibration.answer(rig.workbench, question, same=same)


def test_a_replacement_gauge_does_not_inherit_and_the_old_one_gets_its_calibration_back(bench, monkeypatch):
    rig = loaded(bench(CELL))
    reads_low_by(rig, 2e5)
    rig.restart()
    before = point_of(rig)
    assert (before.P, sensors.questions(rig.store)) == (pytest.approx(5.2e6), [])

    plug_in(rig, 777, monkeypatch)
    after = point_of(rig)
    assert (after.P, after.u_P, codes(after)) == (5e6, 5e4, ["sensors.unconfirmed"])
    rig.run(100)
    (alarm,) = [alarm for alarm in events.recent_alarms(rig.store) if alarm.kind == "sensor"]
    assert "“DXD 123456” and is now “DXD 777”" in alarm.message

    (question,) = sensors.questions(rig.store)
    assert answer(rig, same=False) == 1
    with pytest.raises(AlreadyRecorded):
        recalibration.answer(rig.workbench, question, same=True)
    rig.run(2)
    assert "sensor" not in [alarm.kind for alarm in events.standing_alarms(rig.store)]
    assert (Point.get(rig.store, after.id).P, codes(Point.get(rig.store, after.id))) == (5e6, [])

    recalibration.apply(rig.workbench, reads_low_by(rig, 1e4).id)
    assert Point.get(rig.store, before.id) == before
    assert pytest.approx(5.01e6) == Point.get(rig.store, after.id).P
    plug_in(rig, 123456, monkeypatch)
    assert (point_of(rig).P, sensors.questions(rig.store)) == (pytest.approx(5.2e6), [])


def test_a_label_tells_dials_apart_and_a_wrong_answer_can_be_undone(bench):
    rig = loaded(bench(with_channels(all_manual(CELL), pressure={"sensor": "Heise 1"})))
    reads_low_by(rig, 2e5)
    restart_with(rig, pressure={"tolerance": "0.02 MPa"}, temperature={"sensor": 4711})
    assert sensors.questions(rig.store) == []
    restart_with(rig, pressure={"sensor": "Heise no. 1"})
    point = point_of(rig)
    assert (point.P, answer(rig, same=True)) == (5e6, 1)
    assert pytest.approx([5.2e6, 5.2e6]) == [Point.get(rig.store, point.id).P, point_of(rig).P]
    recalibration.undo_answer(rig.workbench, SensorAnswer.last(rig.store).id)
    assert [(one.P, codes(one)) for one in Point.where(rig.store)] == [(5e6, ["sensors.unconfirmed"])] * 2


def test_a_new_probe_on_the_same_meter_is_known_by_its_label(bench):
    rig = bench(with_channels(CELL, temperature={"sensor": "probe A"}))
    shown = [280.0, 300.0, 320.0, 340.0]
    draft = calibrations.draft_rtd(rig.workbench, "temperature", shown, shown, 0.01, in_ohms=False)
    calibrations.save(rig.workbench, draft)
    restart_with(rig, temperature={"sensor": "probe B"})
    assert ([one.channel for one in sensors.questions(rig.store)], in_force(rig.store)) == (
        ["temperature"],
        {},
    )


@pytest.mark.parametrize(("unit", "holds"), [("psi", True), ("bar", False)])
def test_a_calibration_of_release_0_1_0_holds_only_if_its_heise_was_read_in_psi(bench, tmp_path, unit, holds):
    path = shutil.copy(Path(__file__).parents[2] / "releases/v0_1_0/cell.sqlite", tmp_path / "bench.db")
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE setups SET time = time - 1e4, document = replace(document, 'psi', ?)", [unit])
        db.execute("UPDATE calibrations SET time = time - 1e4")
        released = db.execute("SELECT * FROM points").fetchall()
    rig = bench(CELL)
    assert ("pressure" in in_force(rig.store), "temperature" in in_force(rig.store)) == (holds, True)
    if not holds:
        assert sensors.questions(rig.store)[0].notice.code == "sensors.misread"
        with pytest.raises(InputError, match="another scale"):
            answer(rig, same=True)
        answer(rig, same=False)
    assert sensors.questions(rig.store) == []
    assert rig.store.rows("SELECT * FROM points") == released


def test_a_draw_keeps_the_calibration_of_its_moment_until_another_is_applied(bench):
    rig = bench(all_manual(STILL))
    runs.start_run(rig.workbench, ["1-propanol", "propyl acetate"])

    def draw():
        rig.run(10)
        return still.draw_samples(rig.workbench, 101325.0, 368.0)

    def finish(mark):
        for sample in Sample.where(rig.store, mark=mark.id):
            done = samples.type_composition(rig.workbench, sample.id, 0.5)
        return Point.get(rig.store, done.point).P

    first, second = draw(), draw()
    assert finish(first) == 101325
    calibration = reads_low_by(rig, 2000, (9e4, 1e5, 1.1e5))
    third = draw()
    calibrations.withdraw(rig.workbench, calibration.id)
    assert [finish(second), finish(third)] == pytest.approx([101325, 103325])
    recalibration.apply(rig.workbench, calibration.id)
    assert [finish(mark) for mark in (first, second, third)] == pytest.approx([103325] * 3)


def test_each_repeat_keeps_its_own_calibration(bench):
    rig = loaded(bench(all_manual(VIEW_CELL)))
    view_cell.mark_bubble(rig.workbench, 5e6, 300.0)
    calibration = reads_low_by(rig, 2e4)
    rig.run(10)
    point = view_cell.mark_bubble(rig.workbench, 5e6, 300.0).point
    assert pytest.approx(5.01e6) == Point.get(rig.store, point).P
    applied = recalibration.apply(rig.workbench, calibration.id)
    assert pytest.approx(5.02e6) == Point.get(rig.store, point).P
    assert recalibration.preview(rig.workbench, calibration.id) == []
    recalibration.undo(rig.workbench, applied.id)
    assert pytest.approx(5.01e6) == Point.get(rig.store, point).P


def calibrate_tube(rig, water=3600e-6):
    draft = calibrations.draft_tube(rig.workbench, [2600e-6, water], [AIR, WATER], 293.15, 0.02)
    return calibrations.save(rig.workbench, draft)


def test_recalibrating_the_tube_reverses_no_water_check_and_serves_a_sample_measured_again(bench):
    rig = bench(PERIODS)
    runs.start_run(rig.workbench, ["MTBE", "isooctane"])

    def check(period):
        samples.type_reading(rig.workbench, samples.add_check(rig.workbench, "water").id, period, 293.15)

    check(3600e-6)
    calibrate_tube(rig)
    check(3600e-6)
    check(3601e-6)  # the tube is dirty
    mixture = samples.add_known(rig.workbench, "mixture", 0.5)
    samples.type_reading(rig.workbench, mixture.id, 3601e-6, 293.15)
    calibrate_tube(rig, water=3601e-6)
    check(3601e-6)
    assert [one.passed for one in fluids.fluid_checks(rig.workbench)] == [True, True, False, True]
    samples.type_reading(rig.workbench, mixture.id, 3601e-6, 293.15)
    assert Point.last(rig.store).rho == pytest.approx(WATER)


def test_a_fluid_denser_than_water_is_extrapolated_with_a_flag_and_a_wider_uncertainty(bench):
    GTC = pytest.importorskip("GTC")
    rig = bench(PERIODS)
    runs.start_run(rig.workbench, ["DMSO", "water"])
    calibrate_tube(rig)
    air, water = (GTC.ureal(period, 0.01) ** 2 for period in (2600, 3600))
    light, heavy = (GTC.ureal(density, 0.02) for density in (AIR, WATER))
    for x1, period in ((1.0, 3687.2), (0.9, 4100.0)):  # DMSO, and something like a chlorinated solvent
        sample = samples.add_known(rig.workbench, "mixture", x1)
        point = Point.get(
            rig.store, samples.type_reading(rig.workbench, sample.id, period * 1e-6, 293.15).point
        )
        right = light + (heavy - light) * (period**2 - air) / (water - air)
        assert (point.rho, point.u_rho) == (pytest.approx(right.x), pytest.approx(right.u, rel=0.05))
        assert codes(point) == ["sensors.extrapolated"]
    assert Point.get(rig.store, 1).rho == pytest.approx(1100.4, abs=0.1)
    slip = samples.type_reading(
        rig.workbench, samples.add_known(rig.workbench, "mixture", 0.5).id, 0.036, 293.15
    )
    assert "outside the tube's calibration" in str(samples.problem_with(rig.workbench, slip))


def test_standards_of_a_replaced_densitometer_do_not_calibrate_the_new_one(bench):
    rig = bench(all_manual(STILL))
    calibrate(rig.workbench, [(0.0, 888.0), (0.5, 850.0), (1.0, 803.0)])
    restart_with(rig, density={"sensor": "the new one"})
    rig.run(10)
    recalibration.answer(rig.workbench, sensors.questions(rig.store)[0], same=False)
    run = runs.current_run(rig.workbench)
    for standard in calibrations.standards(rig.workbench, run):
        with pytest.raises(InputError, match="another densitometer"):
            calibrations.draft_composition(rig.workbench, run, 2)
        rig.run(10)
        samples.type_reading(rig.workbench, standard.id, standard.reading.value + 1, 293.15)
    assert calibrations.draft_composition(rig.workbench, run, 2).basis.read == [889.0, 851.0, 804.0]


@pytest.mark.parametrize("before", [1, 2], ids=["an open mark", "a point"])
def test_repeats_are_not_averaged_across_a_swap_unless_a_person_joins_them(bench, monkeypatch, before):
    def mark(P):
        rig.run(10)
        return view_cell.mark_bubble(rig.workbench, P, 300.0)

    rig = loaded(bench(VIEW_CELL))
    reads_low_by(rig, 5e3)
    old = [mark(5e6) for _ in range(before)]
    plug_in(rig, 777, monkeypatch)
    new = mark(5.01e6)
    assert (new.point, Point.get(rig.store, 1).P) == (None, pytest.approx(5.005e6))
    assert [sensors.is_calibrated(rig.store, one.pressure) for one in (old[0], new)] == [True, False]
    assert "sensors.mixed" in codes(view_cell.join(rig.workbench, new.id, 1))
    answer(rig, same=True)
    assert "sensors.mixed" not in codes(Point.get(rig.store, 1))
    rig.restart()
    assert mark(5e6).point == 1
