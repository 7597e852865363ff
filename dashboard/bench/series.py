"""The series: its dry run, where it stands, and its buttons, which only the bench computer has."""

import re
from functools import partial

import streamlit as st

from analysis.errors import InputError
from daq.bench.files import load_bench
from daq.bench.rigs import RIGS
from daq.display.series import progress, rows_of_dry_run, rows_of_series, total_time
from daq.procedures import series as procedure
from daq.procedures.rig import rig_of
from daq.procedures.workbench import Workbench
from daq.store.live import is_logging
from daq.store.records import Run
from daq.store.series import Series, read_series
from dashboard import session
from dashboard.setup import service
from dashboard.widgets.forms import Form, button, parse_number, show_outcome, with_unit
from dashboard.widgets.tables import table
from dashboard.widgets.text import plain, voice

_PLAN = "series-plan"


def show_progress(workbench: Workbench, run: Run | None, *, scripted: bool) -> None:
    """Above the rig's own buttons, while a series needs watching, and for the rest of its run."""
    series = read_series(workbench.store)
    if series is not None and (not series.over or series.safe == "pending" or _is_of(run, series)):
        with st.container(border=True, gap="small"):
            _status(workbench, series)
            if not scripted and not session.is_shared():
                _buttons(workbench, series)
    show_outcome("series")
    for finding in rig_of(workbench.bench).findings(workbench, run) if run else []:
        st.warning(plain(finding), icon=":material/air:")


def _is_of(run: Run | None, series: Series) -> bool:
    return run is not None and run.time <= series.step_began


def _status(workbench: Workbench, series: Series) -> None:
    headline, *details = progress(series, voice(), logging=is_logging(workbench.store))
    st.markdown(f"**{plain(headline)}**  \n{plain(' '.join(details))}")


def _buttons(workbench: Workbench, series: Series) -> None:
    with st.container(horizontal=True, gap="small"):
        for action, phases in procedure.ACTIONS.items():
            if series.phase in phases:
                change = partial(_change, workbench, action, series)
                # Under one name, a double click on Pause does not also press Resume.
                name = "hold" if action in ("pause", "resume") else action
                button(action.capitalize(), f"series-{name}", change, outcome="series")


def _check_bench_file(workbench: Workbench) -> None:
    if (path := service.bench_file()) is not None:
        procedure.check_in_force(workbench, load_bench(path))


def _change(workbench: Workbench, action: str, seen: Series) -> None:
    if action == "resume":
        _check_bench_file(workbench)
    procedure.await_answer(workbench, procedure.change(workbench, action, seen))


def show_planner(workbench: Workbench, *, scripted: bool) -> None:
    series = read_series(workbench.store)
    can_start = (series is None or series.over) and not scripted and not session.is_shared()
    if series is None and not can_start:
        return
    with st.expander("Series"):
        if can_start:
            _plan(workbench, series)
        if series is not None and not (can_start and st.session_state.get(_PLAN)):
            table(rows_of_series(series, voice(), logging=is_logging(workbench.store)), "")
        if session.is_shared():
            st.caption("Only the bench computer can start or change a series.")


def _plan(workbench: Workbench, last: Series | None) -> None:
    listed, units = workbench.bench.series, session.units()
    usual = {"temperature": listed.temperatures, "pressure": listed.pressures}
    if last is not None and not any(usual.values()):
        usual = {name: tuple(step[name] for step in last.steps if name in step) for name in usual}
    with Form("series-steps", (last and last.number, units)).show() as form:
        # The form is drawn afresh after each dry run, so it starts from what was typed.
        typed, trim = st.session_state.get("series-typed", {}), st.session_state.get("series-trim")
        fields = {}
        for name in RIGS[workbench.bench.rig].followers:
            label = with_unit(f"{name.capitalize()}s", name)
            shown = ", ".join(f"{units.from_si(value, name):.7g}" for value in usual[name])
            fields[name] = (
                label,
                form.text(label, typed.get(label, shown), placeholder="in order, with commas"),
            )
        key = form.key("trim")
        st.checkbox("Trim to the bench's own sensor", listed.trim if trim is None else trim, key=key)

        def dry_run() -> None:
            state = st.session_state
            state[_PLAN], state["series-trim"] = None, state[key]
            state["series-typed"] = {label: field() for label, field in fields.values()}
            lists = {name: _numbers(field(), name) for name, (_, field) in fields.items()}
            steps = procedure.steps_of(lists.get("temperature", ()), lists.get("pressure", ()))
            state[_PLAN] = procedure.dry_run_now(workbench, steps, state[key])

        form.submit("Dry run", dry_run, "secondary")
    if (plan := st.session_state.get(_PLAN)) is None:
        show_outcome("series-steps")
        return
    table(rows_of_dry_run(plan, voice()), "")
    st.markdown(plain(total_time(workbench.bench, plan)))
    for note in plan.notes:
        (st.warning if note.severity == "warning" else st.caption)(plain(note))
    button("Start series", "series-start", partial(_start, workbench, plan), outcome="series")


def _numbers(text: str, quantity: str) -> list[float]:
    if re.search(r"\d,\d", text) and re.search(r"[;\s]", text):
        raise InputError("Write decimals with a dot, and a space after each comma, as in 25.5, 30.")
    items = [item for item in re.split(r"[,;]", text) if item.strip()]
    return [parse_number(item, f"{quantity.capitalize()}s", quantity) for item in items]


def _start(workbench: Workbench, plan: procedure.DryRun) -> None:
    _check_bench_file(workbench)
    procedure.await_answer(workbench, procedure.start(workbench, plan.steps, plan.trim))
    st.session_state[_PLAN] = None
