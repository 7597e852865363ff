"""The fields of a mixture made by weighing, which a balance can fill in."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import streamlit as st

from analysis.errors import InputError
from analysis.points import in_order, quantity_of
from analysis.units import decimals_for
from daq.procedures.runs import composition_repeats
from daq.procedures.weighings import step_of
from daq.store.evidence import Vessel
from daq.store.records import Run
from dashboard import session
from dashboard.widgets.forms import Field, Form, as_label, parse_number, perform, show_outcome, with_unit

_NUMBER = re.compile(r"\d*\.?\d+(?:[eE][-+]?\d+)?|\d+")


def describe_values(values: Mapping[str, float], *, by_mass: bool = False) -> str:
    """A point's or a loading's. Where it has mole and mass fractions, one kind is shown."""
    names, units = in_order(values), session.units()
    moles = [name for name in names if name[0] in "xyz"]
    hidden = moles if by_mass and "w1" in names else [name for name in names if name[0] == "w" and moles]
    return ", ".join(
        f"{name} = {units.text(values[name], quantity_of(name), values.get(f'u_{name}'))}"
        for name in names
        if name not in hidden
    )


def describe_loading(run: Run) -> str:
    """Its composition; empty if the run is no loading."""
    values: dict[str, float] = {}
    for name, (share,) in composition_repeats(run, run.kind).items():
        values |= {name: share.value, f"u_{name}": share.uncertainty}
    return describe_values(values, by_mass=run.charge is not None and run.charge.by_mass)


def weighing_fields(
    form: Form, names: Sequence[str], earlier: Sequence[Vessel | None] = (), *, correcting: bool = False
) -> Callable[[], list[Vessel]]:
    """Each vessel's balance and density start as they were `earlier`; when `correcting`, its readings too."""
    bench = session.workbench().bench
    has_balance = "mass" in bench.channels and not bench.is_manual("mass") and not correcting
    st.caption(
        "Each vessel before and after, with every digit that the balance shows. Leave a pair empty for none."
    )
    known = [(earlier[number] if number < len(earlier) else None) or Vessel() for number in range(len(names))]
    keys: list[list[str]] = []
    for name, vessel in zip(names, known, strict=True):
        keys.append([])
        for column, moment, mass in zip(
            st.columns(2), ("before", "after"), (vessel.before, vessel.after), strict=True
        ):
            with column:
                field = form.key(f"{name} {moment}", "mass")
                stored = _as_read(mass, vessel.step) if correcting and vessel.mass else ""
                # Each reading of the balance gets a new field, for the reason given in kept.py.
                readings, shown = st.session_state.get(field, (0, stored))
                keys[-1].append(key := f"{field}-{readings}")
                st.text_input(
                    as_label(with_unit(f"{name} {moment}", "mass")), shown, key=key, autocomplete="off"
                )
                if has_balance:
                    action = ("balance", partial(_read_balance, field, readings + 1))
                    st.form_submit_button("Read balance", key=f"{field}-read", on_click=perform, args=action)
    show_outcome("balance")
    buoyant = bench.weighing.air_density is not None
    with st.expander("Balances", expanded=buoyant or any(vessel.uncertainty for vessel in known)):
        own = [_balance_fields(form, *pair, buoyant) for pair in zip(names, known, strict=True)]

    def read() -> list[Vessel]:
        return [
            _typed(name, pair).model_copy(update={key: field() for key, field in fields.items()})
            for name, pair, fields in zip(names, keys, own, strict=True)
        ]

    return read


def _balance_fields(form: Form, name: str, vessel: Vessel, buoyant: bool) -> dict[str, Field]:
    usual = session.units().from_si(session.workbench().bench.weighing.uncertainty, "mass")
    label = f"{name}: uncertainty of a reading"
    fields = {
        "uncertainty": form.number(
            label, "mass", vessel.uncertainty, required=False, placeholder=f"{usual:g}"
        )
    }
    if buoyant:
        fields["density"] = form.number(
            f"{name}: density",
            "density",
            vessel.density,
            required=False,
            placeholder="empty for a gas cylinder",
        )
    return fields


def _typed(name: str, keys: Sequence[str]) -> Vessel:
    texts = [str(st.session_state.get(key, "")).strip() for key in keys]
    if not any(texts):
        return Vessel()
    if not all(texts):
        raise InputError(f"{name} needs both its weighings. Type 0 for a tared balance.")
    before, after = (parse_number(text, name, "mass") for text in texts)
    # The finer of the two, since nobody types a tare as 0.0000.
    steps = [
        _NUMBER.sub(lambda number: repr(step_of(number[0])), re.sub(r"\.(?!\d)", "", text), 1)
        for text in texts
    ]
    return Vessel(
        before=before, after=after, step=min(abs(parse_number(step, name, "mass")) for step in steps)
    )


def _as_read(mass: float, step: float) -> str:
    """With the zeros at its end, which say how fine the balance is."""
    units = session.units()
    last_digit = units.from_si(step or min(session.workbench().bench.weighing.uncertainty, 1e-7), "mass")
    number = units.from_si(mass, "mass")
    return max(f"{number:.{max(decimals_for(last_digit) - 1, 0)}f}", f"{number:.10g}", key=len)


def _read_balance(field: str, readings: int) -> None:
    workbench = session.workbench()
    text = _as_read(workbench.next_reading("mass"), workbench.bench.weighing.uncertainty)
    st.session_state[field] = readings, text
