"""What a page worked out on an earlier run, kept for as long as its inputs stay the same."""

from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from analysis.points import Points
from analysis.points.pairs import Pairs

Value = TypeVar("Value")


def remembered(name: str, inputs: object, work: Callable[[], Value]) -> Value:
    """One value under each name, so that a long session does not grow."""
    if not is_remembered(name, inputs):
        st.session_state[f"remembered-{name}"] = inputs, work()
    value: Value = st.session_state[f"remembered-{name}"][1]
    return value


def is_remembered(name: str, inputs: object) -> bool:
    return f"remembered-{name}" in st.session_state and st.session_state[f"remembered-{name}"][0] == inputs


def fingerprint(data: Points | Pairs | None) -> object:
    """Equal for equal data, which a page may have loaded afresh."""
    if isinstance(data, Points):
        columns = [(name, values.tobytes()) for name, values in data.columns.items()]
        return (
            columns,
            data.origins,
            [origin.key for origin in data.origins],
            data.components,
            data.source,
            data.simulated,
            data.notes,
        )
    return data and (data.x.tobytes(), data.y.tobytes(), data.labels, data.titles, data.notes)
