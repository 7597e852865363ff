"""The History page: every run, what was changed in it, and the mending of its mistakes."""

import streamlit as st

from analysis.errors import InputError
from daq.display.status import local_time
from daq.procedures import corrections
from daq.procedures.runs import charge_of, revise_run, vessels_behind
from daq.rigs.view_cell.mending import move_marks
from daq.store.records import Mark, Point, PointChange, Run, RunChange, Sample
from dashboard import session
from dashboard.widgets.forms import Form, show_outcome
from dashboard.widgets.kept import select
from dashboard.widgets.marks import describe_mark
from dashboard.widgets.point_details import describe_point
from dashboard.widgets.samples import describe_sample
from dashboard.widgets.substances import offer_own, show_resolved
from dashboard.widgets.tables import table
from dashboard.widgets.text import say
from dashboard.widgets.weighing import describe_loading, weighing_fields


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
        select("Run", {number: f"{number}: {run.system}" for number, run in runs.items()}, "history-run")
    ]
    mending, record = st.columns([2, 3]) if session.can_change() else (None, st.container())
    if mending is not None:
        with mending:
            _note(run)
            for part in (_correct_loading, _correct_mixture, _rename, _move):
                with st.container():
                    part(run)
    with record:
        table([_point_row(point, run) for point in points[run.id]], "This run has no points.")
        table(_changes(run, points[run.id]), "Nothing in this run has been changed.")


def _note(run: Run) -> None:
    with Form("run-note", run.id).show() as form:
        note, own = form.text("Note on the run", run.note), form.key("own")
        st.checkbox("Our own data: fit it together with our other runs of this system", run.own, key=own)
        form.submit("Save", lambda: revise_run(session.store(), run.id, note(), st.session_state[own]))
    show_outcome("run-note")


def _correct_loading(run: Run) -> None:
    def correct() -> str:
        loading = corrections.correct_loading(session.workbench(), run.id, weighings())
        return f"Corrected. Now {describe_loading(loading)}, and the points of this loading are recomputed."

    if (charge := charge_of(session.store(), run)) is None:
        return
    with st.expander("Correct the weighings"), Form("weighings", run.id).show(enter_submits=False) as form:
        weighings = weighing_fields(form, run.components, charge.vessels, correcting=True)
        form.submit("Correct", correct)
    show_outcome("weighings")


def _correct_mixture(run: Run) -> None:
    def correct() -> str:
        corrections.correct_mixture(session.workbench(), sample.id, weighings())
        again = " Make the calibration again to use it." if sample.role == "standard" else ""
        return f"Corrected: {describe_sample(Sample.get(store, sample.id))}.{again}"

    store = session.store()
    found = Sample.where(store, run=run.id, role=("mixture", "standard"), discarded="")
    if not (weighed := {one.id: one for one in found if one.composition and one.composition.weighings}):
        return
    with st.expander("Correct a mixture's weighings"):
        sample = weighed[
            select(
                "Mixture",
                {number: describe_sample(one) for number, one in weighed.items()},
                "history-mixture",
            )
        ]
        with Form("mixture", sample.id).show(enter_submits=False) as form:
            vessels = vessels_behind(store, sample.composition, sample.time)
            weighings = weighing_fields(form, run.components, vessels, correcting=True)
            form.submit("Correct", correct)
    show_outcome("mixture")


def _rename(run: Run) -> None:
    def rename() -> str:
        workbench, state = session.workbench(), st.session_state
        corrections.rename_component(workbench, run.id, state[old], new(), everywhere=state[everywhere])
        return f"Renamed. Run {run.id} is now {Run.get(workbench.store, run.id).system}."

    if not run.components:
        return
    with st.expander("Rename a component"):
        form = Form("rename", run.id)
        st.selectbox("Component", run.components, key=(old := form.key("old")))
        new = form.text("Its right name", placeholder="name or CAS number")
        with st.container():
            unknown = [new()] if new() and not show_resolved(new()) else []
        offer_own(unknown, "rename")
        with form.show():
            st.checkbox("Also in our other runs of these components", key=(everywhere := form.key("all")))
            form.submit("Rename", rename)
    show_outcome("rename")


def _move(run: Run) -> None:
    def move() -> str:
        chosen, target = st.session_state[which], st.session_state[where]
        if not chosen or target is None:
            raise InputError("Choose the marks, and the loading that they belong to.")
        move_marks(session.workbench(), chosen, target)
        return f"Moved to loading {target}."

    store = session.store()
    marks = {mark.id: _mark_label(mark) for mark in Mark.where(store, run=run.id, discarded="")}
    if marks and run.is_loading:
        others = [other for other in reversed(Run.where(store)) if other.is_loading and other.id != run.id]
        loadings = {other.id: f"{other.id}: {other.system}, {describe_loading(other)}" for other in others}
        with st.expander("Move marks to another loading"), Form("move", run.id).show() as form:
            which, where = form.key("marks"), form.key("target")
            st.multiselect("Marks", list(marks), format_func=marks.__getitem__, key=which)
            hint = "enter it on the Bench page first"
            st.selectbox("To loading", list(loadings), 0, loadings.__getitem__, key=where, placeholder=hint)
            form.submit("Move the marks", move)
    show_outcome("move")


def _mark_label(mark: Mark) -> str:
    return f"{mark.id}: {mark.kind}, {describe_mark(mark)}" + (f", point {mark.point}" if mark.point else "")


def _point_row(point: Point, run: Run) -> dict[str, object]:
    return {
        "Point": point.id,
        "Kind": point.kind,
        "Values": describe_point(point, run),
        "Flags": say(point.flags),
        "Excluded": point.reason if point.excluded else "",
        "Note": point.note,
    }


def _changes(run: Run, points: list[Point]) -> list[dict[str, object]]:
    """A change to the run is listed once, although each of its points has it too."""
    store, numbers = session.store(), {point.id for point in points}
    of_run = RunChange.where(store, run=run.id)
    said = {change.text for change in of_run}
    rows = [(change.time, f"run {run.id}", change.notice or change.text) for change in of_run]
    rows += [
        (change.time, f"point {change.point}", change.notice or change.text)
        for change in PointChange.where(store)
        if change.point in numbers and change.text not in said
    ]
    return [
        {"Changed": local_time(time), "In": what, "Change": say(why)}
        for time, what, why in sorted(rows)[::-1]
    ]


def _row(run: Run, points: list[Point]) -> dict[str, object]:
    excluded = sum(point.excluded for point in points)
    origin = "simulated" if run.simulated and not run.source else run.source or "measured"
    if run.charge is not None and run.charge.added_to is not None:
        origin += f", added to {run.charge.added_to}"
    return {
        "Run": run.id,
        "Started": local_time(run.time),
        "System": run.system,
        "Kind": ", ".join(dict.fromkeys(point.kind for point in points)),
        "Composition": describe_loading(run),
        "Points": f"{len(points)} ({excluded} excluded)" if excluded else str(len(points)),
        "Origin": f"{origin} (simulated)" if run.simulated and run.source else origin,
        "In our fits": "yes" if run.own else "no, shown beside them",
        "Note": run.note,
    }
