"""Errors that points share stay shared, and no more than shared, through an export and an import."""

from contextlib import ExitStack

import numpy as np
import pytest

from analysis.errors import InputError
from analysis.export.formats import write_points
from analysis.files import read_points
from analysis.points.shared import shared_errors
from daq import load_points
from daq.procedures import calibrations
from daq.rigs.view_cell import procedure
from daq.transfer.importing import import_sets
from tests.daq.stepped import VIEW_CELL, SteppedBench, all_manual


@pytest.fixture
def cell(tmp_path):
    """Two points on each of two calibrations, whose references are uncertain by 30 and 40 kPa."""

    def measure(name, T):
        (tmp_path / name).mkdir()
        document = all_manual(VIEW_CELL) | {"view_cell": {"repeats": 1}}
        rig = running.enter_context(SteppedBench(document, tmp_path / name))
        procedure.enter_loading(rig.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
        read = np.linspace(1e6, 9e6, 5)
        for step, u in enumerate((3e4, 3e4, 4e4, 4e4)):
            if step % 2 == 0:
                calibrations.save(rig.workbench, calibrations.draft_pressure("pressure", read, read, 1, u))
            rig.run(10)
            procedure.mark_bubble(rig.workbench, 4e6 + 5e5 * step, T + 5 * step)
        return rig.store

    with ExitStack() as running:
        yield measure


def covariance(points):
    return (errors := shared_errors(points)["P"]) @ errors.T


# A curve through exact standards also keeps the bench file's 50 kPa.
ONE_BENCH = np.kron(np.diag([3e4**2, 4e4**2]) + 5e4**2 * np.eye(2), np.ones((2, 2)))


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_an_export_keeps_each_calibration_and_each_bench_apart(cell, tmp_path, format):
    first, second, file = cell("first", 300.0), cell("second", 301.0), tmp_path / f"a.{format}"
    write_points([load_points(first.path)], file, format)
    assert covariance(read_points(file)) == pytest.approx(ONE_BENCH, abs=1)
    import_sets(second, [read_points(file)], own=True)
    assert covariance(load_points(second.path)) == pytest.approx(np.kron(np.eye(2), ONE_BENCH), abs=1)


def test_a_damaged_list_is_refused(cell, tmp_path):
    write_points([load_points(cell("first", 300.0).path)], file := tmp_path / "a.csv", "csv")
    file.write_bytes(file.read_bytes().replace(b"}}", b"}"))
    with pytest.raises(InputError, match=r"row 2.*shared errors is damaged"):
        read_points(file)
