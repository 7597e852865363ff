"""A fit and its points as a file to download."""

import json
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st

from analysis.errors import InputError
from analysis.export.formats import write_points
from analysis.figures.printing import PrintStyle
from analysis.figures.spec import Figure
from analysis.fitting.result import FitResult
from analysis.kinds.fitting import figures_for
from analysis.notices import Voice
from analysis.points import Points
from analysis.report.document import Appendix, write_report
from analysis.report.paper import write_paper
from analysis.units import DisplayUnits
from dashboard.widgets.memory import fingerprint, remembered
from dashboard.widgets.print_style import print_style
from dashboard.widgets.text import plain

# What is offered: its format, and its file's ending.
_OF_POINTS = {
    "Journal table (Word)": ("docx", "docx"),
    "Points and fits (Excel)": ("xlsx", "xlsx"),
    "Journal table (LaTeX)": ("latex", "tex"),
    "ThermoML": ("thermoml", "xml"),
}
_PAPER = {"Everything for a paper (ZIP)": ("paper", "zip")}
_OF_ANY_FIT = {
    "Fit (JSON, in SI)": ("json", "json"),
    "Report (HTML)": ("report", "html"),
    **{f"Figure ({ending.upper()})": ("figure", ending) for ending in ("png", "svg", "pdf")},
    **{f"Figure for print ({ending.upper()})": ("print", ending) for ending in ("pdf", "png", "svg")},
}


def _tag(choice: str) -> str:
    return f"c{zlib.crc32(choice.encode()):08x}"


def _hide_stale_button(key: str, choices: Sequence[str]) -> str:
    """The browser shows a new choice at once, and its file comes later. Save must not give the old one."""
    shown = {_tag(choice): f"input[value={json.dumps(choice, ensure_ascii=False)}]" for choice in choices}
    rules = (f'.st-key-{key}-saving:not(:has({box})) [class*="{tag}"]' for tag, box in shown.items())
    return f"<style>{', '.join(rules)} {{ visibility: hidden; }}</style>"


def show_downloads(
    result: FitResult,
    points: Points | None,
    units: DisplayUnits,
    stem: str,
    key: str,
    *,
    sections: Sequence[Appendix] = (),
    overlay: Sequence[Points] = (),
    methods: Callable[[], Sequence[str]] = list,
) -> None:
    """Only the chosen file is made, and what its format could not hold is said before it is taken."""
    offers = (_OF_POINTS | _PAPER if points else {}) | _OF_ANY_FIT
    if not result.fits[0].model:  # points with no fit
        offers = {name: offer for name, offer in offers.items() if offer[0] != "json"}
    fits = [result] if result.fits[0].model else []
    inputs = id(result), [fingerprint(one) for one in (points, *overlay)], sections
    # The result is kept with them, so that no other result can take its id.
    _, figures = remembered(f"{key}-figures", inputs, lambda: (result, figures_for(result, points, overlay)))
    chosen = {figure.title: figure for figure in figures}
    row = st.container(key=f"{key}-saving", horizontal=True, vertical_alignment="bottom")
    st.html(_hide_stale_button(key, [*offers, *chosen]))
    offer = row.selectbox("Download", list(offers), key=f"{key}-download", width=240)
    format, ending = offers[offer]
    is_figure = format in ("figure", "print")
    title = row.selectbox("Figure", list(chosen), key=f"{key}-drawn", width=240) if is_figure else ""
    style = None
    if format in ("print", "paper"):
        style = print_style(chosen[title] if title else figures[0], units, key)
    name = f"{stem}-{chosen[title].key if title else format}.{ending}"

    def make() -> tuple[FitResult, bytes, list[str]]:
        if title:
            return result, _image(chosen[title], units, ending, style), []
        if format == "json":
            return result, json.dumps(result.to_dict(Voice(units)), indent=1).encode(), []
        sets, notes = [points] if points else [], []
        with TemporaryDirectory() as folder:
            path = Path(folder, f"fit.{ending}")
            if format == "report":
                write_report(path, sets, fits, units=units, sections=sections, overlay=overlay)
            elif format == "paper":
                notes = write_paper(
                    path,
                    sets,
                    fits,
                    units=units,
                    style=style,
                    methods=methods(),
                    sections=sections,
                    overlay=overlay,
                )
            else:
                notes = write_points(
                    sets, path, format, fits=fits, units=units, methods=methods(), overlay=overlay
                )
            return result, path.read_bytes(), notes

    # While a new layout is drawn, the button must not offer the old one.
    place = row.empty() if style else row
    try:
        with st.spinner("Writing the file…"):
            _, content, notes = remembered(f"{key}-file", (inputs, units, name, format, style), make)
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
        return
    place.download_button(
        "Save",
        content,
        name,
        on_click="ignore",
        icon=":material/download:",
        key=f"{key}-save-{_tag(offer)}-{_tag(title)}",
    )
    if format == "print" and style:
        st.image(
            remembered(
                f"{key}-preview",
                (inputs, units, title, style),
                lambda: _image(chosen[title], units, "png", style),
            ),
            width=400 * style.columns,
        )
    for note in notes:
        st.caption(plain(note))


def _image(figure: Figure, units: DisplayUnits, ending: str, style: PrintStyle | None) -> bytes:
    from analysis.figures.images import render_image  # slow to load, and seldom needed
    from analysis.figures.print_images import render_for_print

    return render_for_print(figure, units, ending, style) if style else render_image([figure], units, ending)
