"""The predicted curve that stands on the Bench page before a series has points of its own."""

import math
from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from analysis.components import Component, resolve_pair
from analysis.errors import InputError
from analysis.fits.prediction import Prediction, predict_vle
from analysis.kinds.predicted import prediction_figures
from analysis.notices import Notice
from analysis.points import VARIABLES
from analysis.units import STANDARD_ATMOSPHERE
from daq.procedures.runs import constants_of
from daq.procedures.workbench import Workbench
from daq.store.live import read_live
from daq.store.records import Run
from dashboard import session
from dashboard.refits import in_background
from dashboard.widgets.chart import chart
from dashboard.widgets.forms import parse_number, with_unit
from dashboard.widgets.text import plain

# By kind of point: what the rig holds, and its value until the channel has a reading.
_HELD = {"vle": ("P", STANDARD_ATMOSPHERE), "bubble": ("T", 298.15)}


def show_prediction(workbench: Workbench, run: Run) -> bool:
    """Whether there is one to show. Most of a view cell's mixtures hold a gas, and have none."""
    if run.kind not in _HELD or len(run.components) != 2:
        return False
    held, constants = _HELD[run.kind][0], constants_of(workbench.store)
    units, quantity, key = session.units(), VARIABLES[held], f"predict-{run.id}"
    field = f"{key}-{units.unit(quantity)}"
    # The reading is taken once, so that its noise does not redraw the curve.
    first = st.session_state.setdefault(key, _present(workbench, run))
    typed, prediction, problem = st.session_state.get(field), None, None
    try:
        level = parse_number(typed, "Predict at", quantity) if typed else first
        if held == "T" and not typed and _has_a_gas(resolve_pair(run.components, constants), level):
            return False
        request = "prediction", tuple(run.components), held, level, repr(constants)
        prediction = in_background(request, lambda: _predicted(run, held, level, constants))
    except InputError as error:
        if run.kind != "vle" and not typed:
            return False
        problem = Notice("bench-page.no-prediction", reason=error)
    st.text_input(
        with_unit("Predict at", quantity), key=field, placeholder=units.number(first, quantity), width=200
    )
    if problem:
        st.caption(plain(problem))
    if prediction is None:
        return False
    figure = prediction_figures(prediction)[0]
    chart(replace(figure, key=f"{key}-{figure.key}"), units)
    suggested = [f"{x1:g}" for x1 in prediction.suggested]
    st.info(plain(Notice("bench-page.predicted", suggested=suggested)), icon=":material/insights:")
    for warning in prediction.warnings:
        st.caption(plain(warning))
    return True


def _has_a_gas(pair: Sequence[Component], T: float) -> bool:
    return any(0.8 * (component.get("Tc") or math.inf) < T for component in pair)


def _predicted(run: Run, held: str, level: float, constants: dict[str, object] | None) -> Prediction:
    T, P = (level, None) if held == "T" else (None, level)
    return predict_vle(run.components, T=T, P=P, constants=constants)


def _present(workbench: Workbench, run: Run) -> float:
    (held, usual), live = _HELD[run.kind], read_live(workbench.store)
    state = live.channels.get(VARIABLES[held]) if live else None
    return float(f"{state.value:.4g}") if state and state.value and state.value > 0 else usual
