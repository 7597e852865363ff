"""Streamlit abandons a click's work, at any use of the session's state, if other input has come."""

from collections.abc import Iterator
from contextlib import contextmanager

from streamlit.runtime.state import SafeSessionState


@contextmanager
def uninterrupted(state: SafeSessionState) -> Iterator[None]:
    give_way = state._yield_callback
    object.__setattr__(state, "_yield_callback", lambda: None)
    try:
        yield
    finally:
        object.__setattr__(state, "_yield_callback", give_way)
