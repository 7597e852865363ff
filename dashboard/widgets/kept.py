"""Widgets that show a value of the session's state, which the program may change too.

Never write to a widget's own key. Streamlit tells the browser of that only once, and drops the message if
the run is interrupted. Here the value is the widget's default, and a value that changed gets a new widget.
"""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import streamlit as st

Value = TypeVar("Value")


def bound_to(name: str, *, look: object = None, then: Callable[[], object] | None = None) -> dict[str, Any]:
    """The key and callback of a widget whose default is `st.session_state[name]`.

    A new `look` gets a new widget too. `then` runs when the user has changed the value.
    """
    state, record = st.session_state, f"{name}-widget"
    edition, *shown = state.get(record, (0, state[name], look))
    edition += shown != [state[name], look]
    state[record], key = (edition, state[name], look), f"{name}-{edition}"

    def take() -> None:
        state[name] = state[key]
        if state[record][0] == edition:
            state[record] = edition, state[name], look
        if then:
            then()

    return {"key": key, "on_change": take}


def select(
    label: str,
    texts: Mapping[Value, str],
    name: str,
    *,
    then: Callable[[], object] | None = None,
    **options: Any,
) -> Value:
    """A box for `st.session_state[name]`, which becomes the first choice if it is not among them."""
    state, choices = st.session_state, list(texts)
    if name not in state or state[name] not in texts:
        state[name] = choices[0]
    chosen: Value = state[name]
    # A box keeps showing a text that has since been corrected.
    widget = bound_to(name, look=dict(texts), then=then)
    st.selectbox(label, choices, choices.index(chosen), texts.__getitem__, **widget, **options)
    return chosen
