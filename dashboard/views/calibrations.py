"""The Calibrations page: making each kind, with its curve shown before it is put in force."""

import re
from collections.abc import Callable
from datetime import datetime, time

import streamlit as st

from analysis.errors import InputError
from analysis.notices import Notice
from analysis.quantities import parse_unit
from analysis.units import FACTORS
from daq.display.equations import equation_of
from daq.display.figures import calibration_figures
from daq.procedures import calibrations, fluids
from daq.procedures.calibrations import Draft
from daq.procedures.rig import rig_of
from daq.procedures.runs import current_run, is_pure
from daq.procedures.workbench import Workbench
from daq.store.live import read_live
from dashboard import session
from dashboard.widgets.calibration_versions import show_versions
from dashboard.widgets.chart import chart
from dashboard.widgets.clicks import asking_button
from dashboard.widgets.forms import (
    as_label,
    no_traceback,
    parse_number,
    perform_if_asked,
    show_outcome,
    with_unit,
)
from dashboard.widgets.pasted_standards import paste_standards
from dashboard.widgets.samples import add_mixture, describe_sample, sample_actions, sample_queue
from dashboard.widgets.sensors import show_ambient, show_other_answer
from dashboard.widgets.text import plain


def show() -> None:
    workbench = session.workbench()
    bench = workbench.bench
    quantities = {channel.quantity for channel in bench.channels.values()}
    parts: dict[str, Callable[[Workbench], None]] = {}
    if not rig_of(bench).has_loadings and not is_pure(workbench):
        parts["Composition"] = _composition
    if "pressure" in quantities:
        parts["Pressure gauge"] = _pressure
    if any(channel.gauge for channel in bench.channels.values()):
        parts["Ambient pressure"] = show_ambient
    if "temperature" in quantities:
        parts["Thermometer"] = _thermometer
    if "density" in bench.channels:
        parts["Vibrating tube"] = _tube
    parts = (parts if session.can_change() else {}) | {"Versions and old points": show_versions}
    for tab, part in zip(st.tabs(list(parts)), parts.values(), strict=True):
        with tab, no_traceback():
            part(workbench)


def _composition(workbench: Workbench) -> None:
    if (run := current_run(workbench)) is None:
        st.info("Name the two components on the Bench page first.")
        return
    left, right = st.columns([2, 3])
    with left:
        st.markdown(f"**Standards of {plain(run.system)}**")
        standards = calibrations.standards(workbench, run)
        with st.container():
            sample_queue(
                workbench,
                [standard for standard in standards if standard.reading is None],
                name="standard-queue",
            )
        with st.expander("Add a standard", expanded=True):
            add_mixture(workbench, "standard")
        paste_standards(workbench, run)
        measured = {standard.id: standard for standard in standards if standard.reading is not None}
        texts = {number: describe_sample(standard) for number, standard in measured.items()}
        chosen = st.selectbox(
            "Measure a standard again, or set it aside", list(texts), None, texts.__getitem__, key="redo"
        )
        if chosen in measured:
            sample_actions(workbench, measured[chosen], name="standard")
        show_outcome("standard")
    with right:
        degree = _degree("composition", 2)
        _offer("composition", workbench, lambda: calibrations.draft_composition(workbench, run, degree))


def _pressure(workbench: Workbench) -> None:
    with st.container():
        show_other_answer(workbench)
    left, right = st.columns([2, 3])
    with left:
        channel = _channel(workbench, "pressure")
        unit = session.units().pressure
        scale = "absolute"
        if workbench.bench.channels[channel].gauge:
            scale = st.radio("Both columns are", ["gauge", "absolute"], key="pressure-scale", horizontal=True)
        _raw_reading(channel, gauge=scale == "gauge")
        text = _pairs_area("pressure", f"Tieline's reading and the reference, both {scale}, in {unit}")
        u_reference = _reference_uncertainty("pressure")
    with right:
        degree = _degree("pressure", 1)

        def draft() -> Draft:
            read, reference = _pairs(text, (unit, "pressure"), (unit, "pressure"))
            return calibrations.draft_pressure(
                channel, read, reference, degree, u_reference(), gauge=scale == "gauge"
            )

        _offer("pressure", workbench, draft)


def _thermometer(workbench: Workbench) -> None:
    left, right = st.columns([2, 3])
    with left:
        channel, unit = _channel(workbench, "temperature"), session.units().temperature
        in_ohms = (
            st.radio("First column", ["Tieline's reading", "Resistance"], key="rtd-ohms", horizontal=True)
            == "Resistance"
        )
        first = ("ohm", "resistance") if in_ohms else (unit, "temperature")
        _raw_reading(channel)
        text = _pairs_area("rtd", f"The platinum sensor in {first[0]}, and the reference in {unit}")
        u_reference = _reference_uncertainty("temperature")
    with right:

        def draft() -> Draft:
            read, reference = _pairs(text, first, (unit, "temperature"))
            return calibrations.draft_rtd(workbench, channel, read, reference, u_reference(), in_ohms=in_ohms)

        _offer("rtd", workbench, draft)


