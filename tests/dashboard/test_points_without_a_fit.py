"""The Bench and Fits pages where the usual fit of isotherms does not apply."""

import sys

import pytest
from streamlit.testing.v1 import AppTest

from daq.procedures import samples, substances
from daq.rigs.view_cell.procedure import enter_loading, mark_bubble
from daq.store.records import Point, Run
from tests.daq.stepped import VIEW_CELL, SteppedBench, all_manual, with_channels


@pytest.fixture
def cell(tmp_path, monkeypatch):
    document = all_manual(with_channels(VIEW_CELL, density={})) | {"view_cell": {"repeats": 1}}
    with SteppedBench(document, tmp_path) as rig:
        monkeypatch.setattr(sys, "argv", ["app.py", str(rig.store.path), "bench"])
        monkeypatch.setattr("dashboard.refits._WAITS", 2400)
        yield rig


def page(name):
    script = f"from dashboard.views import {name}\n{name}.show()"
    app = AppTest.from_string(script, default_timeout=150).run()
    assert [*app.exception, *(error.value for error in app.error if "Verdict" not in error.value)] == []
    return app


def draws(app, label):
    return any(label in chart.proto.spec for chart in app.get("echarts_chart"))


def test_a_missing_tc_leaves_the_points_and_their_table_and_entering_it_brings_the_fit(cell):
    substances.save(cell.workbench, "[bmim][PF6]", {"molar_mass": "284.18 g/mol"})
    enter_loading(cell.workbench, ["CO2", "[bmim][PF6]"], [(0, 0.001), (0, 0.01)])
    mark_bubble(cell.workbench, 3e6, 313.15)
    for name in ("bench", "fits"):
        app = page(name)
        assert any("No Tc is known" in note.value for note in app.info)
        assert draws(app, "point 1")
    assert len(app.get("download_button")) == 1
    critical = {"Tc": "719.4 K", "Pc": "1.73 MPa", "omega": 0.79}
    substances.save(cell.workbench, "[bmim][PF6]", {"molar_mass": "284.18 g/mol"} | critical)
    assert any("k12" in caption.value for caption in page("bench").caption)


def test_an_isobar_is_one_fit(cell):
    for grams, T in [(2.0, 333.15), (3.0, 321.0), (4.0, 312.0), (5.5, 304.0)]:
        cell.run(10)
        enter_loading(cell.workbench, ["CO2", "DMF"], [(0, grams / 1e3), (0, 0.0073)])
        mark_bubble(cell.workbench, 4e6, T)
    assert any("n = 4" in caption.value.replace("\\", "") for caption in page("bench").caption)


def test_a_ternary_is_drawn_with_its_density_and_says_why_it_is_not_fitted(cell):
    enter_loading(cell.workbench, ["CO2", "DMF", "ethanol"], [(0, 0.004), (0, 0.007), (0, 0.001)])
    mark_bubble(cell.workbench, 3e6, 313.15)
    samples.type_reading(cell.workbench, samples.add_cell_contents(cell.workbench).id, 930.0, 313.15)
    app = page("fits")
    systems = app.selectbox("system-0").options
    assert len(systems) == 2
    for system in systems:
        app.selectbox("system-0").select(system).run()
        assert [*app.exception, *app.error] == []
        assert any("No fit" in note.value for note in app.info), system
        assert len(app.get("download_button")) == 1
    page("history"), page("substances")


@pytest.mark.parametrize(
    ("before", "after", "step"),
    [("0", "4.40", 1e-5), ("204.4010", "200", 1e-7), ("0", "4401 mg", 1e-6), ("-0.00", "5.", 1e-5)],
)
def test_a_weighing_keeps_its_last_typed_digit(cell, before, after, step):
    app = page("bench")
    typed = {"Component 1": "CO2", "Component 2": "DMF", "Component 1 before / g": before}
    typed |= {"Component 1 after / g": after, "Component 2 before / g": "0", "Component 2 after / g": "7.3"}
    for field in app.text_input:
        field.set_value(typed.get(field.label, ""))
    next(button for button in app.button if button.label == "Save loading").click().run()
    assert Run.last(cell.store).charge.vessels[0].step == pytest.approx(step)


def test_two_liquids_get_a_predicted_curve_until_their_first_point_and_a_gas_gets_none(cell):
    enter_loading(cell.workbench, ["CO2", "DMF"], [(0, 0.004), (0, 0.007)])
    assert not draws(page("bench"), "predicted")
    enter_loading(cell.workbench, ["pentane", "acetone"], [(0, 0.004), (0, 0.007)])
    app = page("bench")
    assert draws(app, "measure first")
    assert any("not measured" in note.value for note in app.info)
    assert Point.where(cell.store) == []
    mark_bubble(cell.workbench, 1.4e5, 313.15)
    assert not draws(page("bench"), "predicted")
