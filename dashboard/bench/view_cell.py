"""The view cell's actions: saying what is seen, marking it, and mending a mark."""

from functools import partial

import streamlit as st

from analysis.fits.expansion import NoKink
from analysis.points import TRANSITIONS
from daq.display.figures import expansion_figure
from daq.display.status import local_time
from daq.procedures import expansions
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import mending, procedure
from daq.store import queries
from daq.store.records import Mark, Observation, Point, Run
from dashboard import session
from dashboard.bench.loadings import loading_forms
from dashboard.bench.panels import Panel
from dashboard.bench.shared import describe_observation, moment_form
from dashboard.widgets.chart import chart
from dashboard.widgets.forms import button, no_traceback
from dashboard.widgets.marks import describe_mark, show_last_mark
from dashboard.widgets.text import plain


def main_action(workbench: Workbench, run: Run) -> None:
    def mark(pressure: float | None, temperature: float | None, at: float, *, vouched: bool) -> None:
        procedure.mark_transition(
            workbench, pressure, temperature, at, kind=st.session_state["seen"], vouched=vouched
        )

    last = Mark.last(workbench.store, discarded="")
    usual = last.kind if last and last.kind in TRANSITIONS else "bubble"
    kind = st.segmented_control(
        "What you see", TRANSITIONS, default=usual, key="seen", required=True, label_visibility="collapsed"
    )
    moment_form(workbench, "Mark first bubble" if kind == "bubble" else f"Mark {kind} point", mark)
    show_last_mark(
        workbench,
        run,
        partial(_describe, workbench),
        doubtful=lambda mark: mark.point is None and procedure.rival_of(workbench, mark),
        corrections=partial(_other_kinds, workbench, "last-mark"),
        buttons=partial(_open_mark_buttons, workbench),
    )


def _describe(workbench: Workbench, mark: Mark) -> str:
    units = session.units()
    if mark.point is not None:
        point = Point.get(workbench.store, mark.point)
        P, T = (
            units.text(point.P or 0.0, "pressure", point.u_P),
            units.text(point.T or 0.0, "temperature", point.u_T),
        )
        return f"Point {point.id} is recorded: {P} at {T}, a {point.kind} point."
    if (rival := procedure.rival_of(workbench, mark)) is not None:
        return (
            f"Is this a new loading? You marked {describe_mark(mark)}, but point {rival.id} of this "
            f"loading is at {units.text(rival.P or 0.0, 'pressure')}. If it is, enter the loading below, "
            "and the mark goes with it."
        )
    made = sum(other.kind == mark.kind for other in procedure.open_marks(workbench))
    repeats = procedure.settings_of(workbench.bench).repeats
    text = f"Repeat {made} of {repeats}: {mark.kind}, {describe_mark(mark)}."
    if not procedure.takes_repeats(workbench, mark, workbench.now()):
        text += (
            f" It was left open on {local_time(mark.time)[:10]}, and will not be averaged with a new mark."
        )
    return text


def _open_mark_buttons(workbench: Workbench, mark: Mark) -> None:
    if mark.point is not None:
        return
    rival = procedure.rival_of(workbench, mark)
    if rival is not None:
        join = partial(procedure.join, workbench, mark.id, rival.id)
        button(f"It is a repeat of point {rival.id}", "join", join, outcome="last-mark")
    label = "It is a point of its own" if rival else "Record point now"
    button(label, "finish", partial(procedure.finish_point, workbench), outcome="last-mark")


def _other_kinds(workbench: Workbench, outcome: str, mark: Mark) -> None:
    st.caption(f"It was no {mark.kind} point, but:")
    with st.container(horizontal=True):
        for kind in (kind for kind in TRANSITIONS if kind != mark.kind):
            correct = partial(mending.correct_kind, workbench, mark.id, kind)
            button(f"a {kind} point", f"{outcome}-{mark.id}-{kind}", correct, outcome=outcome)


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
    if session.can_change():
        with st.popover("Another transition", key=f"transition-{mark.id}-{mark.kind}"):
            _other_kinds(workbench, "repeat", mark)


def _kink_text(kink: Observation) -> str:
    return f"Kink: {session.units().text(kink.value, 'pressure', kink.parts['repeatability'])}."


PANEL = Panel(main_action, loading_forms, mark_actions)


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
