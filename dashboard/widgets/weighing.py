"""The fields of a mixture made by weighing, which a balance can fill in."""

from collections.abc import Callable, Sequence

import streamlit as st

from analysis.errors import InputError
from daq.procedures.runs import Weighings
from dashboard import session
from dashboard.widgets.forms import Field, Form, perform, show_outcome


def weighing_fields(
    form: Form, names: Sequence[str], recorded: Weighings | None = None
) -> Callable[[], Weighings]:
    has_balance = "mass" in (bench := session.workbench().bench).channels and not bench.is_manual("mass")
    st.caption("Each component's vessel, before and after. Leave a pair empty for a pure liquid.")
    pairs: list[list[Field]] = []
    for number, name in enumerate(names):
        pairs.append([])
        masses = recorded[number] if recorded else (None, None)
        for column, moment, mass in zip(st.columns(2), ("before", "after"), masses, strict=True):
            with column:
                label = f"{name} {moment}"
                pairs[-1].append(form.number(label, "mass", mass, required=False))
                if has_balance and not recorded:
                    key = form.key(label, "mass")
                    action = ("balance", lambda key=key: _read_balance(key))
                    st.form_submit_button("Read balance", key=f"{key}-read", on_click=perform, args=action)
    show_outcome("balance")

    def read() -> Weighings:
        weighings = []
        for name, (before, after) in zip(names, ([field() for field in pair] for pair in pairs), strict=True):
            if (before is None) != (after is None):
                raise InputError(f"{name} needs both its weighings. Type 0 for a tared balance.")
            weighings.append((before or 0.0, after or 0.0))
        return weighings

    return read


def _read_balance(key: str) -> None:
    mass = session.workbench().next_reading("mass")
    st.session_state[key] = f"{session.units().from_si(mass, 'mass'):.10g}"
