"""Starting and stopping the logging."""

from pathlib import Path

import streamlit as st

from daq.service.presence import bench_file_of
from daq.setup import processes
from daq.store.live import is_logging
from dashboard import session
from dashboard.setup import fields


def bench_file() -> Path | None:
    """None where this visitor may not set the bench up."""
    return None if session.is_shared() else bench_file_of(session.store())


def start(path: Path, *, keep_trying: bool = False) -> None:
    processes.start_logging(session.store(), path, keep_trying=keep_trying)
    st.session_state.pop("units", None)  # a new bench has its own


def start_anyway(path: Path) -> bool:
    """A button, and whether it was pressed."""
    label = "Start without waiting for the instruments"
    return fields.action(label, "force", lambda: start(path, keep_trying=True), "Starting…")


def show_start(path: Path) -> None:
    """Only while nothing logs."""
    if is_logging(session.store()):
        return
    with st.container(horizontal=True):
        pressed = fields.action("Start logging", "start", lambda: start(path), "Starting…", type="primary")
        if fields.failed("start"):
            pressed |= start_anyway(path)
    fields.outcome("start")
    fields.outcome("force")
    if pressed:
        st.rerun()
