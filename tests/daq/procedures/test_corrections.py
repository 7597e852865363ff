import pytest

from analysis.errors import InputError
from daq.procedures import calibrations, corrections, mark_corrections, runs, samples
from daq.procedures.guidance import next_step
from daq.rigs.still import procedure as still
from daq.rigs.view_cell import procedure as view_cell
from daq.store.live import read_live
from daq.store.records import Point, PointChange, Sample
from tests.daq.stepped import STILL, VIEW_CELL, all_manual

CO2, DMF = 44.0095e-3, 73.0938e-3  # kg/mol


def history(rig):
    return " ".join(change.text for change in PointChange.where(rig.store))


def test_a_mistyped_weighing_is_corrected_in_old_points_and_new_ones(bench):
    cell = bench(all_manual(VIEW_CELL) | {"view_cell": {"repeats": 1}})
    run = view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], [(0, CO2), (0, DMF / 10)])
    view_cell.mark_bubble(cell.workbench, 5e6, 303.15)
    gauge = calibrations.draft_pressure("pressure", [1e6, 9e6], [2e6, 10e6], 1, 1e3)
    calibrations.save(cell.workbench, gauge)
    corrections.correct_loading(cell.workbench, run.id, [(0, CO2 / 10), (0, DMF / 10)])
    cell.run(10)
    view_cell.mark_bubble(cell.workbench, 5e6, 313.15)
    points = Point.where(cell.store)
    assert [point.x1 for point in points] == pytest.approx([0.5, 0.5], abs=1e-5)
    assert [point.P for point in points] == pytest.approx([5e6, 6e6])  # each keeps its own calibration
    assert "from 0.0000 → 44.0095" in history(cell)


def test_a_draws_mistyped_temperature_is_corrected(bench):
    rig = bench(all_manual(STILL))
    runs.start_run(rig.workbench, ["1-propanol", "propyl acetate"])
    draw = still.draw_samples(rig.workbench, 13332.0, 322.55)
    for sample in Sample.where(rig.store):
        samples.type_composition(rig.workbench, sample.id, 0.35)
    mark_corrections.correct_mark(rig.workbench, draw.id, "temperature", 318.05)
    assert [(point.T, point.P) for point in Point.where(rig.store)] == [(318.05, 13332.0)]
    assert "from 322.55 K to 318.05 K" in history(rig)


def test_an_instruments_value_cannot_be_overtyped(bench):
    cell = bench(VIEW_CELL)
    view_cell.enter_loading(cell.workbench, ["CO2", "DMF"], [(0, CO2), (0, DMF)])
    cell.run(10)
    with pytest.raises(InputError, match="Only a typed value"):
        mark_corrections.correct_mark(
            cell.workbench, view_cell.mark_bubble(cell.workbench).id, "pressure", 1e6
        )


def test_the_still_asks_for_fresh_readings_where_a_draw_would_be_refused(bench):
    rig = bench(all_manual(STILL))
    runs.start_run(rig.workbench, ["1-propanol", "propyl acetate"])
    still.draw_samples(rig.workbench, 13332.0, 318.05)
    rig.run(10)
    live = read_live(rig.store)
    ready = live.model_copy(update={"rig": live.rig.model_copy(update={"state": "ready"})})
    assert "fresh reading of the pressure" in next_step(rig.workbench, ready)
