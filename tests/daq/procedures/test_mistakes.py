import pytest

from analysis.errors import InputError
from analysis.notices import Voice
from analysis.units import DisplayUnits
from daq.display.figures import trace_figure
from daq.procedures import points, runs, samples
from daq.procedures.doubts import doubt_about
from daq.procedures.mark_corrections import correct_mark, repeats_typed_alike, undo_mark
from daq.rigs.view_cell import mending, procedure
from daq.store import readings
from daq.store.records import Mark, Point, PointChange
from tests.daq.stepped import START, STILL, VIEW_CELL, all_manual, with_channels

EQUIMOLAR = [(0, 0.00440095), (0, 0.00730938)]
RICHER = [(0, 3 * 0.00440095), (0, 0.00730938)]


@pytest.fixture
def cell(bench):
    cell = bench(all_manual(VIEW_CELL))
    procedure.enter_loading(cell.workbench, ["CO2", "DMF"], EQUIMOLAR)
    return cell


def mark(cell, *megapascals, kind="bubble", T=313.15):
    for pressure in megapascals:
        cell.run(10)
        made = procedure.mark_transition(cell.workbench, pressure * 1e6, T, kind=kind, vouched=True)
    return made


def stored(cell):
    return [
        (point.run, point.kind, round(point.P / 1e6, 4)) for point in Point.where(cell.store, excluded=False)
    ]


def offered(rig, name, number, *, marks=True, **units):
    shown = DisplayUnits(**units)
    doubt = doubt_about(rig.workbench, name, shown.to_si(number, name), shown, marks=marks)
    return doubt and [one.text for one in doubt.likely]


def test_a_value_far_from_the_rigs_range_or_its_neighbours_is_asked_about(cell):
    assert offered(cell, "temperature", 40)[0] == "40 °C"
    assert offered(cell, "temperature", 313.15, temperature="°C") == ["313.15 K", "313.15 °F"]
    assert offered(cell, "pressure", 451)[0] == "451 psi"
    assert offered(cell, "pressure", 60.7)[0] == "60.7 bar"
    mark(cell, 2.5)
    assert offered(cell, "pressure", 25.1)[0] == "2.51 MPa"
    assert offered(cell, "pressure", 363, pressure="bar")[0] == "363 psi"


def test_ordinary_work_is_never_asked_about(cell):
    for T, pressure in [(298.15, 1.2), (333.15, 2.4), (393.15, 9.0), (423.15, 28.0), (423.15, 52.0)]:
        assert (offered(cell, "temperature", T), offered(cell, "pressure", pressure)) == (None, None)
        mark(cell, pressure, T=T)
    assert [offered(cell, "pressure", logged, marks=False) for logged in (0.1, 35.0, 70.0)] == [None] * 3


def test_a_still_offers_torr_and_a_gauge_dial_may_show_a_vacuum(bench):
    still = bench(with_channels(all_manual(STILL), pressure={"gauge": True, "ambient": "101 kPa"}))
    assert offered(still, "pressure", -88, pressure="kPa") is None
    assert offered(still, "pressure", -660, pressure="kPa") == ["-660 mbar", "-660 Torr"]


def test_an_absolute_reading_typed_for_a_gauge_dial_is_asked_about(bench):
    still = bench(with_channels(all_manual(STILL), pressure={"gauge": True, "ambient": "760 Torr"}))
    doubt = doubt_about(still.workbench, "pressure", 101325.0, DisplayUnits(), marks=False)
    assert Voice(DisplayUnits(pressure="Torr")).say(doubt.question).count("That makes 1520 Torr") == 1
    assert offered(still, "pressure", 5, pressure="Torr") is None
    for logged, is_asked in [(0.0, True), (1e5, False)]:  # once kept, it is not asked again
        still.workbench.type_readings({"pressure": logged}, still.workbench.now())
        still.run(2)
        assert (offered(still, "pressure", 760, pressure="Torr") is not None) == is_asked


def test_each_kind_of_sample_is_counted_from_one(bench):
    desk = bench(all_manual(STILL)).workbench
    runs.start_run(desk, ["ethanol", "water"])
    added = [samples.add_check(desk, "water"), *(samples.add_known(desk, "standard", x1) for x1 in (0, 1))]
    assert [sample.label for sample in added] == ["water 1", "standard 1", "standard 2"]
    added[-1].change(desk.store, number=None)  # as release 0.1.0 left it, and as its flask is labelled
    assert samples.add_known(desk, "standard", 0.5).label == "standard 4"


