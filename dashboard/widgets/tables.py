"""A table whose cells are text, never markup."""

from collections.abc import Mapping, Sequence

import streamlit as st

_ROW_HEIGHT = 35
_ROWS_SHOWN = 10


def table(rows: Sequence[Mapping[str, object]], when_empty: str) -> None:
    if rows:
        st.dataframe(list(rows), hide_index=True, height=_ROW_HEIGHT * (min(len(rows), _ROWS_SHOWN) + 1) + 3)
    elif when_empty:
        st.caption(when_empty)
