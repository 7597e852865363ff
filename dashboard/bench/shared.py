"""What the rigs' action columns have in common: naming components, typed readings and fixing a moment."""

from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Protocol

import streamlit as st

from analysis.errors import InputError
from daq.procedures import runs
from daq.procedures.rig import rig_of
from daq.procedures.weighings import weighings_notice
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.evidence import Observation, Vessel
from daq.store.records import Run
from dashboard import session
from dashboard.widgets.forms import Field, Form, button, show_outcome
from dashboard.widgets.marks import dial_label
from dashboard.widgets.questions import Typed, show_question
from dashboard.widgets.substances import offer_own, show_resolved
from dashboard.widgets.text import say

_OF_A_MARK = ("pressure", "temperature")


class FixMoment(Protocol):
    """Takes the pressure and the temperature, where they were typed, and the time of the click."""

    def __call__(
        self, pressure: float | None, temperature: float | None, at: float, /, *, vouched: bool
    ) -> object: ...


def component_fields(
    form: Form, usual: Sequence[str], *, first: int = 1, fewest: int = 2, any_number: bool = False
) -> Callable[[], list[str]]:
    """Call it before the form is shown: outside a form, each name is looked up as soon as it is typed."""
    fields: list[Field] = []
    unknown = []
    with st.container():
        for place in count():
            if place >= max(fewest, len(usual)) and (not any_number or (fields and not fields[-1]())):
                break
            hint = "name or CAS number" if place < fewest else "if there is another"
            with st.container(gap=None):
                last = usual[place] if place < len(usual) else ""
                fields.append(form.text(f"Component {first + place}", last, placeholder=hint))
                if (name := fields[-1]()) and not show_resolved(name):
                    unknown.append(name)
    offer_own(unknown, form.name)

    def names() -> list[str]:
        typed = [field() for field in fields]
        while len(typed) > fewest and not typed[-1]:
            typed.pop()
        return typed

    return names


def run_form(workbench: Workbench, run: Run | None) -> None:
    with st.expander("New run" if run else "Start a run", expanded=run is None):
        form = Form("run", run and run.id)
        components = component_fields(
            form, run.components if run else (), fewest=1 if runs.is_pure(workbench) else 2
        )
        with form.show():
            note = form.text("Note")
            form.submit(
                "Start run", lambda: f"Started run {runs.start_run(workbench, components(), note=note()).id}."
            )
    show_outcome("run")


def _dials(workbench: Workbench) -> list[str]:
    bench = workbench.bench
    return [name for name in bench.channels if bench.is_manual(name) and name not in ("density", "mass")]


def _dial_fields(form: Form, workbench: Workbench, names: Sequence[str]) -> Callable[[], dict[str, float]]:
    bench, fields = workbench.bench, {}
    # Row by row, so that Tab goes through the fields in the order in which they are read.
    places = [column for _ in names[::2] for column in st.columns(2)]
    for place, name in zip(places, names, strict=False):
        with place:
            hint = None if bench.is_manual(name) else "as logged"
            label, quantity = dial_label(bench, name), bench.channels[name].quantity
            fields[name] = form.number(label, quantity, required=False, placeholder=hint)
    return lambda: {name: value for name, field in fields.items() if (value := field()) is not None}


def _log(workbench: Workbench, name: str, values: Mapping[str, float]) -> object:
    at = workbench.now()

    def store(checked: Mapping[str, float]) -> str:
        workbench.type_readings(dict(checked), at)
        is_markable = name == "moment" and set(checked) & set(rig_of(workbench.bench).swept)
        return "Logged. It is a reading, not a mark." if is_markable else "Logged."

    if not values:
        raise InputError("Type at least one reading.")
    return Typed(name, values, store, marks=False).send()


def typed_readings(workbench: Workbench) -> None:
    if (names := _dials(workbench)) and not show_question("typed"):
        with Form("typed").show(border=True) as form:
            values = _dial_fields(form, workbench, names)
            form.submit("Log readings", lambda: _log(workbench, "typed", values()), "secondary")
    show_outcome("typed")


def has_dials(workbench: Workbench) -> bool:
    """Whether a mark takes typed values. Then its form is also the one for every other typed reading."""
    return any(name in _OF_A_MARK for name in _dials(workbench))


def moment_form(workbench: Workbench, label: str, fix: FixMoment) -> None:
    """One click where the instruments know the values, and fields where a person has to read them."""
    last = queries.last_finished_mark(workbench.store)
    vouch = f"vouch-{last and last.id}"  # each point needs its own word

    def mark(values: Mapping[str, float]) -> object:
        at, vouched = workbench.now(), bool(st.session_state.get(vouch))

        def store(checked: Mapping[str, float]) -> None:
            if others := {name: value for name, value in checked.items() if name not in _OF_A_MARK}:
                workbench.type_readings(others, at)
            fix(checked.get("pressure"), checked.get("temperature"), at, vouched=vouched)

        return Typed("moment", values, store, marks=True).send()

    with st.container():
        if show_question("moment"):
            pass
        elif has_dials(workbench):
            with Form("moment").show() as form:
                values = _dial_fields(form, workbench, list(dict.fromkeys([*_OF_A_MARK, *_dials(workbench)])))
                # Enter presses the first button, so that is the one that marks nothing.
                form.submit("Log readings", lambda: _log(workbench, "moment", values()), "secondary")
                form.submit(label, lambda: mark(values()), "main")
        else:
            button(label, "moment", lambda: mark({}), main=True, outcome="moment")
            with st.expander("Type the values instead"), Form("moment").show() as form:
                values = _dial_fields(form, workbench, _OF_A_MARK)
                form.submit("Record typed values", lambda: mark(values()), "secondary")
    st.checkbox(
        "I vouch for equilibrium", key=vouch, help="For when Tieline cannot tell. The point will say so."
    )
    with st.container():
        show_outcome("moment")


def describe_observation(observation: Observation) -> str:
    text = session.units().text(observation.value, observation.quantity, observation.uncertainty)
    if observation.ambient is not None:
        text += f", of which {session.units().text(observation.ambient.value, 'pressure')} is ambient"
    if observation.weighings:
        vessels = observation.vessels or [Vessel(before=a, after=b) for a, b in observation.weighings]
        return f"{text} (weighed: {say(weighings_notice(vessels))})"
    if observation.typed:
        return f"{text} (typed)"
    return f"{text} (mean of {observation.count})" if observation.count > 1 else text
