"""Every calibration made, and applying one to old points."""

from datetime import datetime, time
from functools import partial

import streamlit as st

from analysis.points import VARIABLES
from daq.display.equations import equation_of
from daq.display.figures import calibration_figures
from daq.display.status import local_time
from daq.procedures import calibrations, recalibration, sensors
from daq.procedures.derivation import in_force
from daq.procedures.recalibration import Move
from daq.procedures.workbench import Workbench
from daq.store.records import Calibration, Recalibration
from daq.transfer.provenance import calibration_row
from dashboard import session
from dashboard.widgets.chart import chart
from dashboard.widgets.clicks import asking_button
from dashboard.widgets.forms import button, perform_if_asked, show_outcome
from dashboard.widgets.sensors import show_answers
from dashboard.widgets.tables import table
from dashboard.widgets.text import counted, plain, say


def show_calibration(calibration: Calibration, key: str) -> None:
    curve, simulated = calibrations.curve_of(calibration), session.workbench().setup.simulated
    figures = calibration_figures(
        curve, calibration.basis, key=f"{key}-{calibration.id}", simulated=simulated
    )
    for column, figure in zip(st.columns(2), figures, strict=True):
        with column:
            chart(figure, session.units(), height=260)
    st.caption(plain(equation_of(curve, calibration.basis, session.units())))


def show_versions(workbench: Workbench) -> None:
    store = workbench.store
    made = {calibration.id: calibration for calibration in reversed(Calibration.where(store))}
    current = set(in_force(store).values())

    def row(one: Calibration) -> dict[str, object]:
        state = "replaced" if sensors.holds(store, one) else "of another sensor"
        state = "in force" if one.id in current else "withdrawn" if one.withdrawn else state
        sensor = sensors.name_of(sensors.sensor_at(store, sensors.channel_of(one), one.time))
        return calibration_row(one, session.units()) | {"Sensor": sensor, "State": state}

    table([row(one) for one in made.values()], "No calibration has been made yet.")
    if not made:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.selectbox(
            "Calibration", list(made), format_func=lambda n: made[n].label, key=f"version-{len(made)}"
        )
        day = st.date_input("Old points since", None, key="apply-since", format="YYYY-MM-DD", width=180)
        if chosen in current:
            button("Withdraw it", f"withdraw-{chosen}", partial(calibrations.withdraw, workbench, chosen))
    show_calibration(made[chosen], "version")
    since = datetime.combine(day, time.min).timestamp() if day else 0.0

    def apply() -> str:
        applied = recalibration.apply(workbench, chosen, since)
        return f"Recomputed {counted(len(applied.previous), 'point')} from the raw readings."

    moves = recalibration.preview(workbench, chosen, since)
    if any(move.is_recomputed for move in moves) and perform_if_asked(f"apply-{chosen}", "applied", apply):
        moves = recalibration.preview(workbench, chosen, since)
    st.markdown("**What applying it to old points would move**")
    table(
        [row for move in moves for row in _rows(move)], "Nothing: every point it applies to already uses it."
    )
    if (count := sum(move.is_recomputed for move in moves)) and session.can_change():
        asking_button(f"Apply to {counted(count, 'old point')}", f"apply-{chosen}")
    show_outcome("applied")
    show_answers(workbench)
    for applied in reversed(Recalibration.where(store, undone=None)):
        with st.container(horizontal=True, vertical_alignment="center"):
            label = made[applied.calibration].label
            moved = counted(len(applied.previous), "point")
            st.markdown(plain(f"{local_time(applied.time)}: {label} applied to {moved}."))
            button(
                "Undo",
                f"undo-{applied.id}",
                partial(recalibration.undo, workbench, applied.id),
                outcome="applied",
            )


def _rows(move: Move) -> list[dict[str, object]]:
    units, number = session.units(), move.point.id
    rows = []
    for name, (before, after) in move.changes.items():
        quantity, digits = VARIABLES[name], abs(after - before)
        change = f"{'+' if after > before else ''}{units.difference(after - before, quantity)}"
        values = {
            "Before": units.number(before, quantity, digits),
            "After": units.number(after, quantity, digits),
        }
        rows.append({"Point": number, "Variable": name, **values, "Change": change})
    stays = f"stays{', flagged' if move.flagged else ''}: {say(move.refusal)}" if move.refusal else "none"
    return rows or [{"Point": number, "Variable": "", "Before": "", "After": "", "Change": stays}]
