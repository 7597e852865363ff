"""Runs: which components are on the bench, and mixtures made by weighing."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from analysis.components import Component, resolve
from analysis.components.matching import same_substance
from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from daq.bench.rigs import RIGS
from daq.procedures.weighings import Weighings, identifier, line_losses, shares, weigh
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.database import Store
from daq.store.evidence import Charge, Observation, Vessel
from daq.store.records import Run, RunChange, Setup, Substance
from daq.store.series import read_series

SAME_CLICK = 5.0  # seconds within which the same entry again is a double click or a second tab


class AlreadyRecorded(InputError):
    """The same thing was asked for twice; the first stands."""


def identifiers(components: Sequence[Component]) -> list[str]:
    return [identifier(component) for component in components]


def constants_of(store: Store) -> JsonObject | None:
    """The bench's constants file, with what was entered on the dashboard over it."""
    setup = Setup.last(store)
    tables = dict(setup.constants) if setup else {}
    for substance in {one.name.casefold(): one for one in Substance.where(store)}.values():
        same = (name for name, table in tables.items() if _is_table_of(substance, name, table))
        name = next(same, substance.name)
        earlier = tables.pop(name, {})
        # A table is found by its name alone where no library knows that name, and must then keep it.
        is_alias = "cas" in substance.constants and "cas" not in earlier
        tables[substance.name if is_alias else name] = earlier | substance.constants
    return tables or None


def _is_table_of(substance: Substance, name: str, table: Any) -> bool:
    if not isinstance(table, dict):
        return False
    if name.casefold() == substance.name.casefold():
        return True
    is_own = table.get("own") or substance.constants.get("own")
    return not is_own and same_substance(
        str(table.get("cas", name)), substance.constants.get("cas", substance.name)
    )


def current_run(workbench: Workbench) -> Run | None:
    return Run.last(workbench.store, kind=RIGS[workbench.bench.rig].point_kind, source="")


def required_run(workbench: Workbench) -> Run:
    if (run := current_run(workbench)) is None:
        raise InputError("procedures.no-run")
    return run


def is_pure(workbench: Workbench) -> bool:
    return POINT_KINDS[RIGS[workbench.bench.rig].point_kind].is_pure


def resolve_components(workbench: Workbench, components: Sequence[str]) -> tuple[Component, ...]:
    names = [name.strip() for name in components]
    if is_pure(workbench):
        if len(names) != 1 or not all(names):
            raise InputError("procedures.name-one")
    elif len(names) < 2 or not all(names):
        raise InputError("procedures.name-both")
    constants = constants_of(workbench.store)
    found = tuple(resolve([name], constants)[0] for name in names)
    if len(set(identifiers(found))) < len(found):
        raise InputError("procedures.same-substance", names=names)
    return found


def start_run(
    workbench: Workbench,
    components: Sequence[str],
    weighings: Weighings | None = None,
    note: str = "",
    *,
    added_to: int | None = None,
    by_mass: bool = False,
) -> Run:
    """With weighings it is a loading, of any number of components; `added_to` is one already in the cell."""
    store, settings = workbench.store, workbench.bench.weighing
    resolved = resolve_components(workbench, components)
    keys, charge = identifiers(resolved), None
    columns: Mapping[str, object] = {}
    if weighings is not None:
        vessels = weigh(settings, resolved, weighings, line_losses(settings, resolved, constants_of(store)))
        if added_to is not None:
            _check_addition(Run.get(store, added_to), keys, vessels)
        charge = Charge(vessels=vessels, added_to=added_to, by_mass=by_mass)
        columns = loaded(store, resolved, charge)
    elif len(resolved) > 2:
        raise InputError("procedures.name-both")
    now = workbench.now()
    with store.transaction():
        last = current_run(workbench)
        if last and now - last.time < SAME_CLICK and last.identifiers == keys and _alike(last.charge, charge):
            raise AlreadyRecorded("procedures.run-twice", last=last.id)
        # A loading is let through: it says what is in the cell now, and a person takes its points.
        if charge is None and (series := read_series(store)) is not None and not series.over:
            raise InputError("series.keeps-its-run")
        if added_to is not None and last is not None and last.id != added_to:
            raise InputError("loadings.not-in-the-cell", run=added_to, last=last.id)
        return Run.add(
            store,
            time=now,
            kind=RIGS[workbench.bench.rig].point_kind,
            components=[name.strip() for name in components],
            identifiers=keys,
            simulated=workbench.setup.simulated,
            note=note,
            **columns,
        )


