"""What Tieline takes a typed name for, and the form for a substance of one's own."""

from collections.abc import Sequence

import streamlit as st

from analysis.components import Component, resolve
from analysis.components.matching import identity_of
from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.quantities import parse_quantity
from daq.procedures import substances
from daq.procedures.runs import constants_of
from dashboard import session
from dashboard.widgets.forms import Form, show_outcome
from dashboard.widgets.text import plain

SAMPLE_TITLES = {"supplier": "Supplier", "purity": "Purity"}
SAMPLE_TITLES |= {"purification": "Purification", "water_content": "Water content"}
_EXAMPLES = {"purity": "0.995 by mass", "purification": "none", "water_content": "50 ppm"}


def describe_component(component: Component) -> str:
    is_own = component.extras.get("own") or component.identity is None
    name = f"{component.name} (your own)" if is_own or component.identity is None else component.identity.name
    cas = f"CAS {component.cas}" if component.cas else "no CAS number"
    mass = component.get("molar_mass")
    return f"{name}, {cas}, " + (f"{mass * 1e3:.6g} g/mol" if mass else "no molar mass: mass fractions only")


def show_resolved(name: str) -> bool:
    """Says what the name is taken for, or why for nothing. True if it is known."""
    try:
        (component,) = resolve([name], constants_of(session.store()))
    except InputError as error:
        st.markdown(f":orange[:small[:material/warning: {plain(error)}]]")
        return False
    st.caption(plain(describe_component(component)))
    return True


def offer_own(unknown: Sequence[str], place: str) -> None:
    """For names that are not known. `place` tells this offer from the page's others."""
    with st.container():
        for name in dict.fromkeys(unknown):
            with st.expander(plain(f"Add {name} as your own substance"), icon=":material/add:"):
                substance_form(name, f"{place}-substance")
        show_outcome(f"{place}-substance")


def substance_form(name: str, outcome: str) -> None:
    """The caller shows the outcome."""
    entry = substances.entered(session.store()).get(name.casefold())
    table: JsonObject = entry.constants if entry else {}

    def known(key: str, quantity: str) -> float | None:
        return parse_quantity(table[key], quantity) if key in table else None

    def save() -> str:
        given = {key: field() for key, field in texts.items()} | {"omega": omega()}
        for key, field, unit in (("molar_mass", grams, "g/mol"), ("Tc", Tc, "K"), ("Pc", Pc, "Pa")):
            given[key] = None if (value := field()) is None else f"{value:.10g} {unit}"
        others = {key: value for key, value in table.items() if key not in (*given, "own")}
        saved = substances.save(
            session.workbench(), name, others | given, own=bool(st.session_state.get(own))
        )
        return f"Saved: {describe_component(resolve([saved.name], constants_of(session.store()))[0])}."

    with Form(outcome, name).show(enter_submits=False) as form:
        st.caption("Every field may stay empty. Without a molar mass, compositions are mass fractions.")
        left, right = st.columns(2)
        mass, texts = known("molar_mass", "molar_mass"), {}
        with left:
            grams = form.number("Molar mass / g/mol", value=mass and mass * 1e3, required=False)
        with right:
            texts["cas"] = form.text("CAS number", table.get("cas", ""))
        for number, (key, title) in enumerate(SAMPLE_TITLES.items()):
            with (left, right)[number % 2]:
                texts[key] = form.text(title, table.get(key, ""), placeholder=_EXAMPLES.get(key))
        with st.expander("For an equation of state"):
            Tc = form.number("Tc", "temperature", known("Tc", "temperature"), required=False)
            Pc = form.number("Pc", "pressure", known("Pc", "pressure"), required=False)
            omega = form.number("Acentric factor", value=table.get("omega"), required=False)
        own = form.key("own")
        if (listed := identity_of(name)) is not None and listed.molar_mass:
            st.checkbox(plain(f"It is not {listed.name}, but my own"), bool(table.get("own")), key=own)
        form.submit("Save substance", save)
