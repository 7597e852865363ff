"""A file's table as it was understood, where meanings and units can be changed and rows unticked."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from analysis.files.options import ReadOptions
from analysis.files.preview import SHOWN_ROWS, Preview, PreviewColumn
from analysis.files.spelling import find_unit
from analysis.files.variables import QUANTITIES
from analysis.points import Points, quantity_of
from analysis.units import FACTORS, DisplayUnits
from dashboard.widgets.file_options import column_title
from dashboard.widgets.forms import as_label

_NONE, _IGNORED = "no variable", "ignore it"
_MEANINGS = {
    "T": "T, temperature",
    "P": "P, pressure",
    "x1": "x1, in the liquid",
    "y1": "y1, in the vapour",
    "x2": "x2, in the liquid",
    "y2": "y2, in the vapour",
    "x3": "x3, a third component",
    "rho": "rho, density",
    "VE": "VE, excess volume",
    "V": "V, cell volume",
} | {f"u_{name}": f"uncertainty of {name}" for name in ("T", "P", "x1", "y1", "rho", "VE")}
_MORE_UNITS = {
    "pressure": ("psia", "psig", "bara", "barg"),
    "fraction": ("molfrac", "mol%", "massfrac", "wt%", "mol/kg"),
}
_ROW_HEIGHT, _ROWS_IN_VIEW = 28, 10


def column_choices(options: ReadOptions, columns: Sequence[PreviewColumn], key: str) -> ReadOptions:
    """`columns` are as found with `options`. What the user says otherwise is added to those."""
    units: dict[str, str] = {}
    meanings, ignore = {}, []
    for column in columns:
        number, own = str(column.number), f"{key}-{column}"
        found = column.variable or _NONE
        choices = list(dict.fromkeys([found, *_MEANINGS, _IGNORED]))
        with st.container(width=175, gap="xsmall"):
            label = as_label(f"Column {number} ({column.name})" if column.name else f"Column {number}")
            chosen = st.selectbox(label, choices, format_func=lambda v: _MEANINGS.get(v, v), key=own)
            unit = _unit_choice(column, chosen, f"{own}-{chosen}")
        if chosen == _IGNORED:
            ignore.append(number)
        elif chosen != found:
            meanings[number] = chosen
        units |= {number: unit} if unit else {}
    return replace(options, meanings=meanings, units=units, ignore=tuple(ignore))


def _unit_choice(column: PreviewColumn, variable: str, key: str) -> str | None:
    """None while it is the file's own."""
    if (quantity := QUANTITIES.get(variable.removeprefix("u_"))) is None:
        return None
    known = find_unit(column.unit)
    found = column.unit if known and known.quantity == quantity else None
    if quantity == "fraction" and not column.unit:
        found = {"w": "massfrac", "m": "mol/kg"}.get(variable.removeprefix("u_")[0], "molfrac")
    choices = dict.fromkeys(filter(None, (found, *FACTORS.get(quantity, ()), *_MORE_UNITS.get(quantity, ()))))
    found = None if column.is_unit_asked else found
    chosen = st.selectbox(
        f"Unit of column {column.number}",
        list(choices),
        0 if found else None,
        placeholder="choose its unit",
        accept_new_options=True,
        label_visibility="collapsed",
        key=key,
    )
    return None if chosen == found else chosen


def unticked(key: str) -> set[int]:
    rows: set[int] = st.session_state.setdefault(f"{key}-unticked", set())
    return rows


def show_rows(shown: Preview, units: DisplayUnits, key: str, *, as_points: bool) -> None:
    numbers, skipped, points = list(shown.rows), unticked(key), shown.points_by_row()
    if not numbers:
        return
    titles = [column_title(column) for column in shown.columns]
    titles += map(str, range(len(titles) + 1, max(map(len, shown.rows.values())) + 1))

    def outcome(number: int) -> str:
        if number in points:
            return "  |  ".join(_in_words(point, units) for point in points[number])
        if number in skipped or number in shown.header_rows:
            return "left out" if number in skipped else "header"
        return "not a point" if shown.sets else ""

    def tick() -> None:
        for place, change in st.session_state[f"{key}-grid"]["edited_rows"].items():
            (skipped.discard if change.get("Use", True) else skipped.add)(numbers[int(place)])

    rows = [
        {"Use": number not in skipped, "Row": str(number)}
        | dict(zip(titles, [*cells, *[""] * len(titles)], strict=False))
        | ({"Read as": outcome(number)} if as_points else {})
        for number, cells in shown.rows.items()
    ]
    st.data_editor(
        rows,
        key=f"{key}-grid",
        on_change=tick,
        disabled=[name for name in rows[0] if name != "Use"],
        column_config={
            "Use": st.column_config.CheckboxColumn(width=60, pinned=True),
            "Row": st.column_config.TextColumn(width=50, pinned=True),
            "Read as": st.column_config.TextColumn(
                width=min(80 + 6 * max(len(str(row.get("Read as"))) for row in rows), 800)
            ),
        },
        hide_index=True,
        row_height=_ROW_HEIGHT,
        height=_ROW_HEIGHT * min(len(rows), _ROWS_IN_VIEW) + 38,
    )
    if len(rows) == SHOWN_ROWS:
        st.caption(f"These are the first {SHOWN_ROWS} rows.")


def _in_words(point: Points, units: DisplayUnits) -> str:
    values = (
        f"{name} = {units.text(point[name][0], quantity_of(name), point[f'u_{name}'][0])}"
        for name in point.variables
    )
    origin = point.origins[0]
    return f"{origin.kind}{' (excluded)' if origin.excluded else ''}: {', '.join(values)}"
