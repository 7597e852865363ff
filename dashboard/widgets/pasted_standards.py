"""The form for composition standards that are pasted from a spreadsheet."""

import streamlit as st

from daq.procedures import samples
from daq.procedures.pasted_standards import add_pasted
from daq.procedures.workbench import Workbench
from daq.store.records import Run
from dashboard import session
from dashboard.widgets.forms import Form, as_label, show_outcome

_HELP = (
    "A header row may name other things: w1 for mass fractions, u(x1), or another unit, as in rho/(kg/m3)."
)


def paste_standards(workbench: Workbench, run: Run) -> None:
    quantity = samples.measured_quantity(workbench)
    unit = session.units().unit(quantity)
    label = f"Mole fraction of {run.components[0]}, then {quantity.replace('_', ' ')}" + (
        f" in {unit}" if unit else ""
    )
    with (
        st.expander("Paste measured standards"),
        Form("paste-standards", run.id).show(enter_submits=False) as form,
    ):
        key = form.key("rows", quantity)
        st.text_area(
            as_label(label),
            key=key,
            height=160,
            help=_HELP,
            placeholder="Two columns copied from a spreadsheet",
        )
        T = form.number("Measured at", "temperature", workbench.bench.densitometer.temperature)
        form.submit("Add these standards", lambda: add_pasted(workbench, st.session_state[key], unit, T()))
    show_outcome("paste-standards")
