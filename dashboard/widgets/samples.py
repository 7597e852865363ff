"""Adding samples, and giving each its reading."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from analysis.errors import InputError
from daq.procedures import measuring, samples
from daq.procedures.derivation import TwoRoots
from daq.procedures.runs import current_run
from daq.procedures.workbench import Workbench
from daq.store import requests
from daq.store.records import Role, Sample
from dashboard import session
from dashboard.widgets.forms import Form, button, show_outcome
from dashboard.widgets.kept import select
from dashboard.widgets.text import plain
from dashboard.widgets.weighing import weighing_fields


def describe_sample(sample: Sample) -> str:
    units = session.units()
    known = sample.composition
    fraction = "" if known is None else f", x1 = {units.number(known.value, 'fraction', known.uncertainty)}"
    return f"{sample.label}{fraction}, at {units.text(sample.temperature, 'temperature')}"


def add_mixture(workbench: Workbench, role: Role) -> None:
    if (run := current_run(workbench)) is None:
        st.info("Name the two components on the Bench page first.")
        return
    name = f"add-{role}"
    by_weight = st.radio(
        "Composition",
        ["By weighing", "Known x1"],
        key=f"{name}-how",
        horizontal=True,
        label_visibility="collapsed",
    )
    with Form(name, run.id).show(enter_submits=by_weight != "By weighing") as form:
        last = Sample.last(workbench.store, run=run.id, role=role)
        usual = last.temperature if last else workbench.bench.densitometer.temperature
        if by_weight == "By weighing":
            weighings = weighing_fields(
                form, run.components, last.composition.vessels if last and last.composition else ()
            )
            T = form.number("Measure at", "temperature", usual)

            def add() -> Sample:
                return samples.add_weighed(workbench, role, weighings(), T())
        else:
            x1 = form.number(f"Mole fraction of {run.components[0]}")
            u_x1 = form.number("Its standard uncertainty", required=False)
            T = form.number("Measure at", "temperature", usual)

            def add() -> Sample:
                return samples.add_known(workbench, role, x1(), u_x1(), T())

        form.submit(f"Add {role}", lambda: f"Added {describe_sample(add())}.")
    show_outcome(name)


def sample_queue(
    workbench: Workbench, waiting: list[Sample], *, main: bool = False, name: str = "sample"
) -> None:
    """The samples in any order. After one of a draw its other is offered; otherwise the oldest."""
    for request in requests.pending(workbench.store, "measure"):
        busy = Sample.get(workbench.store, request.sample)
        st.info(plain(f"Measuring the {busy.label}…"), icon=":material/hourglass_top:")
        button("Cancel the measurement", "cancel", partial(measuring.cancel_measurement, workbench))
        return
    if failure := measuring.last_failure(workbench):
        st.error(plain(failure), icon=":material/error:")
    if waiting:
        by_id = {sample.id: sample for sample in waiting}
        label = f"{len(waiting)} waiting" if len(waiting) > 1 else "Waiting"
        texts = {number: describe_sample(sample) for number, sample in by_id.items()}
        state = st.session_state
        last: Sample | None = state.get("sample-chosen")
        is_done = last is not None and _is_done(workbench, last, by_id.get(last.id))
        if last is None or is_done:
            state["sample-choice"] = _next_after(last, waiting).id
        chosen = select(label, texts, "sample-choice")
        state["sample-chosen"] = by_id[chosen]
        sample_actions(workbench, by_id[chosen], main=main, name=name)
    show_outcome(name)


def _is_done(workbench: Workbench, before: Sample, now: Sample | None) -> bool:
    """Once measured, a sample may still wait for its calibration. The next reading is not meant for it."""
    if now is None or now.readings == before.readings:
        return now is None
    return _is_no_calibration(samples.problem_with(workbench, now))


def _is_no_calibration(problem: InputError | None) -> bool:
    return problem is not None and problem.notice.code == "procedures.no-composition-calibration"


def _next_after(last: Sample | None, waiting: list[Sample]) -> Sample:
    draw = last.mark if last else None
    return min(waiting, key=lambda sample: (bool(sample.readings), draw is None or sample.mark != draw))


def sample_actions(workbench: Workbench, sample: Sample, *, main: bool = False, name: str = "sample") -> None:
    """The caller shows the outcome under `name`, since a finished sample leaves its list."""
    bench = workbench.bench
    if (problem := samples.problem_with(workbench, sample)) is not None:
        st.warning(plain(problem), icon=":material/warning:")
        for root in problem.roots if isinstance(problem, TwoRoots) else ():
            choose = partial(
                _then_report, workbench, partial(samples.choose_root, workbench, sample.id, root.x)
            )
            button(f"Take x1 = {root.x:.4f}", f"{name}-root-{sample.id}-{root.x}", choose, outcome=name)
    if not session.can_change():
        return
    if sample.reading is not None:
        reading = session.units().text(sample.reading.value, sample.reading.quantity)
        st.caption(plain(f"It was measured as {reading}. A new reading replaces that."))
    if "density" in bench.channels and not bench.is_manual("density"):
        measure = partial(measuring.request_measurement, workbench, sample.id)
        label = f"{sample.label.capitalize()} is in the tube: measure"
        button(label, f"{name}-measure-{sample.id}", measure, main=main, outcome=name)
        with st.expander("Type a reading instead"):
            _typed_reading(workbench, sample, name, main=False)
    else:
        _typed_reading(workbench, sample, name, main=main)
    if sample.mark is not None:
        with st.expander("Type its composition"), Form(name, f"x{sample.id}").show() as form:
            x1, u_x1 = (
                form.number("Mole fraction of component 1"),
                form.number("Its standard uncertainty", required=False),
            )
            store = partial(
                _then_report, workbench, lambda: samples.type_composition(workbench, sample.id, x1(), u_x1())
            )
            form.submit("Save composition", store)
    if sample.point is None:
        with st.expander("Set it aside"), Form(name, f"d{sample.id}").show() as form:
            reason = form.text("Reason")
            form.submit("Set aside", lambda: samples.discard(workbench, sample.id, reason()), "secondary")


def _typed_reading(workbench: Workbench, sample: Sample, name: str, *, main: bool) -> None:
    quantity = samples.measured_quantity(workbench)
    with Form(name, sample.id).show() as form:
        left, right = st.columns(2)
        with left:
            value = form.number(quantity.replace("_", " ").capitalize(), quantity)
        with right:
            T = form.number("Measured at", "temperature", sample.temperature)
        store = partial(
            _then_report, workbench, lambda: samples.type_reading(workbench, sample.id, value(), T())
        )
        form.submit("Save reading", store, "main" if main else "primary")


def _then_report(workbench: Workbench, action: Callable[[], Sample]) -> str:
    sample = action()
    text = f"Saved for the {sample.label}"
    if (problem := samples.problem_with(workbench, sample)) is not None:
        why = (
            "It waits for a composition calibration"
            if _is_no_calibration(problem)
            else "Read the warning above"
        )
        return f"{text}, but it does not count yet. {why}."
    if sample.mark is not None and (x1 := samples.composition_of(workbench, sample)) is not None:
        name = "y1" if sample.role == "condensate" else "x1"
        text += f": {name} = {session.units().text(x1.value, 'fraction', x1.uncertainty)}"
    return f"{text}." + (f" Point {sample.point} is recorded." if sample.point else "")
