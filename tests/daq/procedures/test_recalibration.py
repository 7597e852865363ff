import pytest

from analysis.errors import InputError
from daq.procedures import calibrations, recalibration
from daq.procedures.derivation import in_force
from daq.rigs.view_cell import procedure as view_cell
from daq.store.records import Point
from tests.daq.stepped import START, VIEW_CELL, all_manual


@pytest.fixture
def cell(bench):
    cell = bench(all_manual(VIEW_CELL) | {"view_cell": {"repeats": 1}})
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    return cell


def point_at(cell, P, T):
    cell.run(10)
    return Point.get(cell.store, view_cell.mark_bubble(cell.workbench, P, T).point)


def gauge_reads_high_by(cell, offset, due=None):
    read = [1e6, 4e6, 7e6, 10e6]
    draft = calibrations.draft_pressure("pressure", read, [P - offset for P in read], 1, 2e3)
    return calibrations.save(cell.workbench, draft, due)


def test_applying_shows_what_moves_recomputes_from_raw_readings_and_can_be_undone(cell):
    inside, outside = point_at(cell, 5e6, 303.15), point_at(cell, 12e6, 333.15)
    raw = cell.store.rows("SELECT * FROM readings")
    first, second = gauge_reads_high_by(cell, 1e5), gauge_reads_high_by(cell, 2e5)
    moved, refused = recalibration.preview(cell.workbench, first.id)
    assert moved.changes == {"P": (5e6, pytest.approx(4.9e6))}
    assert "outside the range" in refused.refusal
    applied = [recalibration.apply(cell.workbench, calibration.id) for calibration in (first, second)]
    assert [point.P for point in Point.where(cell.store)] == pytest.approx([4.8e6, 12e6])  # not 4.7
    assert "uncalibrated" in Point.get(cell.store, outside.id).flags[-1]
    with pytest.raises(InputError, match="Undo that first"):
        recalibration.undo(cell.workbench, applied[0].id)
    for one in reversed(applied):
        recalibration.undo(cell.workbench, one.id)
    assert Point.where(cell.store) == [inside, outside]
    assert cell.store.rows("SELECT * FROM readings") == raw


def test_new_points_take_the_calibration_in_force_and_say_when_it_cannot_serve(cell):
    calibration = gauge_reads_high_by(cell, 1e5, due=START + 15)
    assert point_at(cell, 5e6, 303.15).calibrations == {"pressure": calibration.id}
    assert "pressure calibration v1 was overdue" in point_at(cell, 5e6, 313.15).flags
    assert calibrations.overdue(cell.workbench) == [calibration]
    beyond = point_at(cell, 12e6, 323.15)
    assert beyond.P == 12e6
    assert any("uncalibrated" in flag for flag in beyond.flags)


def test_withdrawing_brings_back_the_version_before(cell):
    first, second = gauge_reads_high_by(cell, 1e5), gauge_reads_high_by(cell, 9e5)
    calibrations.withdraw(cell.workbench, second.id)
    assert in_force(cell.store) == {"pressure": first.id}


def test_a_thermometer_is_corrected_through_its_resistance_also_below_zero(cell):
    # IEC 60751's table, for a sensor whose R0 is 100.1 ohm.
    table = {-100: 60.2558, -50: 80.3063, 0: 100.0, 25: 109.7347, 50: 119.3971, 100: 138.5055}
    ohms, reference = [1.001 * R for R in table.values()], [t + 273.15 for t in table]
    calibrations.save(
        cell.workbench,
        calibrations.draft_rtd(cell.workbench, "temperature", ohms, reference, 0.01, in_ohms=True),
    )
    # At −50 °C it has 0.0803 ohm too much, and the standard curve rises by 0.3971 ohm a kelvin there.
    point = point_at(cell, 1e6, 223.15 + 0.0803 / 0.3971)
    assert (point.T, point.u_T) == (pytest.approx(223.15, abs=1e-3), pytest.approx(0.01, abs=1e-3))


@pytest.mark.parametrize(
    ("reference", "codes"),
    [
        ([1.02e6, 5.11e6, 9.15e6], []),
        ([10.1e6, 50.3e6, 90.2e6], ["sensors.two-units"]),
        ([0.899e6, 4.901e6, 8.898e6], ["sensors.two-zeros"]),
    ],
)
def test_a_reference_in_another_unit_or_from_another_zero_is_pointed_out(reference, codes):
    draft = calibrations.draft_pressure("pressure", [1e6, 5e6, 9e6], reference, 1, 1e3)
    assert [caution.code for caution in calibrations.cautions(draft)] == codes
