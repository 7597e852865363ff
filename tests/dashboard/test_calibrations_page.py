"""A field that is left by a click on a button reaches the server together with that click."""

import sys
from datetime import date, timedelta

import pytest
from streamlit.testing.v1 import AppTest

from daq.procedures import calibrations
from daq.rigs.view_cell import procedure
from daq.store.records import Calibration, Point
from tests.daq.stepped import VIEW_CELL, SteppedBench, all_manual


def page():
    from dashboard.views import calibrations

    calibrations.show()


@pytest.fixture
def cell(tmp_path, monkeypatch):
    with SteppedBench(all_manual(VIEW_CELL) | {"view_cell": {"repeats": 1}}, tmp_path) as rig:
        monkeypatch.setattr(sys, "argv", ["app.py", str(rig.store.path), "bench"])
        yield rig


def test_a_calibration_is_stored_as_last_typed(cell):
    app = AppTest.from_function(page, default_timeout=60).run()
    app.text_area[0].input("0 0.01\n5 5.01\n9 9.01")
    app.text_input("u-pressure-MPa").input("0.2").run()
    app.text_input("u-pressure-MPa").input("0.002")
    app.text_input("note-pressure").input("Dead weights")
    app.button("save-pressure").click().run()
    (stored,) = Calibration.where(cell.store)
    assert (stored.basis.reference_uncertainty, stored.note) == (pytest.approx(2000), "Dead weights")


@pytest.mark.parametrize(("since", "pressure"), [(None, 5e6), (date.today() + timedelta(400), 4.9e6)])
def test_it_is_applied_since_the_day_last_typed(cell, since, pressure):
    procedure.enter_loading(cell.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    procedure.mark_bubble(cell.workbench, 4.9e6, 313.15)
    draft = calibrations.draft_pressure("pressure", [1e6, 5e6, 9e6], [1.1e6, 5.1e6, 9.1e6], 1, 1e3)
    made = calibrations.save(cell.workbench, draft)
    app = AppTest.from_function(page, default_timeout=60).run()
    app.date_input("apply-since").set_value(since)
    app.button(f"apply-{made.id}").click().run()
    assert [point.P for point in Point.where(cell.store)] == pytest.approx([pressure])
