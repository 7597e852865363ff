"""The densitometer's actions: adding a mixture and measuring it."""

import streamlit as st

from daq.procedures import measuring
from daq.procedures.workbench import Workbench
from daq.store.records import Run
from dashboard.bench.panels import Panel
from dashboard.widgets.samples import add_mixture, sample_queue


def main_action(workbench: Workbench, run: Run) -> None:
    with st.container():
        sample_queue(workbench, measuring.pending(workbench), main=True)
    with st.expander("Add a mixture", expanded=True):
        add_mixture(workbench, "mixture")


PANEL = Panel(main_action, makes_marks=False)
