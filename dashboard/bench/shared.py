"""What the rigs' action columns have in common: naming components, typed readings and fixing a moment."""

from collections.abc import Callable
from typing import Any, Literal

import streamlit as st

from analysis.errors import InputError
from daq.bench.rigs import channel_title
from daq.procedures import runs
from daq.procedures.corrections import weighings_notice
from daq.procedures.workbench import Workbench
from daq.store.records import Mark, Observation, Run
from dashboard import session
from dashboard.widgets.forms import Field, Form, button, show_outcome
from dashboard.widgets.text import say

# Takes the pressure and the temperature, where they were typed, and the time of the click.
FixMoment = Callable[[float | None, float | None, float], str]


def component_fields(form: Form, run: Run | None) -> Callable[[], list[str]]:
    fields = []
    for number, column in enumerate(st.columns(2)):
        with column:
            last = run.components[number] if run else ""
            fields.append(form.text(f"Component {number + 1}", last, placeholder="name or CAS number"))
    return lambda: [field() for field in fields]


def run_form(workbench: Workbench, run: Run | None) -> None:
    with st.expander("New run" if run else "Start a run", expanded=run is None), Form("run").show() as form:
        components, note = component_fields(form, run), form.text("Note")
        form.submit(
            "Start run", lambda: f"Started run {runs.start_run(workbench, components(), note=note()).id}."
        )
    show_outcome("run")


def channel_field(form: Form, workbench: Workbench, name: str, label: str, **options: Any) -> Field:
    channel = workbench.bench.channels[name]
    return form.number(
        f"{label} (gauge)" if channel.gauge else label, channel.quantity, required=False, **options
    )


def typed_readings(workbench: Workbench) -> None:
    bench = workbench.bench
    names = [name for name in bench.channels if bench.is_manual(name) and name not in ("density", "mass")]
    if not names:
        return

    def store() -> str:
        values = {name: value for name, field in fields.items() if (value := field()) is not None}
        if not values:
            raise InputError("Type at least one reading.")
        workbench.type_readings(values)
        return "Logged."

    with Form("typed").show(border=True) as form:
        fields = {}
        with st.container(horizontal=True, vertical_alignment="bottom"):
            for name in names:
                with st.container(width=150):
                    fields[name] = channel_field(
                        form, workbench, name, f"{channel_title(name).capitalize()} now"
                    )
            form.submit("Log readings", store, "secondary")
    show_outcome("typed")


def moment_form(
    workbench: Workbench, label: str, fix: FixMoment, *, pressure_label: str, needs_typing: bool
) -> None:
    """One click where the instruments know the values, and fields where a person has to read them."""

    def fields(kind: Literal["main", "secondary"], submit: str) -> None:
        with Form("moment").show() as form:
            left, right = st.columns(2)
            with left:
                P = channel_field(form, workbench, "pressure", pressure_label)
            with right:
                T = channel_field(form, workbench, "temperature", "Temperature", placeholder="as logged")
            form.submit(submit, lambda: fix(P(), T(), workbench.now()), kind)

    if needs_typing:
        fields("main", label)
        show_outcome("moment")
        return
    button(label, "moment", lambda: fix(None, None, workbench.now()), main=True)
    with st.expander("Type the values instead"):
        fields("secondary", "Record typed values")


def describe_observation(observation: Observation) -> str:
    text = session.units().text(observation.value, observation.quantity, observation.uncertainty)
    if observation.weighings:
        return f"{text} (weighed: {say(weighings_notice(observation.weighings))})"
    if observation.typed:
        return f"{text} (typed)"
    return f"{text} (mean of {observation.count})" if observation.count > 1 else text


def describe_mark(mark: Mark) -> str:
    units = session.units()
    P = units.number(mark.pressure.value, "pressure", mark.pressure.uncertainty)
    T = units.number(mark.temperature.value, "temperature", mark.temperature.uncertainty)
    return f"{P} {units.pressure} at {T} {units.temperature}" + (
        "" if mark.ready else ", outside equilibrium"
    )
