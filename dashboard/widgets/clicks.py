"""Clicks whose work is done to its end, and with the fields as they were last typed."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state import SafeSessionState


@contextmanager
def uninterrupted(state: SafeSessionState) -> Iterator[None]:
    """Streamlit abandons a click's work, at any use of the session's state, if other input has come."""
    give_way = state._yield_callback
    object.__setattr__(state, "_yield_callback", lambda: None)
    try:
        yield
    finally:
        object.__setattr__(state, "_yield_callback", give_way)


def asking_button(label: str, key: str, **style: Any) -> None:
    """Leaves its work to the page. A callback would run before the field that was just typed in is read."""
    st.button(label, key=key, on_click=st.session_state.__setitem__, args=("asked", key), **style)


def is_asked(key: str) -> bool:
    return bool(st.session_state.get("asked") == key)


@contextmanager
def answering() -> Iterator[None]:
    context = get_script_run_ctx()
    assert context is not None
    with uninterrupted(context.session_state):
        del st.session_state["asked"]
        yield
