"""The boxes that lay a figure out for a journal."""

import streamlit as st

from analysis.figures.display import axis_title
from analysis.figures.printing import WIDTHS, PrintStyle, axis_name
from analysis.figures.spec import Figure
from analysis.units import DisplayUnits
from dashboard.widgets.text import plain

_WIDTHS = {1: "one column", 2: "two columns"}


def print_style(figure: Figure, units: DisplayUnits, key: str) -> PrintStyle:
    """The ranges are asked for this figure's axes, and hold for every figure that has such an axis."""
    row, ranges = st.container(horizontal=True, vertical_alignment="bottom"), {}
    columns = row.selectbox(
        "Width", list(WIDTHS), format_func=_WIDTHS.__getitem__, key=f"{key}-width", width=150
    )
    for axis in (figure.x, figure.y):
        title = axis_title(axis, units)  # in the key too, so that a number never outlives its unit
        low, high = (
            row.number_input(
                label, value=None, format="%g", placeholder="automatic", key=f"{key}-{end}-{title}", width=150
            )
            for end, label in (("low", f"{plain(title)} from"), ("high", "to"))
        )
        if low is not None or high is not None:
            start, stop = (
                None if end is None else units.to_si(end, axis.quantity, difference=axis.difference)
                for end in (low, high)
            )
            ranges[axis_name(axis)] = (start, stop)
    return PrintStyle(columns or 1, row.checkbox("Monochrome", key=f"{key}-monochrome"), ranges)
