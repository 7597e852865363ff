"""The button that imports a file's points, and the offer to update those of an earlier import."""

import streamlit as st

from analysis.notices import Notice
from analysis.points import Points
from daq.transfer.updating import find_corrections, import_file
from dashboard import session
from dashboard.widgets.clicks import asking_button
from dashboard.widgets.forms import perform_if_asked, show_outcome
from dashboard.widgets.text import plain

_APART = "To fit them together with the points measured here, mark their run as your own under History."


def import_buttons(sets: list[Points], key: str) -> None:
    def run(*, update: bool) -> str:
        said = import_file(session.store(), sets, update)
        if session.setup() and not update:
            said.append(_APART)
        return Notice("general.sentences", sentences=said)

    perform_if_asked("files-update", key, lambda: run(update=True))
    perform_if_asked("files-import", key, lambda: run(update=False))
    if corrections := find_corrections(session.store(), sets):
        st.info(plain(corrections.summary()), icon=":material/difference:")
        with st.container(horizontal=True):
            asking_button("Update the stored points", "files-update", type="primary")
            asking_button("Keep them, and add what is new", "files-import")
    else:
        asking_button("Import" if len(sets) == 1 else f"Import all {len(sets)} sets", "files-import")
    show_outcome(key)
