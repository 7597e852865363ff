"""Taking the simulated rig over from the scripted operator."""

from functools import partial

import streamlit as st

from daq.store.demo_panel import Control, DemoPanel, operate, read_panel
from daq.store.live import read_live
from dashboard import session
from dashboard.widgets.forms import button, no_traceback, with_unit
from dashboard.widgets.text import tag

_SPEEDS = {"1 ×": 1.0, "10 ×": 10.0, "60 ×": 60.0, "300 ×": 300.0}


def running_demo() -> DemoPanel | None:
    live = read_live(session.store())
    return read_panel(session.store()) if live is not None and live.alive else None


def _operate(name: str, value: float | str | bool) -> None:
    operate(session.store(), session.workbench().now(), name, value)


def takeover_button() -> None:
    if (panel := running_demo()) is not None and not panel.finished:
        label = "Hand back" if panel.paused else "Take over"
        button(label, "takeover", partial(_operate, "paused", not panel.paused))


def show_controls(panel: DemoPanel) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        pace = next((label for label, speed in _SPEEDS.items() if speed == panel.speed), None)
        st.segmented_control(
            "Simulated time", list(_SPEEDS), default=pace, key="demo-speed", on_change=_set_speed
        )
        for control in panel.controls:
            _control(control, panel.settings[control.name])
        _appearance()


def _set_speed() -> None:
    with no_traceback():
        _operate("speed", _SPEEDS[st.session_state["demo-speed"] or "1 ×"])


def _control(control: Control, setting: float | str) -> None:
    units = session.units()
    key = f"demo-{control.name}-{units.unit(control.quantity)}"

    def send() -> None:
        value = st.session_state[key]
        with no_traceback():
            _operate(
                control.name,
                (value or control.choices[0]) if control.choices else units.to_si(value, control.quantity),
            )

    if control.choices:
        st.segmented_control(control.label, control.choices, default=str(setting), key=key, on_change=send)
        return
    low, high, value = (
        round(units.from_si(float(v), control.quantity), 6) for v in (control.low, control.high, setting)
    )
    label = with_unit(control.label, control.quantity)
    step = float(f"{(high - low) / 7:.0e}")
    st.number_input(
        label, low, high, min(max(value, low), high), step, "%g", key=key, on_change=send, width=210
    )


@st.fragment(run_every=0.5)
def _appearance() -> None:
    with no_traceback():
        if (panel := running_demo()) is not None and panel.appearance:
            st.html(tag("pill simulated", panel.appearance, "span"), width="content")
