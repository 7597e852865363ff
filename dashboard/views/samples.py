"""The Samples page: everything that goes through the densitometer, and its water and air checks."""

import streamlit as st

from analysis.units import STANDARD_ATMOSPHERE
from daq.display.figures import fluid_check_figure
from daq.display.status import local_time
from daq.procedures import fluids, measuring, samples
from daq.procedures.rig import rig_of
from daq.procedures.workbench import Workbench
from daq.store.records import Sample
from dashboard import session
from dashboard.widgets.chart import chart
from dashboard.widgets.forms import Form, button, show_outcome, with_unit
from dashboard.widgets.samples import add_mixture, describe_sample, sample_queue
from dashboard.widgets.tables import table


def show() -> None:
    workbench = session.workbench()
    left, right = st.columns([2, 3])
    with left:
        st.subheader("To measure", anchor=False)
        with st.container():
            sample_queue(workbench, waiting := measuring.pending(workbench), main=True)
            if not waiting:
                st.caption("No sample is waiting.")
        if session.can_change():
            _add(workbench)
    with right:
        _checks(workbench)
        st.subheader("All samples", anchor=False)
        table([_row(sample) for sample in reversed(Sample.where(workbench.store))], "No samples yet.")


def _add(workbench: Workbench) -> None:
    if rig_of(workbench.bench).has_loadings:
        button(
            "Add the cell's contents",
            "add-cell",
            lambda: f"Added {describe_sample(samples.add_cell_contents(workbench))}.",
        )
    else:
        with st.expander("Add a mixture, for excess volumes"):
            add_mixture(workbench, "mixture")
        _again(workbench)
    with st.expander("Add a water or air check"), Form("check").show() as form:
        T = form.number("Temperature", "temperature", workbench.bench.densitometer.temperature)
        P = form.number("Room pressure", "pressure", STANDARD_ATMOSPHERE)
        humidity = form.number("Relative humidity in the tube / %, for air", value=0.0)
        with st.container(horizontal=True):
            form.submit("Add water", lambda: samples.add_check(workbench, "water", T(), P()), "secondary")
            form.submit(
                "Add air",
                lambda: samples.add_check(workbench, "air", T(), P(), humidity() / 100),
                "secondary",
            )
    show_outcome("check")


def _again(workbench: Workbench) -> None:
    mixtures = {s.id: describe_sample(s) for s in reversed(Sample.where(workbench.store, role="mixture"))}
    with st.expander("Measure a mixture at another temperature"):
        chosen = st.selectbox("Mixture", list(mixtures), format_func=mixtures.__getitem__, key="again-choice")
        if chosen is not None:
            with Form("again").show() as form:
                T = form.number("New temperature", "temperature")
                form.submit(
                    "Add", lambda: f"Added {describe_sample(samples.add_again(workbench, chosen, T()))}."
                )
    show_outcome("again")


def _checks(workbench: Workbench) -> None:
    st.subheader("Water and air checks", anchor=False)
    units, tolerance = session.units(), workbench.bench.densitometer.check_tolerance
    if not (checks := fluids.fluid_checks(workbench)):
        st.caption("None yet. Add a water check before a run, to see that the tube is clean and adjusted.")
        return
    if not checks[-1].passed:
        st.error(
            "The last check failed. Clean and dry the tube, look for a bubble, or adjust it.",
            icon=":material/error:",
        )
    rows = [
        {
            "Time": local_time(check.sample.time),
            "Fluid": check.sample.role,
            "Result": "✔ pass" if check.passed else "✕ fail",
            with_unit("Measured", "density"): units.number(check.measured, "density", tolerance),
            with_unit("Reference", "density"): units.number(check.reference, "density", tolerance),
        }
        for check in reversed(checks)
    ]
    table(rows, "")
    chart(fluid_check_figure(checks, tolerance, simulated=workbench.setup.simulated), units, height=240)


def _row(sample: Sample) -> dict[str, object]:
    reading = sample.reading
    return {
        "Sample": describe_sample(sample),
        "Reading": ""
        if reading is None
        else session.units().text(reading.value, reading.quantity, reading.uncertainty),
        "Point": str(sample.point or ""),
        "Set aside": sample.discarded,
        "Added": local_time(sample.time),
    }
