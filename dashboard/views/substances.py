"""The Substances page: the lab's own substances, and the supplier and purity of any."""

import streamlit as st

from analysis.components import resolve
from analysis.errors import InputError
from analysis.json_object import JsonObject
from daq.procedures.runs import constants_of
from daq.store.records import Run
from dashboard import session
from dashboard.widgets.forms import show_outcome
from dashboard.widgets.substances import SAMPLE_TITLES, describe_component, show_resolved, substance_form
from dashboard.widgets.tables import table
from dashboard.widgets.text import say


def show() -> None:
    constants = constants_of(session.store()) or {}
    names = [*(name for run in Run.where(session.store()) for name in run.components), *constants]
    left, right = st.columns([2, 3])
    with left:
        if session.can_change():
            st.subheader("Add or change one", anchor=False)
            typed = st.text_input("Substance", placeholder="its name, then Enter", key="substance-name")
            if name := " ".join(typed.split()):
                show_resolved(name)
                substance_form(name, "substance")
            show_outcome("substance")
    with right:
        st.subheader("Substances in this database", anchor=False)
        rows = [_row(name, constants) for name in dict.fromkeys(names)]
        table(list({row["Taken for"]: row for row in reversed(rows)}.values())[::-1], "None yet.")


def _row(name: str, constants: JsonObject) -> dict[str, str]:
    try:
        (component,) = resolve([name], constants)
    except InputError as error:
        return {"Name": name, "Taken for": say(error)} | dict.fromkeys(SAMPLE_TITLES.values(), "")
    sample = {title: component.extras.get(key, "") for key, title in SAMPLE_TITLES.items()}
    return {"Name": name, "Taken for": describe_component(component)} | sample
