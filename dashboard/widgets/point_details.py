"""Everything behind one point, and what can be done to it."""

from functools import partial

import streamlit as st

from analysis.budget import budget_rows
from analysis.fitting.result import FitResult
from analysis.points import Points
from daq.display.figures import trace_figure
from daq.display.status import local_time
from daq.procedures import points
from daq.procedures.marks import equilibrium_flags, warnings_among
from daq.procedures.workbench import Workbench
from daq.store.records import Calibration, Mark, Point, PointChange, Run, Sample, Setup
from dashboard import session
from dashboard.bench.panels import panel_of
from dashboard.bench.shared import describe_observation
from dashboard.widgets.calibration_versions import show_calibration
from dashboard.widgets.chart import chart
from dashboard.widgets.forms import Form, button, no_traceback, show_outcome
from dashboard.widgets.kept import bound_to
from dashboard.widgets.marks import correction
from dashboard.widgets.samples import describe_sample, sample_actions
from dashboard.widgets.tables import table
from dashboard.widgets.text import plain, say
from dashboard.widgets.weighing import describe_values

_TRACE_BEFORE, _TRACE_AFTER = 900.0, 120.0


def describe_point(point: Point, run: Run) -> str:
    return describe_values(point.values, by_mass=run.charge is not None and run.charge.by_mass)


def point_chooser(shown: Points) -> None:
    """For the keyboard, and for a point that no diagram shows."""

    state = st.session_state
    state["point-choice"] = None
    st.selectbox(
        "Open point",
        [origin.id for origin in reversed(shown.origins)],
        None,
        placeholder="or click one",
        width=150,
        **bound_to("point-choice", then=lambda: state.update(inspect=state["point-choice"])),
    )


def inspect(clicked: int | None, shown: Points, result: FitResult | None) -> None:
    """Keeps a point's dialog open, through the page's reruns, until it is dismissed."""
    if clicked is not None:
        st.session_state["inspect"] = clicked
    numbers = [origin.id for origin in shown.origins]
    if (number := st.session_state.get("inspect")) is not None and number in numbers:
        rows = budget_rows(shown, [result] if result else [], session.units())
        budget = (
            [{"Part": name, "Value": text} for name, text in rows[numbers.index(number)].items() if text]
            if rows
            else []
        )
        _dialog(number, budget[1:])


@st.dialog("Behind the point", width="large", on_dismiss=lambda: st.session_state.pop("inspect", None))
def _dialog(number: int, budget: list[dict[str, str]]) -> None:
    with no_traceback():
        workbench = session.workbench()
        _show_point(workbench, Point.get(workbench.store, number), budget)


def _show_point(workbench: Workbench, point: Point, budget: list[dict[str, str]]) -> None:
    store = workbench.store
    run = Run.get(store, point.run)
    st.markdown(f"**Point {point.id}**, {point.kind}: {plain(describe_point(point, run))}")
    origin = f"imported from {run.source}" if run.source else f"run {run.id}, {run.system}"
    st.caption(plain(f"{local_time(point.time)}, {origin}{', simulated' if run.simulated else ''}."))
    with st.container():
        if warnings_among(point.flags):
            st.warning(plain(f"Flagged: {say(point.flags)}."), icon=":material/flag:")
        elif point.flags:
            st.info(plain(f"{say(point.flags).capitalize()}."), icon=":material/info:")
        if point.excluded:
            st.error(plain(f"Excluded: {point.reason}"), icon=":material/block:")
        if point.note and not session.can_change():
            st.markdown(plain(point.note))
    if session.can_change():
        _edit(workbench, point)
    repeats, traces, uncertainty, calibrated, history = st.tabs(
        ["Repeats", "Trace", "Uncertainty", "Calibrations", "History"]
    )
    marks = Mark.where(store, point=point.id)
    with repeats:
        _repeats(workbench, point, marks)
    with traces:
        _traces(workbench, point, marks, run)
    with uncertainty:
        table(budget, "This point came without uncertainties.")
    with calibrated:
        for number in point.calibrations.values():
            calibration = Calibration.get(store, number)
            st.markdown(plain(f"{calibration.label}, made {local_time(calibration.time)}"))
            show_calibration(calibration, "point")
        if not point.calibrations:
            st.caption("None was applied: these are the instruments' own values.")
    with history:
        changes = PointChange.where(store, point=point.id)
        table(
            [{"Time": local_time(c.time), "Change": say(c.notice or c.text)} for c in changes],
            "Unchanged since it was recorded.",
        )


def _edit(workbench: Workbench, point: Point) -> None:
    left, right = st.columns(2)
    with left:
        if point.excluded:
            button("Restore the point", f"restore-{point.id}", partial(points.restore, workbench, point.id))
        else:
            with (
                Form("exclude", point.id).show() as form,
                st.container(horizontal=True, vertical_alignment="bottom"),
            ):
                reason = form.text("Reason for excluding it")
                form.submit("Exclude", lambda: points.exclude(workbench, point.id, reason()), "secondary")
            show_outcome("exclude")
    with right:
        with (
            Form("annotate", point.id).show() as form,
            st.container(horizontal=True, vertical_alignment="bottom"),
        ):
            note = form.text("Note on the point", point.note)
            form.submit("Save note", lambda: points.annotate(workbench, point.id, note()), "secondary")
        show_outcome("annotate")


def _repeats(workbench: Workbench, point: Point, marks: list[Mark]) -> None:
    if point.evidence is None:
        st.caption("An imported point has no readings behind it.")
        return
    st.caption("Raw values, before any calibration.")
    for mark in marks:
        with st.container(horizontal=True, vertical_alignment="center", border=True):
            verdict = "at equilibrium" if mark.ready else say(equilibrium_flags([mark]))
            aside = f" Set aside: {mark.discarded}." if mark.discarded else ""
            values = f"{describe_observation(mark.pressure)} at {describe_observation(mark.temperature)}"
            st.markdown(plain(f"{local_time(mark.time)}, {verdict}: {values}.{aside}"))
            if actions := panel_of(Setup.get(workbench.store, mark.setup).bench).mark_actions:
                actions(workbench, mark)
            correction(workbench, mark, "Correct a typo", "repeat")
    show_outcome("repeat")
    for name in ("x1", "y1", "rho"):
        for observation in point.evidence.repeats.get(name, []):
            st.markdown(plain(f"{name} from {describe_observation(observation)}"))
    for sample in Sample.where(workbench.store, point=point.id) if session.can_change() else ():
        if st.toggle(plain(f"Measure again: {describe_sample(sample)}"), key=f"again-{sample.id}"):
            sample_actions(workbench, sample, name="remeasure")
    show_outcome("remeasure")


def _traces(workbench: Workbench, point: Point, marks: list[Mark], run: Run) -> None:
    if not marks:
        st.caption("This point has no trace.")
        return
    bench = Setup.get(workbench.store, marks[0].setup).bench
    start, end = marks[0].time - _TRACE_BEFORE - bench.equilibrium.hold, marks[-1].time + _TRACE_AFTER
    for column, name in zip(st.columns(2), ("temperature", "pressure"), strict=True):
        with column:
            figure = trace_figure(
                workbench.store, name, name, start, end, key=f"point-{point.id}", simulated=run.simulated
            )
            chart(figure, session.units(), height=260)
