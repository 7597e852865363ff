"""The button that imports a file's points, and the offer to update those of an earlier import."""

import streamlit as st

from analysis.notices import Notice
from analysis.points import Points
from daq.transfer.updating import find_corrections, import_file
from dashboard import session
from dashboard.widgets.forms import perform, show_outcome
from dashboard.widgets.text import plain

_APART = "To fit them together with the points measured here, mark their run as your own under History."


def import_buttons(sets: list[Points], key: str) -> None:
    def offer(label: str, name: str, *, update: bool) -> None:
        def run() -> str:
            said = import_file(session.store(), sets, update)
            if session.setup() and not update:
                said.append(_APART)
            return Notice("general.sentences", sentences=said)

        st.button(
            label, key=name, type="primary" if update else "secondary", on_click=perform, args=(key, run)
        )

    if corrections := find_corrections(session.store(), sets):
        st.info(plain(corrections.summary()), icon=":material/difference:")
        with st.container(horizontal=True):
            offer("Update the stored points", "files-update", update=True)
            offer("Keep them, and add what is new", "files-import", update=False)
    else:
        offer("Import" if len(sets) == 1 else f"Import all {len(sets)} sets", "files-import", update=False)
    show_outcome(key)
