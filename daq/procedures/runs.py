"""Runs: which two components are on the bench, and mixtures made by weighing."""

import math
from collections.abc import Sequence
from typing import Any

from analysis.components import Component, resolve
from analysis.errors import InputError
from analysis.weighing import mole_fraction
from daq.bench.rigs import RIGS
from daq.procedures.workbench import Workbench
from daq.store.database import Store
from daq.store.records import Observation, Run, Setup

Weighings = Sequence[tuple[float, float]]  # each component's two readings of the balance, kg
SAME_CLICK = 5.0  # seconds within which the same entry again is a double click or a second tab


class AlreadyRecorded(InputError):
    """The same thing was asked for twice; the first stands."""


def identifiers(components: Sequence[Component]) -> list[str]:
    return [component.cas or component.name.casefold() for component in components]


def constants_of(store: Store) -> dict[str, Any] | None:
    setup = Setup.last(store)
    return (setup.constants or None) if setup else None


def current_run(workbench: Workbench) -> Run | None:
    return Run.last(workbench.store, "kind = ? AND source = ''", RIGS[workbench.bench.rig].point_kind)


def required_run(workbench: Workbench) -> Run:
    if (run := current_run(workbench)) is None:
        first_step = "Enter a loading" if workbench.bench.rig == "view-cell" else "Start a run"
        raise InputError(f"{first_step} first, so that Tieline knows the components.")
    return run


def resolve_components(workbench: Workbench, components: Sequence[str]) -> tuple[Component, ...]:
    names = [name.strip() for name in components]
    if len(names) != 2 or not all(names):
        raise InputError("Name both components: by name, abbreviation or CAS number.")
    pair = resolve(names, constants_of(workbench.store))
    if len(set(identifiers(pair))) < 2:
        raise InputError(f"{names[0]} and {names[1]} are the same substance. Name two different components.")
    return pair


def start_run(
    workbench: Workbench, components: Sequence[str], weighings: Weighings | None = None, note: str = ""
) -> Run:
    names, keys = (
        [name.strip() for name in components],
        identifiers(resolve_components(workbench, components)),
    )
    composition = None if weighings is None else weighed(workbench, names, weighings)
    now = workbench.now()
    with workbench.store.transaction():
        last = current_run(workbench)
        if (
            last
            and now - last.time < SAME_CLICK
            and (last.identifiers, last.composition) == (keys, composition)
        ):
            raise AlreadyRecorded(f"That is already recorded, as run {last.id}.")
        return Run.add(
            workbench.store,
            time=now,
            kind=RIGS[workbench.bench.rig].point_kind,
            components=names,
            identifiers=keys,
            simulated=workbench.setup.simulated,
            composition=composition or "null",
            note=note,
        )


def revise_run(store: Store, run_id: int, note: str, own: bool) -> None:
    store.update("runs", run_id, note=note, own=own)


def weighed(workbench: Workbench, components: Sequence[str], weighings: Weighings) -> Observation:
    """Each mass is the difference of two readings, whether the vessel gained it or a syringe lost it."""
    first, second = resolve_components(workbench, components)
    m1, m2 = (abs(after - before) for before, after in weighings)
    u_mass = math.sqrt(2) * workbench.bench.weighing.uncertainty
    x1, u_x1 = mole_fraction(m1, m2, first.molar_mass, second.molar_mass, u_mass, u_mass)
    return Observation(quantity="fraction", value=x1, parts={"weighing": u_x1}, weighings=list(weighings))


def typed_fraction(x1: float, uncertainty: float | None) -> Observation:
    """A composition from elsewhere, such as a gas chromatograph."""
    if not 0 <= x1 <= 1:
        raise InputError(f"A mole fraction lies between 0 and 1, not {x1:g}. Write 45 % as 0.45.")
    if uncertainty is not None and not 0 <= uncertainty < 1:
        raise InputError(f"The uncertainty of a mole fraction lies between 0 and 1, not {uncertainty:g}.")
    parts = {"analysis": uncertainty} if uncertainty else {}
    return Observation(quantity="fraction", value=x1, parts=parts, typed=True)
