"""A mark on a page: what it says, and Correct and Undo."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import streamlit as st

from analysis.errors import InputError
from daq.bench.rigs import channel_title
from daq.bench.schema import Bench
from daq.procedures import mark_corrections, sensors
from daq.procedures.marks import equilibrium_flags, warnings_among
from daq.procedures.workbench import Workbench
from daq.store.records import Mark, Point, Run, Sample
from dashboard import session
from dashboard.widgets.forms import Form, button, show_outcome
from dashboard.widgets.questions import Typed, show_question
from dashboard.widgets.text import plain, say


def dial_label(bench: Bench, name: str) -> str:
    channel, title = bench.channels[name], channel_title(name).capitalize()
    return f"{title}, {'gauge' if channel.gauge else 'absolute'}" if channel.quantity == "pressure" else title


def describe_mark(mark: Mark) -> str:
    units = session.units()
    P = units.number(mark.pressure.value, "pressure", mark.pressure.uncertainty)
    T = units.number(mark.temperature.value, "temperature", mark.temperature.uncertainty)
    corrected = any(
        sensors.is_calibrated(session.store(), read) for read in (mark.pressure, mark.temperature)
    )
    raw = " before calibration" if corrected else ""
    return f"{P} {units.pressure} at {T} {units.temperature}{raw}"


def show_last_mark(
    workbench: Workbench,
    run: Run,
    describe: Callable[[Mark], str],
    *,
    doubtful: Callable[[Mark], object] = lambda mark: False,
    corrections: Callable[[Mark], None] | None = None,
    buttons: Callable[[Mark], None] | None = None,
) -> None:
    """Green only if nothing about it is flagged. A rig may add its own corrections and buttons."""
    with st.container():
        if (mark := Mark.last(workbench.store, run=run.id, discarded="")) is not None:
            point = Point.get(workbench.store, mark.point) if mark.point else None
            flags = point.flags if point else equilibrium_flags([mark])
            warnings = warnings_among(flags)
            said = f" Flagged: {say(flags)}." if warnings else f" ({say(flags)})" if flags else ""
            text = plain(describe(mark) + said + (" It is excluded." if point and point.excluded else ""))
            if warnings or doubtful(mark):
                st.warning(text, icon=":material/flag:")
            else:
                st.success(text, icon=":material/check:")
            with st.container(horizontal=True):
                correction(workbench, mark, "Correct", "last-mark", corrections)
                button("Undo", "undo", partial(_undo, workbench, mark), outcome="last-mark")
                if buttons is not None:
                    buttons(mark)
    show_outcome("last-mark")


def _undo(workbench: Workbench, mark: Mark) -> str:
    mark_corrections.undo_mark(workbench, mark.id)
    return f"Undone: {describe_mark(mark)}."


def correction(
    workbench: Workbench, mark: Mark, title: str, name: str, more: Callable[[Mark], None] | None = None
) -> None:
    """The caller shows the outcome under `name`."""
    typed = [channel for channel in ("pressure", "temperature") if getattr(mark, channel).typed]
    if not (typed or more) or mark.discarded or not session.can_change():
        return
    scale = "gauge" if workbench.ambient_in(mark.pressure) else "absolute"
    labels = {"pressure": f"Right pressure, {scale}", "temperature": "Right temperature"}
    alike = mark_corrections.repeats_typed_alike(workbench, mark)

    def store(values: Mapping[str, float], others: Sequence[Mark]) -> str:
        with workbench.store.transaction():
            for channel, value in values.items():
                ambient = workbench.ambient_in(getattr(mark, channel))
                absolute = value + (ambient.value if ambient else 0.0)
                mark_corrections.correct_mark(workbench, mark.id, channel, absolute)
            for other in others if "temperature" in values else ():
                mark_corrections.correct_mark(workbench, other.id, "temperature", values["temperature"])
        return "Corrected. The history keeps the old value."

    def send() -> object:
        if not (values := {channel: v for channel, field in fields.items() if (v := field()) is not None}):
            raise InputError("Type the right value.")
        others = alike if st.session_state.get(form.key("alike")) else []
        return Typed(name, values, partial(store, others=others), marks=True, corrects=mark.id).send()

    # A changed mark gets a new popover, which is closed.
    roles = [sample.role for sample in Sample.where(workbench.store, mark=mark.id)]
    state = (name, mark.id, mark.kind, mark.pressure.value, mark.temperature.value, *roles)
    with st.popover(title, key="-".join(map(str, state))):
        if typed and not show_question(name, mark.id):
            with Form(name, mark.id).show() as form:
                fields = {channel: form.number(labels[channel], channel, required=False) for channel in typed}
                if alike:
                    st.checkbox("Correct the other repeats' temperature too", True, key=form.key("alike"))
                form.submit("Save the correction", send)
        if more is not None:
            more(mark)
