"""The Files page: read, fit and export an old spreadsheet or a published table, with no instruments."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory

import streamlit as st

from analysis.components import split_names
from analysis.components.component import Constants
from analysis.components.matching import is_substance
from analysis.errors import InputError
from analysis.files import ReadOptions, preview
from analysis.files.columns import read_pairs
from analysis.files.preview import Preview, PreviewColumn
from analysis.kinds import KINDS, PAIR_KINDS
from analysis.kinds.fitting import fit
from analysis.points import Points
from analysis.points.pairs import Pairs
from analysis.points.sets import describe, kinds_of, with_kinds
from analysis.report.tables import data_rows
from analysis.units import DisplayUnits
from daq.procedures.runs import constants_of
from dashboard import session
from dashboard.widgets.downloads import show_downloads
from dashboard.widgets.file_import import import_buttons
from dashboard.widgets.file_options import choose_column, layout_options, values_for_all_rows
from dashboard.widgets.file_table import column_choices, show_rows, unticked
from dashboard.widgets.fit_panel import show_comparison, show_fit
from dashboard.widgets.forms import no_traceback
from dashboard.widgets.memory import fingerprint, remembered
from dashboard.widgets.model_choice import model_choice
from dashboard.widgets.substances import show_resolved
from dashboard.widgets.tables import table
from dashboard.widgets.text import READING_SECTION, plain

_EMPTY = (
    "Upload a table of measurements to fit it: CSV, text, Excel or ThermoML. Or paste one. "
    "You will see how it was understood, and can correct that."
)
_POINTS_SHOWN = 500


@dataclass(frozen=True)
class _Upload:
    """The readers take paths. The folder goes when the session lets go of this."""

    id: str
    path: Path
    folder: TemporaryDirectory[str]


def show() -> None:
    units = session.units()
    with no_traceback():
        left, middle, right = st.columns([4, 3, 4])
        with left:
            data_file = _data_file()
        if data_file is None:
            st.info(plain(_EMPTY), icon=":material/upload_file:")
            return
        # A file that is corrected and uploaded again keeps its name, and so its components.
        key, named = f"files-{data_file.id}", f"files-{data_file.path.name}"
        with middle:
            typed = st.text_input(
                "Components",
                placeholder="such as CO2 + DMF",
                help="x1 counts the first.",
                key=f"{named}-components",
            )
            resolved = st.container(gap="xsmall")
            kind = st.selectbox(
                "Kind of data",
                list(KINDS),
                None,
                lambda name: KINDS[name].title,
                placeholder="as the file shows",
                key=f"{named}-kind",
            )
        label = "Your own constants (optional, TOML)"
        constants = None
        if own := right.file_uploader(label, "toml", key="files-constants"):
            constants = _saved("constants", own.file_id, own.name, own.getvalue)
        names = split_names(typed) if typed.strip() else []
        with resolved:
            for name in names:
                if constants is None or is_substance(name):  # else it may be the constants file's own
                    show_resolved(name)
        own_constants = constants.path if constants else constants_of(session.store())
        data = _read(data_file, kind, names, own_constants, units, key)
        if isinstance(data, list):
            _fit(*_choose_set(data, kind, units, key), data_file, constants, names, units)
        elif data is not None and kind is not None:
            _fit(data, kind, data_file, constants, names, units)


def _data_file() -> _Upload | None:
    if uploaded := st.file_uploader("Data file", key="files-data"):
        return _saved("data", uploaded.file_id, uploaded.name, uploaded.getvalue)
    hint = "Copy the cells with their headers, paste them here, and press Ctrl+Enter."
    text = st.text_area("Or paste a table", placeholder=hint, key="files-pasted")
    content = text.encode("utf-8", "replace")
    return (
        _saved("data", sha256(content).hexdigest(), "pasted table", lambda: content) if text.strip() else None
    )


def _saved(role: str, identity: str, name: str, content: Callable[[], bytes]) -> _Upload:
    def save() -> _Upload:
        folder = TemporaryDirectory(prefix="tieline-", ignore_cleanup_errors=True)
        path = Path(folder.name, re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", name)[-80:].strip(". ") or role)
        path.write_bytes(content())
        return _Upload(identity, path, folder)

    return remembered(f"files-{role}", identity, save)


def _read(
    file: _Upload, kind: str | None, names: Sequence[str], constants: Constants, units: DisplayUnits, key: str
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
    key: str,
) -> tuple[Points, str]:
    row, index = st.container(horizontal=True, vertical_alignment="center"), 0
    titles = [f"{number}. {describe(points)}" for number, points in enumerate(sets, start=1)]
    if len(sets) > 1:
        index = titles.index(row.selectbox(f"The file holds {len(sets)} sets", titles, key=f"{key}-set"))
    else:
        row.markdown(f"Read **{plain(describe(sets[0]))}**.")
    points = sets[index]
    with row.popover("Points as read"):
        table(data_rows(points.take(range(min(len(points), _POINTS_SHOWN))), units), "")
        if len(points) > _POINTS_SHOWN:
            st.caption(f"These are the first {_POINTS_SHOWN} of {len(points)}.")
    if notes := list(filter(None, (points.citation, *points.notes))):
        st.caption("  \n".join(map(plain, notes)))
    if session.can_change():
        import_buttons(sets, f"{key}-import")
    return points, kind or kinds_of(with_kinds(points))[0]


def _fit(
    data: Points | Pairs,
    kind: str,
    file: _Upload,
    constants: _Upload | None,
    names: Sequence[str],
    units: DisplayUnits,
) -> None:
    points = data if isinstance(data, Points) else None
    # The bench's own constants count here too, and before those of a ThermoML file.
    known = dict((points and points.constants) or {}) | (constants_of(session.store()) or {})
    about = {"components": names or None, "constants": constants.path if constants else known or None}
    options = model_choice(kind, "files", points, **about)
    if points is not None:
        options |= about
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
