from streamlit.testing.v1 import AppTest


def page():
    import streamlit as st

    from dashboard.widgets.kept import select

    if st.session_state.get("visible", True):
        st.text(select("Sample", {1: "liquid", 2: "condensate", 3: "standard"}, "sample"))


def test_every_run_tells_the_browser_the_whole_choice_so_any_run_may_be_dropped():
    def as_a_new_browser_shows_it():
        box = app.run().selectbox[0].proto
        assert not box.set_value
        return box.id, box.options[box.default], app.text[0].value

    app = AppTest.from_function(page)
    first, *shown = as_a_new_browser_shows_it()
    assert shown == ["liquid", "1"]

    app.selectbox[0].select(3)
    assert as_a_new_browser_shows_it() == (first, "standard", "3")  # the same box keeps the focus

    app.session_state["sample"] = 2
    second, *shown = as_a_new_browser_shows_it()
    assert second != first and shown == ["condensate", "2"]

    app.session_state["visible"] = False
    app.run().session_state["visible"] = True
    assert as_a_new_browser_shows_it()[1:] == ("condensate", "2")
