"""The view cell's actions: the loading form and the mark button."""

from functools import partial

import streamlit as st

from analysis.fits.expansion import NoKink
from daq.display.figures import expansion_figure
from daq.procedures import expansions
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure
from daq.store import queries
from daq.store.records import Mark, Observation, Point, Run
from dashboard import session
from dashboard.bench.panels import Panel
from dashboard.bench.shared import component_fields, describe_mark, describe_observation, moment_form
from dashboard.widgets.chart import chart
from dashboard.widgets.forms import Form, button, no_traceback, show_outcome
from dashboard.widgets.text import plain, say
from dashboard.widgets.weighing import weighing_fields


def main_action(workbench: Workbench, run: Run) -> None:
    def mark(pressure: float | None, temperature: float | None, at: float) -> str:
        made = procedure.mark_bubble(workbench, pressure, temperature, at)
        if made.point is None:
            return f"Marked {describe_mark(made)}."
        point = Point.get(workbench.store, made.point)
        flags = f" Flagged: {say(point.flags)}." if point.flags else ""
        P = session.units().text(point.P or 0.0, "pressure", point.u_P)
        return f"Point {point.id} is recorded: {P}.{flags}"

    dial = workbench.bench.is_manual("pressure")
    moment_form(workbench, "Mark first bubble", mark, pressure_label="Bubble pressure", needs_typing=dial)
    with st.container():
        _open_marks(workbench)


def _open_marks(workbench: Workbench) -> None:
    marks = procedure.open_marks(workbench)
    for number, mark in enumerate(marks, 1):
        st.caption(
            plain(
                f"Repeat {number} of {procedure.settings_of(workbench.bench).repeats}: {describe_mark(mark)}"
            )
        )
    if marks:
        with st.container(horizontal=True):
            withdraw = partial(procedure.discard_mark, workbench, marks[-1].id, "taken back at the bench")
            button("Take back", f"take-back-{marks[-1].id}", withdraw, outcome="marks")
            button(
                "Record point now",
                "finish",
                lambda: f"Point {procedure.finish_point(workbench).id} is recorded.",
                outcome="marks",
            )
    show_outcome("marks")


def setup_form(workbench: Workbench, run: Run | None) -> None:
    def enter() -> str:
        loading = procedure.enter_loading(workbench, components(), weighings(), note())
        x1 = loading.composition
        return (
            f"Loading {loading.id}: x1 = {session.units().text(x1.value, 'fraction', x1.uncertainty)}."
            if x1
            else ""
        )

    title = "New loading" if run else "Enter the loading"
    with st.expander(title, expanded=run is None), Form("loading").show(enter_submits=False) as form:
        components = component_fields(form, run)
        weighings, note = weighing_fields(form, ["Component 1", "Component 2"]), form.text("Note")
        form.submit("Save loading", enter)
    show_outcome("loading")


def mark_actions(workbench: Workbench, mark: Mark) -> None:
    def offer(label: str, action: "partial[None]") -> None:
        button(label, f"{label}-{mark.id}", action, outcome="repeat")

    if mark.discarded:
        offer("Restore", partial(procedure.restore_mark, workbench, mark.id))
        return
    if mark.kink is not None:
        st.markdown(plain(f"Uses the kink, {describe_observation(mark.kink)}."))
        offer("Use the mark", partial(procedure.use_kink, workbench, mark.id, None))
    elif workbench.bench.volume_channel is not None:
        try:
            kink = expansions.kink_for(workbench, mark)
            st.markdown(plain(_kink_text(kink)))
            offer("Use the kink", partial(procedure.use_kink, workbench, mark.id, kink))
        except NoKink as reason:
            st.caption(plain(reason))
    offer("Set aside", partial(procedure.discard_mark, workbench, mark.id, "by the operator"))


def _kink_text(kink: Observation) -> str:
    return f"Kink: {session.units().text(kink.value, 'pressure', kink.parts['repeatability'])}."


PANEL = Panel(main_action, setup_form, mark_actions)


@st.fragment(run_every=2)
def show_expansion() -> None:
    """The kink of the latest expansion, beside the operator's mark in it."""
    with no_traceback():
        workbench, units = session.workbench(), session.units()
        try:
            expansion = expansions.expansion_at(workbench, workbench.now())
        except NoKink as reason:
            st.caption(plain(reason))
            return
        mark = queries.last_mark_since(workbench.store, float(expansion.times[0]))
        try:
            kink = expansions.kink_of(workbench, expansion)
            text = _kink_text(kink)
        except NoKink as reason:
            kink, text = None, str(reason)
        quantity = workbench.bench.channels[workbench.bench.volume_channel or ""].quantity
        chart(
            expansion_figure(
                expansion, quantity, kink, mark, key="expansion", simulated=workbench.setup.simulated
            ),
            units,
            height=260,
        )
        st.caption(plain(text + (f" Your mark: {describe_mark(mark)}." if mark else "")))
