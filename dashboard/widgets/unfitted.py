"""Points on a page without a fit: there is none for their kind, it was refused, or it is not ready."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from analysis.fitting.result import FitResult
from analysis.kinds.fitting import figures_for, unfitted
from analysis.points import Points
from dashboard import session
from dashboard.widgets.chart import chart
from dashboard.widgets.memory import fingerprint, remembered


def show_unfitted(
    kind: str, points: Points, key: str, *, overlay: Sequence[Points] = (), brief: bool = False
) -> tuple[FitResult, int | None]:
    """Gives the points in the shape of a result, and a point's id on the run that a click on it causes."""
    drawn = _by_mass(points)
    inputs = kind, fingerprint(points), repr(points.constants)
    result = remembered(f"{key}-unfitted", inputs, lambda: unfitted(kind, drawn))
    system, clicked = "-".join([key, "unfitted", *points.components]), None
    figures = {figure.title: figure for figure in figures_for(result, drawn, overlay)}
    shown = list(figures)[:2]
    if brief:
        choice = f"{key}-unfitted-figure-{shown[0]}"
        shown = [st.selectbox("Figure", list(figures), key=choice, label_visibility="collapsed", width=260)]
    for column, title in zip(st.columns(len(shown)), shown, strict=True):
        with column:
            figure = replace(figures[title], key=f"{system}-{figures[title].key}")
            clicked = chart(figure, session.units(), height=320 if brief else 430, selectable=True) or clicked
    return result, clicked


def _by_mass(points: Points) -> Points:
    """Points that were weighed out by mass are drawn so. Only a fit needs their mole fractions."""
    if not np.isfinite(points["w1"]).all() or points.of_kind("vle", "density").any():
        return points
    kept = {name: v for name, v in points.columns.items() if name.removeprefix("u_") not in ("x1", "y1")}
    return replace(points, columns=kept)