def _tube(workbench: Workbench) -> None:
    left, right = st.columns([2, 3])
    with left:
        units = session.units()
        usual = f"{units.from_si(workbench.bench.densitometer.temperature, 'temperature'):.6g}"
        typed_T = st.text_input(
            with_unit("Tube temperature", "temperature"), usual, key=f"tube-T-{units.temperature}"
        )
        period_unit = st.selectbox("Period unit", list(FACTORS["period"]), 2, key="tube-unit")
        text = _pairs_area("tube", f"Period in {period_unit} and known density in {units.density}")
        u_reference = _reference_uncertainty("density")
        T = parse_number(typed_T, "Tube temperature", "temperature")
        water, air = (
            fluids.reference_density(fluid, T, fluids.DRY_AT_SEA_LEVEL) for fluid in ("water", "air")
        )
        water_text, air_text = (units.number(rho, "density", 0.01) for rho in (water, air))
        st.caption(
            f"At this temperature and 1 atm, water is {water_text} and dry air {air_text} {units.density}."
        )
    with right:

        def draft() -> Draft:
            periods, densities = _pairs(text, (period_unit, "period"), (units.density, "density"))
            return calibrations.draft_tube(workbench, periods, densities, T, u_reference())

        _offer("tube", workbench, draft)


def _channel(workbench: Workbench, quantity: str) -> str:
    names = [name for name, channel in workbench.bench.channels.items() if channel.quantity == quantity]
    name = str(st.selectbox("Channel", names, key=f"calibrated-{quantity}"))
    label = workbench.bench.channels[name].sensor
    st.caption(plain(Notice("sensors.labelled", label=label) if label else Notice("sensors.unlabelled")))
    return name


@st.fragment(run_every=2)
def _raw_reading(name: str, *, gauge: bool = False) -> None:
    """The Bench page shows calibrated values, and a new curve must not be made from those."""
    workbench = session.workbench()
    live = read_live(workbench.store)
    if workbench.bench.is_manual(name) or live is None or name not in live.channels:
        return
    if live.is_current(workbench.bench, name):
        read = workbench.at_instant(name, live.time)
        value = read.value - (read.ambient.value if gauge and read.ambient else 0.0)
        shown = session.units().text(value, read.quantity)
        st.caption(plain(f"Tieline's reading, before any calibration: {shown}{' gauge' if gauge else ''}"))


def _degree(name: str, usual: int) -> int:
    return int(st.number_input("Degree of the polynomial", 1, 6, usual, key=f"degree-{name}", width=200))


def _pairs_area(name: str, label: str) -> str:
    hint = "Type one pair on each line, or paste two columns. Ctrl+Enter shows the curve."
    # The label names the units, so pairs typed in other units are never read in these.
    return st.text_area(as_label(label), key=f"pairs-{name}-{label}", height=200, placeholder=hint)


def _reference_uncertainty(quantity: str) -> Callable[[], float]:
    label = "Standard uncertainty of the reference"
    text = st.text_input(with_unit(label, quantity), key=f"u-{quantity}-{session.units().unit(quantity)}")

    def read() -> float:
        if not text.strip():
            raise InputError(
                "Give the standard uncertainty of the reference. It adds to that of every point."
            )
        return abs(parse_number(text, label, quantity, difference=True))

    return read


def _pairs(text: str, first: tuple[str, str], second: tuple[str, str]) -> tuple[list[float], list[float]]:
    """Two columns in SI, each given its (unit, quantity)."""
    rows = []
    for number, line in enumerate(text.splitlines(), 1):
        cells = re.split(r",?\s+|\s*;\s*", line.strip()) if line.strip() else []
        if len(cells) not in (0, 2):
            raise InputError(f"Line {number} needs two numbers with a space between them.")
        rows += [[parse_number(cell, f"Line {number}") for cell in cells]] if cells else []
    if not rows:
        raise InputError("Type or paste the pairs, and the curve appears here.")
    return [parse_unit(*first).to_si(row[0]) for row in rows], [
        parse_unit(*second).to_si(row[1]) for row in rows
    ]


def _offer(name: str, workbench: Workbench, make: Callable[[], Draft]) -> None:
    try:
        draft = make()
    except InputError as reason:
        st.info(plain(reason), icon=":material/info:")
        return
    with st.container():
        for caution in calibrations.cautions(draft) + calibrations.bench_cautions(workbench, draft):
            st.warning(plain(caution), icon=":material/warning:")
    figures = calibration_figures(
        draft.curve, draft.basis, key=f"draft-{name}", simulated=workbench.setup.simulated
    )
    for column, figure in zip(st.columns(2), figures, strict=True):
        with column:
            chart(figure, session.units(), height=300)
    st.caption(plain(equation_of(draft.curve, draft.basis, session.units())))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        due = st.date_input("Due again on", None, key=f"due-{name}", format="YYYY-MM-DD", width=160)
        note = st.text_input("Note", key=f"note-{name}")

    def save() -> str:
        end_of_day = datetime.combine(due, time.max).timestamp() if due else None
        return (
            f"The {calibrations.save(workbench, draft, end_of_day, note).label} is in force for new points."
        )

    asking_button("Put in force", key := f"save-{name}")
    perform_if_asked(key, key, save)
    show_outcome(key)
