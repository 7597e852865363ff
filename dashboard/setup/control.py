"""On the Setup page: whether a series may set a bath or a pressure controller, and within which limits."""

import streamlit as st

from daq.bench.rigs import RIGS
from daq.setup import choices
from daq.setup.draft import Draft
from dashboard.setup import fields, instrument

_DEVICES = {"temperature": "bath", "pressure": "pressure controller"}
_BY_HAND = "by hand"
_RISE = "Pressure rise per kelvin, if the cell fills with liquid"
_WHY_RISE = "Tieline heats in steps that stay safe at this rise. Type 0 MPa only if the cell can never fill."
_LIMITS = {
    "lowest": ("Lowest set point", "Tieline refuses anything lower."),
    "highest": ("Highest set point", "Tieline refuses anything higher."),
    "safe": ("Safe state", "A set point, or the word off. Tieline goes there when something is wrong."),
}


def show_control(draft: Draft, quantity: str) -> None:
    table, device = ("control", quantity), _DEVICES[quantity]
    st.subheader(device.capitalize(), anchor=False)
    _source(draft, quantity)
    if (name := draft.get((*table, "instrument"))) is None:
        return
    st.caption("This is not a safety interlock, and no driver has met real hardware. Keep your own cut-outs.")
    is_own = draft.owner_of(name) is None
    if is_own:
        instrument.show_connection(draft, name, quantity)
    test = st.container()
    fields.row(draft, table, _LIMITS)
    if quantity == "temperature" and RIGS[draft.document["rig"]].closed:
        meaning = "Tieline brings the safe state before the pressure passes this."
        fields.row(draft, ("channels", "pressure"), {"guard_above": ("The cell's pressure limit", meaning)})
        fields.text(
            draft, ("control", "full_cell_rise"), _RISE, placeholder="1 MPa", help=_WHY_RISE, bare=True
        )
    if is_own:
        with st.expander("More settings"):
            instrument.show_options(draft, name)
        with test:
            instrument.show_test(draft, device, quantity, {"instrument": name, "quantity": quantity})


def _source(draft: Draft, quantity: str) -> None:
    name = draft.get(("control", quantity, "instrument"))
    drivers = choices.drivers_that_set(quantity)
    titles = {_BY_HAND: "I set it by hand; Tieline says what to dial", **drivers}
    for other, entry in draft.get(("instruments",), {}).items():
        if (channel := draft.owner_of(other)) and entry.get("driver") in drivers:
            titles[f"[{other}]"] = f"The same instrument as: {channel}"
    now = _BY_HAND if name is None else draft.get(("instruments", name, "driver"))
    now = f"[{name}]" if name and draft.owner_of(name) else now
    if (chosen := fields.pick("Who sets it in a series?", titles, now, "control", quantity)) == now:
        return
    if chosen == _BY_HAND or chosen.startswith("["):
        draft.control_with(quantity, None if chosen == _BY_HAND else chosen[1:-1])
    else:
        options = {"driver": chosen, **choices.first_options(chosen, quantity)}
        draft.control_with(quantity, draft.add_instrument(_DEVICES[quantity].split()[-1], options))
    fields.redraw()
