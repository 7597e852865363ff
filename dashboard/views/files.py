"""The Files page: read, fit and export an old spreadsheet or a published table, with no instruments."""

from collections.abc import Sequence

import streamlit as st

from analysis.components import split_names
from analysis.components.matching import is_substance
from analysis.errors import InputError
from analysis.kinds import KINDS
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
from dashboard.widgets.file_reading import read_upload
from dashboard.widgets.file_upload import Upload, ask_for_data, saved
from dashboard.widgets.fit_panel import show_comparison, show_fit
from dashboard.widgets.forms import no_traceback
from dashboard.widgets.memory import fingerprint, remembered
from dashboard.widgets.model_choice import model_choice
from dashboard.widgets.substances import show_resolved
from dashboard.widgets.tables import table
from dashboard.widgets.text import plain

_EMPTY = (
    "Upload a table of measurements to fit it: CSV, text, Excel or ThermoML. Or paste one. "
    "You will see how it was understood, and can correct that."
)
_POINTS_SHOWN = 500


def show() -> None:
    units = session.units()
    with no_traceback():
        left, middle, right = st.columns([4, 3, 4])
        with left:
            data_file = ask_for_data()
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
            constants = saved("constants", own.file_id, own.name, own.getvalue)
        names = split_names(typed) if typed.strip() else []
        with resolved:
            for name in names:
                if constants is None or is_substance(name):  # else it may be the constants file's own
                    show_resolved(name)
        own_constants = constants.path if constants else constants_of(session.store())
        data = read_upload(data_file, kind, names, own_constants, units, key)
        if isinstance(data, list):
            _fit(*_choose_set(data, kind, units, key), data_file, constants, names, units)
        elif data is not None and kind is not None:
            _fit(data, kind, data_file, constants, names, units)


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
    file: Upload,
    constants: Upload | None,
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
