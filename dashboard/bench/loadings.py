"""The forms for what goes into a view cell: a new loading, or an addition to the one in it."""

from collections.abc import Callable, Sequence

import streamlit as st

from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure
from daq.store.evidence import Vessel
from daq.store.records import Run
from dashboard.bench.shared import component_fields
from dashboard.widgets.forms import Form, show_outcome
from dashboard.widgets.marks import describe_mark
from dashboard.widgets.text import plain
from dashboard.widgets.weighing import describe_loading, weighing_fields

_LOOKED_BACK = 20  # loadings, for the balance that a substance was last weighed on


def loading_forms(workbench: Workbench, run: Run | None) -> None:
    with st.container():
        if run is not None and run.is_loading:
            with st.expander("Add to this loading", key=f"addition-{run.id}"):
                _addition(workbench, run)
        show_outcome("addition")
    title = "New loading" if run else "Enter the loading"
    with st.expander(title, expanded=run is None, key=f"loading-{run and run.id}"):
        form = Form("loading", run and run.id)
        names = component_fields(form, run.components if run else (), any_number=True)
        with form.show(enter_submits=False):
            labels = [f"Component {number + 1}" for number in range(len(names()))]
            _weigh_in(workbench, form, run, names, labels, "Save loading", added_to=None)
    show_outcome("loading")


def _addition(workbench: Workbench, run: Run) -> None:
    form = Form("addition", run.id)
    more = component_fields(form, (), first=len(run.components) + 1, fewest=0, any_number=True)

    def names() -> list[str]:
        return [*run.components, *more()]

    with form.show(enter_submits=False):
        labels = [name or f"Component {number}" for number, name in enumerate(names(), 1)]
        if len(set(labels)) < len(labels):
            labels = [f"Component {number + 1}" for number in range(len(labels))]
        _weigh_in(workbench, form, run, names, labels, "Save addition", added_to=run.id)


def _weigh_in(
    workbench: Workbench,
    form: Form,
    run: Run | None,
    names: Callable[[], list[str]],
    labels: Sequence[str],
    submit: str,
    *,
    added_to: int | None,
) -> None:
    weighings = weighing_fields(form, labels, _last_vessels(workbench, names()))
    by_mass = form.key("by mass")
    st.checkbox("Show it in mass fractions", bool(run and run.charge and run.charge.by_mass), key=by_mass)
    brought = {}
    for mark in procedure.open_marks(workbench):
        brought[mark.id] = form.key(f"mark {mark.id}")
        label = plain(f"The mark of {describe_mark(mark)} belongs to this new loading")
        st.checkbox(label, procedure.rival_of(workbench, mark) is not None, key=brought[mark.id])
    note = form.text("Note")

    def enter() -> str:
        state = st.session_state
        marks = [number for number, key in brought.items() if state.get(key)]
        loading = procedure.enter_loading(
            workbench,
            names(),
            weighings(),
            note(),
            added_to=added_to,
            by_mass=state[by_mass],
            with_marks=marks,
        )
        return f"Loading {loading.id}: {describe_loading(loading)}."

    form.submit(submit, enter)


def _last_vessels(workbench: Workbench, names: Sequence[str]) -> list[Vessel | None]:
    used = {
        name.casefold(): vessel
        for run in Run.where(workbench.store, source="")[-_LOOKED_BACK:]
        for name, vessel in zip(run.components, run.charge.vessels if run.charge else (), strict=False)
        if vessel.mass
    }
    return [used.get(name.casefold()) for name in names]
