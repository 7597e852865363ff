"""The reader's options as widgets."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from analysis.errors import InputError
from analysis.files.options import DECIMAL_MARKS, DELIMITERS, ReadOptions
from analysis.files.preview import PreviewColumn
from analysis.files.variables import QUANTITIES
from analysis.units import FACTORS
from dashboard.widgets.text import BOXES

_FOUND = "as found"
_VARIABLES = ("T", "P", "x1", "y1", "rho", "VE")
_MORE_UNITS = {
    "pressure": ("psia", "psig", "bara", "barg"),
    "fraction": ("molfrac", "mol%", "massfrac", "wt%"),
}


def layout_options(sheets: Sequence[str], key: str) -> ReadOptions:
    """Where the table is, and how its cells are written."""

    def select(option: str, choices: Sequence[str]) -> str | None:
        return st.selectbox(
            BOXES.get(option, option.capitalize()),
            choices,
            None,
            placeholder=_FOUND,
            key=f"{key}--{option}",
            width=190,
        )

    def text(option: str, example: str) -> str | None:
        return (
            st.text_input(
                BOXES.get(option, option.capitalize()), placeholder=example, key=f"{key}--{option}", width=190
            ).strip()
            or None
        )

    with st.container(horizontal=True):
        sheet = select("sheet", sheets) if sheets else None
        header_row = st.number_input(
            BOXES["header-row"],
            min_value=0,
            value=None,
            placeholder=_FOUND,
            help="The row of column names, or 0 if there is none.",
            key=f"{key}--header-row",
            width=190,
        )
        rows, skip_rows = (
            text("rows", "such as 5-40"),
            text("skip-rows", "such as 7,12-14"),
        )
        where = text("where", "source=Lee; T=310..315")
        decimal = select("decimal", DECIMAL_MARKS)
        delimiter = None if sheets else select("delimiter", list(DELIMITERS))
        encoding = None if sheets else text("encoding", _FOUND)
        fill_down = text("fill-down", "columns, such as T")
        missing = text("missing", "such as -9999")
        ambient = text("ambient", "such as 99.8 kPa")
    return ReadOptions(
        sheet=sheet,
        header_row=None if header_row is None else int(header_row),
        rows=rows,
        skip_rows=skip_rows,
        where=_items(where),
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        fill_down=_items(fill_down),
        missing=_items(missing),
        ambient=ambient,
    )


def column_options(
    layout: ReadOptions, columns: Sequence[PreviewColumn], kind: str | None, key: str
) -> ReadOptions:
    """What each column holds and in which unit, added to `layout`."""
    variables = ("V", "P") if kind == "expansion" else _VARIABLES
    mapped, units, values = {}, {}, {}
    st.caption("For each variable: its column, its unit, or one value for all rows.")
    for variable, place in zip(variables, st.columns(len(_VARIABLES)), strict=False):
        found = [column_title(column) for column in columns if column.variable == variable]
        quantity = QUANTITIES[variable]
        with place:
            mapped[variable] = choose_column(
                f"{variable}: column", columns, key, ", ".join(found) or "none found"
            )
            units[variable] = st.selectbox(
                f"{variable}: unit",
                [*FACTORS.get(quantity, ()), *_MORE_UNITS.get(quantity, ())],
                None,
                placeholder=_FOUND,
                accept_new_options=True,
                key=f"{key}-{variable}-unit",
            )
            values[variable] = st.text_input(
                f"{variable}: for all rows", key=f"{key}-{variable}-value"
            ).strip()
    others = st.text_input("Other columns", placeholder="u_P=5; x2=3", key=f"{key}--map")
    for item in _items(others):
        variable, _, column = (part.strip() for part in item.partition("="))
        if not variable or not column:
            raise InputError(f"Other columns: write '{item}' as VARIABLE=COLUMN.")
        mapped[variable] = column
    given = [{name: text for name, text in part.items() if text} for part in (mapped, units, values)]
    return replace(layout, columns=given[0], units=given[1], values=given[2])


def choose_column(label: str, columns: Sequence[PreviewColumn], key: str, placeholder: str) -> str | None:
    titles = {str(column.number): column_title(column) for column in columns}
    return st.selectbox(
        label, list(titles), None, titles.__getitem__, placeholder=placeholder, key=f"{key}-{label}"
    )


def column_title(column: PreviewColumn) -> str:
    return f"{column.number}: {column.name}" if column.name else str(column.number)


def _items(text: str | None) -> tuple[str, ...]:
    return tuple(filter(None, (part.strip() for part in (text or "").split(";"))))
