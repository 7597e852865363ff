import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from markdown_it import MarkdownIt
from streamlit.testing.v1 import AppTest

from analysis import Points, fit_vapor_pressure
from analysis.figures.spec import Axis, Figure, Series
from analysis.files import read_points
from analysis.units import DisplayUnits
from dashboard.widgets import chart, fit_panel
from dashboard.widgets.text import plain
from tests.analysis.figures.isotherms import MARKUP


def page():
    from dataclasses import replace

    import streamlit as st

    from analysis.units import DisplayUnits
    from dashboard.widgets.fit_panel import show_fit, show_fit_in_brief
    from dashboard.widgets.model_choice import model_choice
    from tests.analysis.figures.isotherms import bench_fit, bench_points

    units, points = DisplayUnits(pressure=st.session_state.get("unit", "MPa")), replace(bench_points())
    st.session_state["options"] = model_choice(st.session_state.get("kind", "bubble"), "choice")
    show_fit(bench_fit(), units, "whole", excluded=points)
    show_fit_in_brief(bench_fit(), points, units, "brief")


@pytest.fixture
def app():
    app = AppTest.from_function(page, default_timeout=120).run()
    assert not app.exception
    return app


def options_drawn(app):
    return [json.loads(element.proto.spec) for element in app.get("echarts_chart")]


def test_failures_are_said_in_words_and_the_units_follow_the_user(app):
    assert "the data are suspect" in app.error[0].value
    assert "trapped air" in app.error[0].value
    assert any("data suspect" in text.value for text in app.markdown)
    app.session_state["unit"] = "bar"
    app.run()
    assert [option["yAxis"]["name"] for option in options_drawn(app)] == [
        "P / bar",
        "ΔP / bar",
        "P / bar",
        "P / bar",
    ]


def test_showing_the_same_fit_again_works_nothing_out(app, monkeypatch):
    before = options_drawn(app)
    monkeypatch.setattr(fit_panel, "figures_for", None)
    monkeypatch.setattr(chart, "echarts_option", None)
    assert options_drawn(app.run()) == before


def test_the_choices_become_options_and_a_slip_is_named(app):
    assert app.session_state["options"] == {"model": "pr-vdw2", "temperatures": "each"}
    app.text_input("choice-bubble-fix-0").input("l12=0")
    app.text_input("choice-bubble-uncertainties-0").input("P=0.05").run()
    assert app.session_state["options"]["fix"] == {"l12": 0}
    assert "has no unit" in app.error[0].value
    app.session_state["kind"] = "density"
    app.run().selectbox("choice-density-terms-0").select(3).run()
    assert app.session_state["options"] == {"model": "redlich-kister", "terms": 3}


def choosing():
    import streamlit as st

    from dashboard.widgets.model_choice import model_choice, own_choices

    points = st.session_state["points"]
    st.session_state["options"] = model_choice("vle", "choice", points)
    st.session_state["own"] = own_choices("vle", "choice", points)


def test_the_page_opens_on_a_model_that_suits_until_one_is_picked_for_that_system(reference):
    def read(name, *components):
        return replace(read_points(reference.parent / "cases" / "fits" / name), components=components)

    app = AppTest.from_function(choosing, default_timeout=120)
    app.session_state["points"] = read("acid_chloroform_isotherm.csv", "chloroform", "acetic acid")
    assert app.run().session_state["options"]["vapor"] == "dimer"
    app.session_state["points"] = read("logalpha_methanol_hexane.csv", "methanol", "hexane")
    assert app.run().session_state["options"] == {"model": "wilson", "temperatures": "each", "vapor": "ideal"}
    assert "model" not in app.session_state["own"]
    app.selectbox[0].select("log-alpha").run()
    assert app.run().session_state["options"] == {"model": "log-alpha", "vapor": "ideal"}
    assert app.session_state["own"] == {"model": "log-alpha"}


def test_a_click_gives_its_point_once(monkeypatch):
    state = {}

    def run(ids, *selected):
        def echarts_chart(option, key, **_):
            state[key] = None
            groups = [{"series_index": 0, "data_indices": list(selected)}]
            return SimpleNamespace(selection=SimpleNamespace(selected=groups))

        monkeypatch.setattr(chart.st, "echarts_chart", echarts_chart)
        series = [Series("", ids, ids, "points", ids=ids)]
        return chart.chart(Figure("f", "", Axis("x"), Axis("y"), series), DisplayUnits(), selectable=True)

    monkeypatch.setattr(chart.st, "session_state", state)
    assert run([7, 8]) is None
    assert run([6, 7, 8], 1) == 8  # point 6 arrived between the click and its run
    assert run([6, 7, 8], 1) is None
    assert run([6, 7, 8]) == 7  # a second click on a place takes it out of the selection
    assert run([6, 7, 8], 0) == 6
    del state["chart-f--"]  # as Streamlit does when the chart leaves the page
    assert run([6, 7, 8]) is None


@pytest.mark.parametrize("text", [MARKUP, "# 1. `a` ![b](c) \\ &amp; | ~~d~~", "a -> b -- c", "- 1,2-x_y_z"])
def test_plain_text_is_not_markdown(text):
    (inline,) = (
        token for token in MarkdownIt("gfm-like", {"linkify": False}).parse(plain(text)) if token.children
    )
    assert [(child.type, child.content.replace("\u2060", "")) for child in inline.children] == [
        ("text", text)
    ]


def test_flags_and_times_can_be_copied():
    assert "\u2060" not in plain("Give --unit P=bar at 12:30:45; see doi:10.1016/j.fluid")


def test_the_bench_page_does_not_warn_that_antoine_s_parameters_are_correlated():
    T = np.linspace(320.0, 450.0, 8)
    P = 1e3 * np.exp(13.98 - 3311.0 / (T - 70.5)) * (1 + 2e-4 * (-1) ** np.arange(8))
    result = fit_vapor_pressure(Points({"T": T, "P": P}))
    panel = fit_panel._prepare(result, DisplayUnits(), "bench", None, ())
    assert ["correlated" in text for text in panel.warnings] == [True]
    assert ("warning" in panel.badges, "warning" in panel.brief_badges) == (True, False)
