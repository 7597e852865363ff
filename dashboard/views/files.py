"""The Files page: read, fit and export an old spreadsheet or a published table, with no instruments."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import streamlit as st

from analysis.components import split_names
from analysis.errors import InputError
from analysis.files import ReadOptions, preview
from analysis.files.columns import read_pairs
from analysis.files.preview import Preview
from analysis.kinds import KINDS, PAIR_KINDS
from analysis.kinds.fitting import fit
from analysis.points import Points
from analysis.points.pairs import Pairs
from analysis.points.sets import describe, kinds_of, with_kinds
from analysis.report.tables import data_rows
from analysis.units import DisplayUnits
from dashboard.widgets.downloads import show_downloads
from dashboard.widgets.file_options import choose_column, column_options, layout_options
from dashboard.widgets.fit_panel import show_comparison, show_fit
from dashboard.widgets.forms import no_traceback, perform, show_outcome
from dashboard.widgets.memory import fingerprint, remembered
from dashboard.widgets.model_choice import model_choice
from dashboard.widgets.tables import table
from dashboard.widgets.text import READING_SECTION, plain

_EMPTY = (
    "Upload a table of measurements to fit it: CSV, text, Excel or ThermoML. Headers such as T/K, P (bar), "
    "x1, y1 and rho/(g/cm3) are understood; for any other file you can say what the columns hold."
)
_POINTS_SHOWN = 500


@dataclass(frozen=True)
class _Upload:
    """The readers take paths. The folder goes when the session lets go of this."""

    id: str
    path: Path
    folder: TemporaryDirectory[str]


def show(units: DisplayUnits, on_import: Callable[[list[Points]], str] | None) -> None:
    with no_traceback():
        left, middle, right = st.columns([4, 3, 4])
        data_file = _upload(left.file_uploader("Data file", key="files-data"), "data")
        if data_file is None:
            st.info(plain(_EMPTY), icon=":material/upload_file:")
            return
        key = f"files-{data_file.id}"
        with middle:
            typed = st.text_input(
                "Components",
                placeholder="such as CO2 + DMF",
                help="x1 counts the first.",
                key=f"{key}-components",
            )
            kind = st.selectbox(
                "Kind of data",
                list(KINDS),
                None,
                lambda name: KINDS[name].title,
                placeholder="as the file shows",
                key=f"{key}-kind",
            )
        label = "Your own constants (optional, TOML)"
        constants = _upload(right.file_uploader(label, "toml", key="files-constants"), "constants")
        names = split_names(typed) if typed.strip() else []
        data = _read(data_file, kind, names, key)
        if isinstance(data, list):
            _fit(*_choose_set(data, kind, units, on_import, key), data_file, constants, names, units)
        elif data is not None and kind is not None:
            _fit(data, kind, data_file, constants, names, units)


def _upload(uploaded: Any, role: str) -> _Upload | None:
    def save() -> _Upload:
        folder = TemporaryDirectory(prefix="tieline-", ignore_cleanup_errors=True)
        path = Path(
            folder.name, re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", uploaded.name)[-80:].strip(". ") or role
        )
        path.write_bytes(uploaded.getvalue())
        return _Upload(uploaded.file_id, path, folder)

    return remembered(f"files-{role}", uploaded and uploaded.file_id, lambda: uploaded and save())


def _read(file: _Upload, kind: str | None, names: Sequence[str], key: str) -> list[Points] | Pairs | None:
    """Shows the file and the reader's options. The widgets for columns depend on those for the layout."""
    in_pairs = kind in PAIR_KINDS

    def look(stage: str, options: ReadOptions) -> Preview:
        chosen = None if in_pairs else kind
        return remembered(
            f"files-{stage}",
            (file.id, options, chosen, names),
            lambda: preview(file.path, options, kind=chosen, components=names),
        )

    problem = st.container()
    shown, options = look("plain", ReadOptions()), ReadOptions()
    try:
        if shown.format in ("text", "workbook"):
            # Once open it stays so, or it would close under the user at the moment the file reads.
            opened = st.session_state[f"{key}-open"] = st.session_state.get(f"{key}-open") or bool(
                shown.error
            )
            with st.expander(READING_SECTION, expanded=opened):
                cells, meanings = st.container(), st.container()
                options = layout_options(shown.sheets, key)
                shown = look("layout", options) if options != ReadOptions() else shown
                with cells:
                    table([_file_row(*row, shown) for row in shown.rows.items()], "No cells could be read.")
                if kind != "calibration":
                    with meanings:
                        layout, options = options, column_options(options, shown.columns, kind, key)
                    shown = look("columns", options) if options != layout else shown
        if in_pairs:
            return _pairs(file, options, shown, kind == "calibration", key)
        if shown.error:
            raise InputError(shown.error)
    except InputError as error:
        problem.error(plain(error), icon=":material/error:")
        return None
    return shown.sets


