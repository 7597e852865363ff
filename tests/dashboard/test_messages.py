import pytest
from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from dashboard.widgets import forms

    forms.forget_old_outcome(st.session_state.get("situation"))
    for name, action in {"good": lambda: "Stored.", "bad": lambda: forms.parse_number("x", "T")}.items():
        st.button(name, key=name, on_click=forms.perform, args=(name, action))
        forms.show_outcome(name)


@pytest.fixture
def app():
    return AppTest.from_function(page, default_timeout=60).run()


def shown(app):
    return len(app.success), len(app.error)


def test_only_the_latest_action_has_a_message(app):
    assert shown(app.button("bad").click().run()) == (0, 1)
    assert shown(app.button("good").click().run()) == (1, 0)
    assert shown(app.button("bad").click().run()) == (0, 1)


def test_a_success_goes_with_time_and_an_error_only_once_the_bench_has_moved_on(app, monkeypatch):
    app.button("good").click().run()
    monkeypatch.setattr("dashboard.widgets.forms._MESSAGE_LASTS", 0)
    assert shown(app.run()) == (0, 0)
    assert shown(app.button("bad").click().run().run()) == (0, 1)
    app.session_state["situation"] = "a point was recorded"
    assert shown(app.run()) == (0, 0)


def traces():
    from analysis.figures.spec import Axis, Figure, Series
    from analysis.units import DisplayUnits
    from dashboard.widgets.chart import chart

    for name, value in (("pressure", float("nan")), ("temperature", 300.0)):
        figure = Figure(name, "", Axis("", "clock"), Axis(name, name), [Series("", [1.7e9], [value])])
        chart(figure, DisplayUnits())


def test_a_trace_without_readings_says_so_in_place_of_bare_axes():
    app = AppTest.from_function(traces, default_timeout=60).run()
    assert not app.exception
    assert [caption.value.split()[:3] for caption in app.caption] == [["No", "pressure", "readings"]]
