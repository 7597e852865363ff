"""The History page: every run and system, with notes."""

from typing import Any

import streamlit as st

from daq.display.status import local_time
from daq.procedures.corrections import correct_loading
from daq.procedures.runs import Weighings, revise_run
from daq.store.records import Point, Run
from dashboard import session
from dashboard.widgets.forms import Form, show_outcome
from dashboard.widgets.point_details import describe_point
from dashboard.widgets.tables import table
from dashboard.widgets.text import say
from dashboard.widgets.weighing import weighing_fields


def show() -> None:
    store = session.store()
    runs = {run.id: run for run in reversed(Run.where(store))}
    points: dict[int, list[Point]] = {number: [] for number in runs}
    for point in Point.where(store):
        points.setdefault(point.run, []).append(point)
    st.subheader("Runs", anchor=False)
    table(
        [_row(run, points[run.id]) for run in runs.values()],
        "No runs yet. Start one on the bench, or import a file.",
    )
    if not runs:
        return
    run = runs[
        st.selectbox("Run", list(runs), format_func=lambda n: f"{n}: {runs[n].system}", key="history-run")
    ]
    if session.can_change():
        with Form("run-note", run.id).show() as form:
            note, own_key = form.text("Note on the run", run.note), form.key("own")
            st.checkbox(
                "Our own data: fit it together with our other runs of this system", run.own, key=own_key
            )
            form.submit("Save", lambda: revise_run(store, run.id, note(), st.session_state[own_key]))
        show_outcome("run-note")
        if run.composition is not None:
            _correct_weighings(run, run.composition.weighings)
    rows = [
        {
            "Point": point.id,
            "Values": describe_point(point),
            "Flags": say(point.flags),
            "Excluded": point.reason if point.excluded else "",
            "Note": point.note,
        }
        for point in points[run.id]
    ]
    table(rows, "This run has no points.")


def _correct_weighings(run: Run, recorded: Weighings) -> None:
    def correct() -> str:
        correct_loading(session.workbench(), run.id, weighings())
        return "Corrected. This loading's points are recomputed, and their histories keep the old weighings."

    with st.expander("Correct the weighings"), Form("weighings", run.id).show(enter_submits=False) as form:
        weighings = weighing_fields(form, run.components, recorded)
        form.submit("Correct", correct)
    show_outcome("weighings")


def _row(run: Run, points: list[Point]) -> dict[str, Any]:
    x1, excluded = run.composition, sum(point.excluded for point in points)
    origin = "simulated" if run.simulated and not run.source else run.source or "measured"
    return {
        "Run": run.id,
        "Started": local_time(run.time),
        "System": run.system,
        "Kind": run.kind,
        "x1": "" if x1 is None else session.units().text(x1.value, "fraction", x1.uncertainty),
        "Points": f"{len(points)} ({excluded} excluded)" if excluded else str(len(points)),
        "Origin": f"{origin} (simulated)" if run.simulated and run.source else origin,
        "In our fits": "yes" if run.own else "no, shown beside them",
        "Note": run.note,
    }
