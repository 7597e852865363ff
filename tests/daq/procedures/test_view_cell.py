import math

import pytest

from analysis.errors import InputError
from daq.procedures import expansions, points
from daq.procedures.runs import AlreadyRecorded
from daq.rigs.view_cell import procedure as view_cell
from daq.store.records import Mark, Point, PointChange
from daq.transfer.sources import load_points
from tests.daq.stepped import INSTRUMENTS, START, VIEW_CELL, all_manual, with_channels

# A cylinder loses 4.40095 g of CO2 (0.1 mol); a syringe loses 7.30938 g of DMF (0.1 mol).
EQUIMOLAR = [(0.2044009_5, 0.2), (0.0273093_8, 0.02)]


@pytest.fixture
def cell(bench):
    cell = bench(VIEW_CELL)
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    cell.run_until_ready()
    return cell


def mark(cell, pressure):
    cell.truth["gauge"] = pressure
    cell.run(20)
    return view_cell.mark_bubble(cell.workbench)


def test_a_loading_has_the_mole_fraction_and_uncertainty_of_its_weighings(bench):
    x1 = view_cell.enter_loading(bench(VIEW_CELL).workbench, ["CO2", "DMF"], EQUIMOLAR).composition
    assert x1.value == pytest.approx(0.5, abs=2e-6)
    assert x1.uncertainty == pytest.approx(
        0.25 * math.sqrt(2) * 1e-4 * math.hypot(1 / 4.401, 1 / 7.309), rel=1e-3
    )


def test_two_repeats_become_one_point_with_its_uncertainty_and_provenance(cell):
    assert mark(cell, 5.000e6).point is None
    point = Point.get(cell.store, mark(cell, 5.010e6).point)
    assert (pytest.approx(313.15, abs=0.003), pytest.approx(5.005e6, abs=500)) == (point.T, point.P)
    assert point.budget["P"]["repeatability"] == pytest.approx(5e3, rel=0.1)  # s/√2 is half the difference
    assert point.u_P == pytest.approx(math.hypot(5e4, 5e3), rel=0.01)
    assert point.flags == []
    assert [repeat.count for repeat in point.evidence.repeats["T"]] == [16, 16]
    assert all(m.verdict["rig"]["state"] == "ready" for m in view_cell.repeats_of(cell.workbench, point.id))
    assert cell.store.rows("SELECT kind, excluded FROM points") == [("bubble", 0)]


def test_a_mark_takes_the_pressure_at_the_click_not_when_it_is_stored(cell):
    began = cell.clock.time
    cell.truth["gauge"] = lambda time: 6e6 - 1e4 * (time - began)
    cell.run(60)
    made = view_cell.mark_bubble(cell.workbench, at=began + 31)
    assert made.pressure.value == pytest.approx(6e6 - 1e4 * 30, abs=1e3)
    assert made.pressure.parts["repeatability"] == pytest.approx(1e4, rel=0.05)  # one second old


def test_marks_outside_equilibrium_and_repeats_that_disagree_are_kept_and_flagged(bench):
    cell = bench(VIEW_CELL)
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    mark(cell, 5.0e6)
    flags = Point.get(cell.store, mark(cell, 5.1e6).point).flags
    assert flags == ["taken outside equilibrium", "repeats disagree by 0.10 MPa"]
    assert "Flagged at the bench: point 1" in load_points(cell.store.path).notes[0]


def test_a_third_repeat_joins_and_a_bad_one_can_be_set_aside(cell):
    bad, _, third = mark(cell, 5.3e6), mark(cell, 5.0e6), mark(cell, 5.01e6)
    assert len(Point.where(cell.store)) == 1
    view_cell.discard_mark(cell.workbench, bad.id, "sneezed")
    point = Point.get(cell.store, third.point)
    assert (point.P, point.flags) == (pytest.approx(5.005e6, abs=500), [])
    view_cell.restore_mark(cell.workbench, bad.id)
    assert pytest.approx(15.31e6 / 3, abs=500) == Point.get(cell.store, point.id).P
    assert len(PointChange.where(cell.store)) == 3


def test_marks_at_different_temperatures_or_loadings_never_share_a_point(cell):
    mark(cell, 5e6)
    cell.truth["thermometer"] = 318.15
    cell.run(40)
    mark(cell, 6e6)
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], [(0, 0.001), (0, 0.01)])
    first, second = Point.where(cell.store)
    assert (round(first.T), round(second.T)) == (313, 318)
    assert "only 1 of 2 repeats" in first.flags
    assert second.x1 == pytest.approx(0.5, abs=1e-5)


def test_a_double_click_records_once(cell):
    mark(cell, 5e6)
    cell.run(0.3)
    with pytest.raises(AlreadyRecorded):
        view_cell.mark_bubble(cell.workbench)
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    with pytest.raises(AlreadyRecorded):
        view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    assert len(Mark.where(cell.store)) == 1


def test_an_old_reading_is_never_taken_for_the_click(cell):
    cell.emulators["gauge"].inject("unplug")
    cell.run(20)
    with pytest.raises(InputError, match="no recent reading of pressure"):
        view_cell.mark_bubble(cell.workbench)
    assert view_cell.mark_bubble(cell.workbench, pressure=5.02e6).pressure.typed


