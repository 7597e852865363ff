"""The Bench page: is it alive, is it ready, how long to go, what next."""

import streamlit as st

from daq.display.status import local_time
from daq.procedures import calibrations
from daq.procedures.runs import current_run
from daq.procedures.workbench import Workbench
from daq.store.records import Run
from daq.transfer.sources import points_of, systems
from dashboard import session
from dashboard.bench import view_cell
from dashboard.bench.demo import running_demo, show_controls
from dashboard.bench.panels import panel_of
from dashboard.bench.series import show_planner, show_progress
from dashboard.bench.shared import has_dials, typed_readings
from dashboard.bench.status import show_traces
from dashboard.refits import fit_if_possible, kind_to_fit
from dashboard.widgets.fit_panel import show_fit_in_brief
from dashboard.widgets.forms import no_traceback
from dashboard.widgets.model_choice import own_choices
from dashboard.widgets.point_details import inspect
from dashboard.widgets.prediction import show_prediction
from dashboard.widgets.text import counted, plain
from dashboard.widgets.unfitted import show_unfitted
from dashboard.widgets.weighing import describe_loading

_CHARTS_HEIGHT = 410


def show() -> None:
    workbench = session.workbench()
    run, demo = current_run(workbench), running_demo()
    # Parts that come and go have containers of their own, so that the forms and charts keep their places.
    with st.container():
        if demo is not None and demo.paused and session.can_change():
            show_controls(demo)
        for calibration in calibrations.overdue(workbench):
            st.warning(
                plain(f"The {calibration.label} was due on {local_time(calibration.due or 0)[:10]}."),
                icon=":material/event:",
            )
    actions, traces, diagram = st.columns([3, 3.3, 4.2])
    scripted = demo is not None and not demo.paused
    with actions, no_traceback():
        with st.container():
            _actions(workbench, run, scripted=scripted)
        with st.container():
            show_planner(workbench, scripted=scripted or run is None)
        if workbench.bench.volume_channel is not None:
            view_cell.show_expansion()
    with traces, no_traceback():
        show_traces(workbench, _CHARTS_HEIGHT)
    with diagram, no_traceback():
        _live_fit(workbench, run)


def _actions(workbench: Workbench, run: Run | None, *, scripted: bool) -> None:
    with st.container():
        if run is not None:
            loading = f", {describe_loading(run)}" if run.is_loading else ""
            st.markdown(f"**{plain(run.system)}**{plain(loading)}")
        show_progress(workbench, run, scripted=scripted)
    if not session.can_change():
        sign_in = " Sign in under Settings to make changes." if session.has_password() else ""
        st.caption(f"This view is read-only.{sign_in}")
    elif scripted:
        st.info(
            "A scripted operator is working this rig. Press Take over, above, to do it yourself.",
            icon=":material/smart_toy:",
        )
    else:
        panel = panel_of(workbench.bench)
        with st.container():
            if run is not None:
                panel.main_action(workbench, run)
        with st.container():
            if run is not None and not (panel.makes_marks and has_dials(workbench)):
                typed_readings(workbench)
        panel.setup_form(workbench, run)


def _live_fit(workbench: Workbench, run: Run | None) -> None:
    store = workbench.store
    runs = [r for r in systems(store).get((run.kind, frozenset(run.identifiers)), []) if r.own] if run else []
    if run is None or not runs:
        if run is None or not show_prediction(workbench, run):
            st.info("The diagram and its fit appear here with the first point.", icon=":material/monitoring:")
        return
    points = points_of(store, runs, run.kind, run.identifiers)
    last = points.origins[-1]
    st.caption(plain(f"{counted(len(points), 'point')}; the latest is {last.label}."))
    kind = kind_to_fit(points)
    with st.container():
        result = fit_if_possible("bench", kind, points, own_choices(kind, "fits", points))
    with st.container():
        if result is None:
            _, clicked = show_unfitted(kind, points, "bench", brief=True)
        else:
            clicked = show_fit_in_brief(result, points, session.units(), "bench")
    inspect(clicked, points, result)
