"""The reader's options as widgets."""

from collections.abc import Sequence

import streamlit as st

from analysis.files.measured.fields import family
from analysis.files.options import DECIMAL_MARKS, DELIMITERS, ReadOptions
from analysis.files.preview import PreviewColumn
from analysis.points import TRANSITIONS
from dashboard.widgets.text import BOXES

_FOUND = "as found"
_HELD = {"T": "such as 25 °C", "P": "such as 101.3 kPa", "x1": "such as 0.5"}


def layout_options(key: str, *, is_text: bool) -> ReadOptions:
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
        header_row = st.number_input(
            BOXES["header-row"],
            min_value=0,
            value=None,
            placeholder=_FOUND,
            help="The row of column names, or 0 if there is none.",
            key=f"{key}--header-row",
            width=190,
        )
        rows = text("rows", "such as 5-40")
        where = text("where", "source=Lee; T=310..315")
        decimal = select("decimal", DECIMAL_MARKS)
        delimiter = select("delimiter", list(DELIMITERS)) if is_text else None
        encoding = text("encoding", _FOUND) if is_text else None
        fill_down = text("fill-down", "columns, such as T; P")
        missing = text("missing", "such as -9999; 0")
        ambient = text("ambient", "such as 99.8 kPa")
    return ReadOptions(
        header_row=None if header_row is None else int(header_row),
        rows=rows,
        where=_items(where),
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        fill_down=_items(fill_down),
        missing=_items(missing),
        ambient=ambient,
    )


def values_for_all_rows(columns: Sequence[PreviewColumn], key: str, *, asks_cp: bool) -> dict[str, str]:
    """Of the variables that have no column, and what the rows are where the file does not say."""
    present = {family(column.variable) for column in columns}
    values = {
        name: st.text_input(
            f"{name} for all rows", placeholder=example, key=f"{key}-{name}-value", width=175
        ).strip()
        for name, example in _HELD.items()
        if name not in present
    }
    if "rho" not in present and present & {"x1", "y1"}:
        label = "transition for all rows"
        values["transition"] = st.selectbox(label, TRANSITIONS, None, key=f"{key}-seen", width=175) or ""
    if asks_cp or st.session_state.get(f"{key}-CP"):
        values["CP"] = (
            st.selectbox("CP for all rows", ("critical", "cloud"), None, key=f"{key}-CP", width=175) or ""
        )
    return {name: text for name, text in values.items() if text}


def choose_column(label: str, columns: Sequence[PreviewColumn], key: str, placeholder: str) -> str | None:
    titles = {str(column.number): column_title(column) for column in columns}
    return st.selectbox(
        label, list(titles), None, titles.__getitem__, placeholder=placeholder, key=f"{key}-{label}"
    )


def column_title(column: PreviewColumn) -> str:
    return f"{column.number}: {column.name}" if column.name else str(column.number)


def _items(text: str | None) -> tuple[str, ...]:
    return tuple(filter(None, (part.strip() for part in (text or "").split(";"))))