def _alike(one: Charge | None, other: Charge | None) -> bool:
    return (one and one.vessels) == (other and other.vessels)


def _check_addition(earlier: Run, keys: list[str], vessels: list[Vessel]) -> None:
    if not earlier.is_loading:
        raise InputError("procedures.not-a-loading", run_id=earlier.id)
    if keys[: len(earlier.identifiers)] != earlier.identifiers:
        raise InputError("loadings.other-components", run=earlier.id, system=earlier.system)
    if not any(vessel.mass for vessel in vessels):
        raise InputError("loadings.nothing-added")


def charge_of(store: Store, run: Run) -> Charge | None:
    """Also for a loading of release 0.1.0, which kept only its readings."""
    if run.charge is not None or run.composition is None:
        return run.charge
    return Charge(vessels=vessels_behind(store, run.composition, run.time))


def vessels_behind(store: Store, composition: Observation | None, time: float) -> list[Vessel]:
    if composition is None or composition.vessels or not composition.weighings:
        return composition.vessels if composition else []
    setup = queries.setup_at(store, time) or Setup.get(store, 1)
    return [Vessel.plain(*pair, setup.bench.weighing.uncertainty) for pair in composition.weighings]


class Loaded(TypedDict):
    composition: Observation | None
    charge: Charge


def loaded(store: Store, components: Sequence[Component], charge: Charge) -> Loaded:
    """A loading's stored columns: the composition of this charge and of all that it was added to."""
    totals, step = [vessel.model_copy() for vessel in charge.vessels], charge
    while step.added_to is not None and (earlier := charge_of(store, Run.get(store, step.added_to))):
        for total, vessel in zip(totals, earlier.vessels, strict=False):
            total.mass, total.u_mass = total.mass + vessel.mass, math.hypot(total.u_mass, vessel.u_mass)
        step = earlier
    found = {f"w{number}": share for number, share in enumerate(shares(totals), 1)}
    moles = shares(totals, components) if all(one.get("molar_mass") for one in components) else []
    x1 = moles[0] if len(moles) == 2 else None
    if x1 is None:
        found |= {f"z{number}": share for number, share in enumerate(moles, 1)}
    elif charge.added_to is None:
        x1.weighings = [(vessel.before, vessel.after) for vessel in charge.vessels]
    by_mass = charge.by_mass or not moles
    return {"composition": x1, "charge": charge.model_copy(update={"shares": found, "by_mass": by_mass})}


def composition_repeats(run: Run, kind: str) -> dict[str, list[Observation]]:
    """A loading's part of the evidence for a point of this kind."""
    known = {POINT_KINDS[kind].composition: run.composition} if run.composition else {}
    return {name: [one] for name, one in (known | (run.charge.shares if run.charge else {})).items()}


def with_additions(store: Store, run_id: int) -> list[Run]:
    """This run, and each loading that was made by adding to it, oldest first."""
    found: dict[int, Run] = {}
    for run in Run.where(store):
        if run.id == run_id or (run.charge is not None and run.charge.added_to in found):
            found[run.id] = run
    return list(found.values())


def note_change(workbench: Workbench, run_id: int, why: Notice) -> None:
    RunChange.add(workbench.store, run=run_id, time=workbench.now(), text=why, notice=why.to_dict())


def revise_run(store: Store, run_id: int, note: str, own: bool) -> None:
    Run.get(store, run_id).change(store, note=note, own=own)


def weighed(workbench: Workbench, components: Sequence[str], weighings: Weighings) -> Observation:
    """x1 of a sample."""
    resolved = resolve_components(workbench, components)
    vessels = weigh(workbench.bench.weighing, resolved, weighings)
    pairs = [(vessel.before, vessel.after) for vessel in vessels]
    return shares(vessels, resolved)[0].model_copy(update={"weighings": pairs, "vessels": vessels})


def typed_fraction(x1: float, uncertainty: float | None) -> Observation:
    """A composition from elsewhere, such as a gas chromatograph."""
    if not 0 <= x1 <= 1:
        raise InputError("procedures.fraction-range", x1=x1)
    if uncertainty is not None and not 0 <= uncertainty < 1:
        raise InputError("procedures.fraction-uncertainty-range", uncertainty=uncertainty)
    parts = {"analysis": uncertainty} if uncertainty else {}
    return Observation(quantity="fraction", value=x1, parts=parts, typed=True)
