"""The Log page: every channel over any stretch of time, with alarms, gaps and changes of state."""

import streamlit as st

from analysis.units import duration
from daq.display.figures import trace_figure
from daq.display.status import local_time
from daq.store import events, readings, series
from daq.store.database import Store
from dashboard import session
from dashboard.widgets.chart import chart
from dashboard.widgets.tables import table
from dashboard.widgets.text import say

_SPANS = {"Everything": float("inf"), "7 days": 7 * 86400.0, "24 h": 86400.0, "2 h": 7200.0}


def show() -> None:
    store = session.store()
    traces, alarms, gaps, states, steps = st.tabs(
        ["Readings", "Alarms", "Gaps", "Changes of state", "Series"]
    )
    with traces:
        _overview(store)
    with alarms:
        rows = [
            {
                "Time": local_time(a.time),
                "Kind": a.kind,
                "Message": say(a.notice or a.message),
                "Over": local_time(a.cleared) if a.cleared else "",
            }
            for a in events.recent_alarms(store)
        ]
        table(rows, "No alarms.")
    with gaps:
        rows = [
            {
                "From": local_time(g.start),
                "Length": duration(g.end - g.start),
                "Channel": g.channel,
                "Cause": g.cause,
            }
            for g in events.recent_gaps(store)
        ]
        table(rows, "No reading has been missed.")
    with states:
        changes = events.recent_state_changes(store)
        rows = [
            {"Time": local_time(c.time), "Channel": c.channel or "the rig", "State": c.state} for c in changes
        ]
        table(rows, "Nothing has changed state yet.")
    with steps:
        rows = [
            {
                "Time": local_time(e.time),
                "Series, step": f"{e.series}, {e.step}",
                "Kind": e.kind,
                "Message": say(e.notice or e.message),
            }
            for e in series.recent_events(store)
        ]
        table(rows, "No series has run.")


def _overview(store: Store) -> None:
    if (extent := readings.extent(store)) is None:
        st.info("No readings yet. They appear when logging starts, or when you type one.")
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        span = st.segmented_control(
            "Time shown", list(_SPANS), default="Everything", key="log-span", label_visibility="collapsed"
        )
        st.button("Refresh")
        st.caption(
            f"Raw readings up to {local_time(extent[1])}. Long stretches show the lowest and highest values."
        )
    start, simulated = (
        max(extent[0], extent[1] - _SPANS[span or "Everything"]),
        session.workbench().setup.simulated,
    )
    for name, quantity in readings.quantities(store).items():
        figure = trace_figure(store, name, quantity, start, extent[1], key=f"log-{span}", simulated=simulated)
        chart(figure, session.units(), height=220)