def _file_row(number: int, cells: Sequence[str], shown: Preview) -> dict[str, str]:
    width = max(map(len, shown.rows.values()))
    return {"row": str(number)} | {str(i + 1): cells[i] if i < len(cells) else "" for i in range(width)}


def _pairs(file: _Upload, options: ReadOptions, shown: Preview, calibration: bool, key: str) -> Pairs | None:
    columns: list[str] = []
    if calibration:
        if not shown.columns:
            raise InputError(shown.error or "A calibration is read from a table. Upload a CSV or Excel file.")
        for label, place in zip(("x: the known values", "y: the readings"), st.columns(3), strict=False):
            with place:
                columns += filter(None, [choose_column(label, shown.columns, key, "choose a column")])
        if len(columns) < 2:
            st.info("Choose the calibration's two columns.", icon=":material/info:")
            return None
    return remembered(
        "files-pairs", (file.id, options, columns), lambda: read_pairs(file.path, options, columns)
    )


def _choose_set(
    sets: list[Points],
    kind: str | None,
    units: DisplayUnits,
    on_import: Callable[[list[Points]], str] | None,
    key: str,
) -> tuple[Points, str]:
    row, below, index = st.container(horizontal=True, vertical_alignment="bottom"), st.container(), 0
    titles = [f"{number}. {describe(points)}" for number, points in enumerate(sets, start=1)]
    if len(sets) > 1:
        index = titles.index(row.selectbox(f"The file holds {len(sets)} sets", titles, key=f"{key}-set"))
    else:
        row.markdown(f"Read **{plain(describe(sets[0]))}**.")
    points = sets[index]
    with row.popover("Points as read"):
        table(data_rows(points.take(range(min(len(points), _POINTS_SHOWN))), units), "")
        for text in filter(None, (points.citation, *points.notes)):
            st.caption(plain(text))
        if len(points) > _POINTS_SHOWN:
            st.caption(f"These are the first {_POINTS_SHOWN} of {len(points)}.")
    label = "Import" if len(sets) == 1 else f"Import all {len(sets)} sets"
    if on_import is not None:
        row.button(
            label, key="files-import", on_click=perform, args=(f"{key}-import", lambda: on_import(sets))
        )
        with below:
            show_outcome(f"{key}-import")
    return points, kind or kinds_of(with_kinds(points))[0]


def _fit(
    data: Points | Pairs,
    kind: str,
    file: _Upload,
    constants: _Upload | None,
    names: Sequence[str],
    units: DisplayUnits,
) -> None:
    options, points = model_choice(kind, "files"), data if isinstance(data, Points) else None
    if points is not None:
        options |= {"components": names or None, "constants": constants and constants.path}
    elif names or constants:
        st.caption(f"{KINDS[kind].title} fits use no components and no constants.")
    try:
        with st.spinner("Fitting…"):
            result = remembered(
                "files-fit", (kind, fingerprint(data), options), lambda: fit(kind, data, **options)
            )
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
        return
    show_fit(result, units, "files", excluded=points)
    show_comparison(kind, data, options, units, "files")
    show_downloads(result, points, units, file.path.stem, "files")
