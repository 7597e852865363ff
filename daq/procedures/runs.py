"""Runs: which two components are on the bench, and mixtures made by weighing."""

import math
from collections.abc import Sequence
from typing import Any

from analysis.components import Component, resolve
from analysis.errors import InputError
from analysis.points.weighing import mole_fraction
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
    return Run.last(workbench.store, kind=RIGS[workbench.bench.rig].point_kind, source="")


def required_run(workbench: Workbench) -> Run:
    if (run := current_run(workbench)) is None:
        raise InputError("procedures.no-run")
    return run


def resolve_components(workbench: Workbench, components: Sequence[str]) -> tuple[Component, ...]:
    names = [name.strip() for name in components]
    if len(names) != 2 or not all(names):
        raise InputError("procedures.name-both")
    pair = resolve(names, constants_of(workbench.store))
    if len(set(identifiers(pair))) < 2:
        raise InputError("procedures.same-substance", names=names)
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
            raise AlreadyRecorded("procedures.run-twice", last=last.id)
        return Run.add(
            workbench.store,
            time=now,
            kind=RIGS[workbench.bench.rig].point_kind,
            components=names,
            identifiers=keys,
            simulated=workbench.setup.simulated,
            composition=composition,
            note=note,
        )


def revise_run(store: Store, run_id: int, note: str, own: bool) -> None:
    Run.get(store, run_id).change(store, note=note, own=own)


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
        raise InputError("procedures.fraction-range", x1=x1)
    if uncertainty is not None and not 0 <= uncertainty < 1:
        raise InputError("procedures.fraction-uncertainty-range", uncertainty=uncertainty)
    parts = {"analysis": uncertainty} if uncertainty else {}
    return Observation(quantity="fraction", value=x1, parts=parts, typed=True)