def test_kinds_are_kept_apart_even_when_marked_in_turn_and_a_dew_points_composition_is_its_y1(cell):
    for kind, pressure in [("cloud", 8.0), ("dew", 6.0), ("cloud", 8.02), ("dew", 6.02)]:
        mark(cell, pressure, kind=kind)
    assert stored(cell) == [(1, "cloud", 8.01), (1, "dew", 6.01)]
    half = pytest.approx(0.5, abs=1e-6)
    assert cell.store.rows("SELECT x1, y1 FROM points") == [(half, None), (None, half)]
    assert Point.get(cell.store, 1).flags == ["equilibrium vouched for by the operator"]
    mending.correct_kind(cell.workbench, 2, "bubble")
    assert cell.store.rows("SELECT kind, x1, y1 FROM points WHERE id = 2") == [("bubble", half, None)]
    assert "dew corrected to bubble" in PointChange.last(cell.store).text


def test_a_mark_far_from_a_finished_point_waits_and_goes_with_the_forgotten_loading(cell):
    mark(cell, 4.44, 4.44)
    stray = mark(cell, 5.57)
    assert (stray.point, procedure.rival_of(cell.workbench, stray).id) == (None, 1)
    procedure.enter_loading(cell.workbench, ["CO2", "DMF"], RICHER, with_marks=[stray.id])
    mark(cell, 5.59)
    assert stored(cell) == [(1, "bubble", 4.44), (2, "bubble", 5.58)]


def test_if_the_question_is_ignored_the_new_point_is_flagged_and_can_be_moved(cell):
    mark(cell, 4.44, 4.44, 5.57, 5.59)
    assert "flags.far-from-point" in [flag.code for flag in Point.get(cell.store, 2).flags]
    procedure.enter_loading(cell.workbench, ["CO2", "DMF"], RICHER)
    mending.move_marks(cell.workbench, [3, 4], 2)
    moved = Point.get(cell.store, 2)
    assert (moved.run, moved.x1, len(moved.flags)) == (2, pytest.approx(0.75, abs=1e-6), 1)
    mending.move_marks(cell.workbench, [4], 1)
    assert stored(cell) == [(1, "bubble", 4.44), (2, "bubble", 5.57), (1, "bubble", 5.59)]


def test_a_mark_left_open_for_a_week_is_not_averaged_with_todays(cell):
    mark(cell, 4.40)
    cell.restart(after=7 * 86400)
    mark(cell, 4.46, 4.48)
    assert stored(cell) == [(1, "bubble", 4.40), (1, "bubble", 4.47)]


@pytest.mark.parametrize("span", [600, 86400 * 30])
def test_a_corrected_or_undone_typo_leaves_the_trace_and_stays_in_the_raw_readings(cell, span):
    correct_mark(cell.workbench, mark(cell, 60.7).id, "pressure", 66.07e6)
    correct_mark(cell.workbench, 1, "pressure", 6.07e6)
    undo_mark(cell.workbench, mark(cell, 451).id)
    figure = trace_figure(cell.store, "pressure", "pressure", START, START + span, key="", simulated=False)
    assert [list(series.y) for series in figure.series] == [[6.07e6], [6.07e6]]
    assert len(readings.between(cell.store, "pressure", START, START + span).values) == 4
    assert stored(cell) == [(1, "bubble", 6.07)]


def test_the_next_mark_takes_a_corrected_temperature_and_never_an_undone_one(cell):
    correct_mark(cell.workbench, mark(cell, 5.0, T=331.15).id, "temperature", 313.15)
    assert mark(cell, 5.01, T=None).temperature.value == 313.15
    undo_mark(cell.workbench, mark(cell, 6.0, T=40.0).id)
    with pytest.raises(InputError, match="no recent reading of temperature"):
        mark(cell, 6.0, T=None)
    for number in (2, 1):
        undo_mark(cell.workbench, number)
    assert (stored(cell), len(Mark.where(cell.store))) == ([], 3)
    points.restore(cell.workbench, 1)
    assert [made.id for made in procedure.repeats_of(cell.workbench, 1)] == [1]


def test_repeats_at_two_temperatures_are_flagged_until_both_are_corrected(cell):
    last = mark(cell, 4.44, 4.45, T=331.15)
    (first,) = repeats_typed_alike(cell.workbench, last)
    correct_mark(cell.workbench, last.id, "temperature", 313.15)
    assert "repeats disagree by 18 K" in Point.get(cell.store, 1).flags
    correct_mark(cell.workbench, first.id, "temperature", 313.15)
    point = Point.get(cell.store, 1)
    assert (point.T, len(point.flags)) == (313.15, 1)


def test_a_repeat_joins_its_point_once_its_slip_is_corrected(cell):
    mark(cell, 4.44)
    correct_mark(cell.workbench, mark(cell, 4.45, T=331.15).id, "temperature", 313.15)
    correct_mark(cell.workbench, mark(cell, 5.46).id, "pressure", 4.46e6)
    assert (stored(cell), procedure.open_marks(cell.workbench)) == ([(1, "bubble", 4.45)], [])
