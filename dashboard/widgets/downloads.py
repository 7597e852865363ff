"""A fit and its points as a file to download."""

import json
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st

from analysis.errors import InputError
from analysis.export.formats import write_points
from analysis.fitting.result import FitResult
from analysis.kinds.fitting import figures_for
from analysis.notices import Voice
from analysis.points import Points
from analysis.report.document import Appendix, write_report
from analysis.units import DisplayUnits
from dashboard.widgets.memory import fingerprint, remembered
from dashboard.widgets.text import plain

# What is offered: its format, and its file's ending.
_OF_POINTS = {
    "Journal table (LaTeX)": ("latex", "tex"),
    "Journal table (Word)": ("word", "doc"),
    "Points and fits (Excel)": ("xlsx", "xlsx"),
    "ThermoML": ("thermoml", "xml"),
}
_OF_ANY_FIT = {
    "Fit (JSON, in SI)": ("json", "json"),
    "Report (HTML)": ("report", "html"),
    **{f"Figure ({ending.upper()})": ("figure", ending) for ending in ("png", "svg", "pdf")},
}


def show_downloads(
    result: FitResult,
    points: Points | None,
    units: DisplayUnits,
    stem: str,
    key: str,
    *,
    sections: Sequence[Appendix] = (),
    overlay: Sequence[Points] = (),
) -> None:
    """Only the chosen file is made, and what its format could not hold is said before it is taken."""
    offers = (_OF_POINTS if points else {}) | _OF_ANY_FIT
    inputs = id(result), [fingerprint(one) for one in (points, *overlay)], sections
    # The result is kept with them, so that no other result can take its id.
    _, figures = remembered(f"{key}-figures", inputs, lambda: (result, figures_for(result, points, overlay)))
    row = st.container(horizontal=True, vertical_alignment="bottom")
    format, ending = offers[row.selectbox("Download", list(offers), key=f"{key}-download", width=240)]
    chosen = {figure.title: figure for figure in figures}
    title = row.selectbox("Figure", list(chosen), key=f"{key}-drawn", width=240) if format == "figure" else ""
    name = f"{stem}-{chosen[title].key if title else format}.{ending}"

    def make() -> tuple[FitResult, bytes, list[str]]:
        if title:
            from analysis.figures.images import render_image  # slow to load, and seldom needed

            return result, render_image([chosen[title]], units, ending), []
        if format == "json":
            return result, json.dumps(result.to_dict(Voice(units)), indent=1).encode(), []
        sets, notes = [points] if points else [], []
        with TemporaryDirectory() as folder:
            path = Path(folder, f"fit.{ending}")
            if format == "report":
                write_report(path, sets, [result], units=units, sections=sections, overlay=overlay)
            else:
                notes = write_points(sets, path, format, fits=[result], units=units)
            return result, path.read_bytes(), notes

    try:
        with st.spinner("Writing the file…"):
            _, content, notes = remembered(f"{key}-file", (inputs, units, name), make)
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
        return
    row.download_button(
        "Save", content, name, on_click="ignore", icon=":material/download:", key=f"{key}-save"
    )
    for note in notes:
        st.caption(plain(note))