def test_points_are_annotated_excluded_and_restored_but_never_deleted(cell):
    mark(cell, 5e6)
    number = mark(cell, 5e6).point
    with pytest.raises(InputError, match="reason"):
        points.exclude(cell.workbench, number, " ")
    text = "Robert'); DROP TABLE points;-- 기포"
    points.annotate(cell.workbench, number, text)
    points.exclude(cell.workbench, number, text)
    (origin,) = load_points(cell.store.path).origins
    assert (origin.excluded, origin.reason, origin.note) == (True, text, text)
    assert not points.restore(cell.workbench, number).excluded


def test_the_whole_procedure_works_with_a_gauge_dial_and_a_glass_thermometer(bench):
    cell = bench(with_channels(all_manual(VIEW_CELL), pressure={"gauge": True, "ambient": "99 kPa"}))
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    with pytest.raises(InputError, match=r"temperature.*the pressure was 5\.099 MPa"):
        view_cell.mark_bubble(cell.workbench, pressure=5e6)
    for _ in range(4):
        cell.workbench.type_readings({"temperature": 313.15})
        cell.run(40)
    assert cell.service.rig.state.state == "ready"
    view_cell.mark_bubble(cell.workbench, pressure=5.00e6)
    cell.run(1)
    point = Point.get(cell.store, view_cell.mark_bubble(cell.workbench, pressure=5.02e6).point)
    assert (point.T, point.P, point.flags) == (pytest.approx(313.15), pytest.approx(5.109e6), [])


def test_an_instrument_of_unknown_uncertainty_gives_a_point_of_unknown_uncertainty(bench):
    cell = bench(VIEW_CELL | {"channels": VIEW_CELL["channels"] | {"pressure": {"instrument": "gauge"}}})
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    mark(cell, 5e6)
    assert Point.get(cell.store, mark(cell, 5.01e6).point).u_P is None


def test_unknown_or_equal_components_are_refused(cell):
    with pytest.raises(InputError, match="Unknown component 'unobtainium'"):
        view_cell.enter_loading(cell.workbench, ["CO2", "unobtainium"], EQUIMOLAR)
    with pytest.raises(InputError, match="same substance"):
        view_cell.enter_loading(cell.workbench, ["CO2", "124-38-9"], EQUIMOLAR)


def test_the_kink_is_offered_beside_the_mark_and_can_replace_it(bench):
    def volume(time):
        return 15e-6 * (1 + 2e-5 * abs(time - START - 60))  # compress for a minute, then expand

    def pressure(time):
        past_bubble = volume(time) / 15e-6 - 1.002
        return 5e6 - past_bubble * (5e8 if past_bubble < 0 else 1e7)

    piston = {"piston": {"driver": "line", "interval": "2 s", "quantity": "volume"}}
    document = with_channels(VIEW_CELL, volume={"instrument": "piston"}) | {
        "instruments": INSTRUMENTS | piston
    }
    cell = bench(document, gauge=pressure, piston=volume)
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    cell.run(140)
    early = view_cell.mark_bubble(cell.workbench)
    with pytest.raises(InputError):
        expansions.kink_for(cell.workbench, early)
    cell.run(80)
    kink = expansions.kink_for(cell.workbench, early)
    assert (early.pressure.value, kink.value) == (pytest.approx(5.2e6, abs=5e3), pytest.approx(5e6, abs=2e3))
    view_cell.use_kink(cell.workbench, early.id, kink)
    assert kink.value == view_cell.finish_point(cell.workbench).P


def test_typed_pairs_of_piston_turns_and_pressure_give_the_kink(bench):
    cell = bench(with_channels(all_manual(VIEW_CELL), piston={"instrument": "manual"}))
    for step in range(12):  # the screw counts down as the cell opens
        pressure = 5e6 + (5.5 - step) * (4e5 if step < 5.5 else 2e4) + 300 * (-1) ** step
        cell.workbench.type_readings({"piston": 20.0 - step, "pressure": pressure})
        cell.run(30)
    expansion = expansions.expansion_at(cell.workbench, cell.clock.time)
    assert expansions.kink_of(cell.workbench, expansion).value == pytest.approx(5e6, abs=5e3)


def test_a_typed_temperature_is_the_last_one_and_serves_one_point_only(bench):
    cell = bench(all_manual(VIEW_CELL) | {"view_cell": {"repeats": 1}})
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    for typed, wait in [(313.15, 40), (313.15, 40), (331.15, 1), (313.15, 1)]:  # a slip, put right at once
        cell.workbench.type_readings({"temperature": typed})
        cell.run(wait)
    made = view_cell.mark_bubble(cell.workbench, pressure=5e6)
    assert (made.ready, made.temperature.value) == (True, 313.15)
    cell.run(300)
    with pytest.raises(InputError, match="not been typed since the last point"):
        view_cell.mark_bubble(cell.workbench, pressure=5.5e6)


def test_a_mark_loads_no_more_records_as_the_marks_pile_up(bench, monkeypatch):
    rig, loaded = bench(all_manual(VIEW_CELL)), []
    view_cell.enter_loading(rig.workbench, ["CO2", "DMF"], EQUIMOLAR)
    records = rig.store.records

    def counted(*arguments):
        loaded[-1] += len(found := records(*arguments))
        return found

    monkeypatch.setattr(rig.store, "records", counted)
    for number in range(10):
        loaded.append(0)
        view_cell.mark_bubble(rig.workbench, 5e6 + number, 300.0 + number // 2)
    assert loaded[-2:] == loaded[2:4]
