"""Raw readings as they are exported."""

import pytest

from analysis.files import ReadOptions, read_trace
from analysis.points import Points
from analysis.units import DisplayUnits
from daq.procedures.mark_corrections import correct_mark
from daq.rigs.view_cell import procedure
from daq.transfer import exporting
from tests.daq.stepped import VIEW_CELL, all_manual


@pytest.fixture
def cell(bench):
    cell = bench(all_manual(VIEW_CELL))
    procedure.enter_loading(cell.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    mark = procedure.mark_transition(cell.workbench, 60.7e6, 313.15, kind="bubble", vouched=True)
    correct_mark(cell.workbench, mark.id, "pressure", 6.07e6)
    return cell


def test_a_typo_is_kept_in_words_and_never_as_a_value(cell, tmp_path):
    exporting.write(file := tmp_path / "a.csv", "csv", [], [], DisplayUnits(), cell.store, with_readings=True)
    assert "Typed as 60.7 MPa, and then corrected" in file.read_text(encoding="utf-8")
    trace = read_trace(file, "value", ReadOptions(where=("channel=pressure",)))
    assert trace.values == pytest.approx([float("nan"), 6.07], nan_ok=True)


def test_readings_are_simulated_or_real_whatever_the_points_beside_them(cell, tmp_path):
    other = Points({"T": [300.0], "P": [1e5]}, simulated=not cell.service.simulated)
    exporting.write(tmp_path / "a.csv", "csv", [other], [], DisplayUnits(), cell.store, with_readings=True)
    last = (tmp_path / "a-readings.csv").read_text(encoding="utf-8").split()[-1]
    assert last.endswith('"yes"' if cell.service.simulated else '"no"')
