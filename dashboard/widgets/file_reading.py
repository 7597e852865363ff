"""An uploaded file, read with the corrections made on the page."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from analysis.components.component import Constants
from analysis.errors import InputError
from analysis.files import ReadOptions, preview
from analysis.files.columns import read_pairs
from analysis.files.preview import Preview, PreviewColumn
from analysis.kinds import PAIR_KINDS
from analysis.points import Points
from analysis.points.pairs import Pairs
from analysis.units import DisplayUnits
from dashboard.widgets.file_options import choose_column, layout_options, values_for_all_rows
from dashboard.widgets.file_table import column_choices, show_rows, unticked
from dashboard.widgets.file_upload import Upload
from dashboard.widgets.memory import remembered
from dashboard.widgets.text import READING_SECTION, plain


def read_upload(
    file: Upload, kind: str | None, names: Sequence[str], constants: Constants, units: DisplayUnits, key: str
) -> list[Points] | Pairs | None:
    """Shows the table and the reader's options. The widgets for columns depend on those for the layout."""
    in_pairs = kind in PAIR_KINDS

    def look(stage: str, options: ReadOptions) -> Preview:
        chosen = None if in_pairs else kind
        return remembered(
            f"files-{stage}",
            (file.id, options, chosen, names, constants),
            lambda: preview(file.path, replace(options, constants=constants), kind=chosen, components=names),
        )

    problem = st.container()
    shown, options = look("plain", ReadOptions()), ReadOptions()
    try:
        if shown.format in ("text", "workbook"):
            with st.container(border=True):
                above = st.container(horizontal=True, vertical_alignment="bottom")
                columns, rows = st.container(), st.container()
                with st.expander(READING_SECTION):
                    options = layout_options(key, is_text=not shown.sheets)
                if len(shown.sheets) > 1:
                    sheet = above.selectbox(
                        "Sheet",
                        [*shown.sheets, "all"],
                        None,
                        placeholder="as found",
                        key=f"{key}-sheet",
                        width=175,
                    )
                    options = replace(options, sheet=sheet)
                shown = look("layout", options) if options != ReadOptions() else shown
                layout, own = options, f"{key}-{shown.sheet}"
                if kind != "calibration":
                    with columns, st.container(horizontal=True):
                        options = column_choices(
                            options, shown.columns, f"files-{file.path.name}-{shown.sheet}"
                        )
                        if not in_pairs:
                            meant = [replace(c, variable=_meant(c, options)) for c in shown.columns]
                            options = replace(
                                options, values=values_for_all_rows(meant, key, asks_cp=_has_cp(shown))
                            )
                options = replace(options, skip_rows=",".join(map(str, sorted(unticked(own)))) or None)
                if len(shown.sheets) > 1 and replace(options, values={}) != layout:
                    options = replace(options, sheet=shown.sheet)
                    above.caption(
                        plain(f"Your corrections are for sheet '{shown.sheet}', so only that one is read.")
                    )
                shown = look("columns", options) if options != layout else shown
                with rows:
                    show_rows(shown, units, own, as_points=not in_pairs)
        if in_pairs:
            return _pairs(file, options, shown, kind == "calibration", key)
        if shown.error:
            raise InputError(shown.error)
    except InputError as error:
        problem.error(plain(error), icon=":material/error:")
        return None
    return shown.sets


def _meant(column: PreviewColumn, options: ReadOptions) -> str:
    number = str(column.number)
    return "" if number in options.ignore else options.meanings.get(number, column.variable)


def _has_cp(shown: Preview) -> bool:
    return any(cell.upper() == "CP" for cells in shown.rows.values() for cell in cells)


def _pairs(file: Upload, options: ReadOptions, shown: Preview, calibration: bool, key: str) -> Pairs | None:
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
