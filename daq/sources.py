"""Points from a Tieline database or a data file, ready to fit."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.components import resolve
from analysis.errors import InputError
from analysis.files import read_points
from analysis.files.measured.composition import complement
from analysis.files.options import ReadOptions
from analysis.files.sets import SERVES
from analysis.files.substances import name_list
from analysis.points import VARIABLES, Array, Origin, Points
from daq.procedures import calibrations, expansions
from daq.procedures.runs import constants_of, identifiers
from daq.procedures.workbench import Workbench
from daq.store import readings
from daq.store.database import Store
from daq.store.health import is_database
from daq.store.records import Point, Run

__all__ = ["is_database", "load_expansion", "load_points", "load_standards"]


def load_points(
    path: str | Path,
    options: ReadOptions | None = None,
    *,
    kind: str | None = None,
    components: str | Sequence[str] | None = None,
) -> Points:
    if not is_database(path):
        return read_points(path, options, kind=kind, components=components)
    refuse_file_options(path, options)
    with Store(path, read_only=True) as store:
        return _choose(store, kind, components)


def refuse_file_options(database: str | Path, options: ReadOptions | None) -> None:
    if options not in (None, ReadOptions()):
        raise InputError(f"{database} is a Tieline database. Leave out the flags that describe a data file.")


def _choose(store: Store, kind: str | None, components: str | Sequence[str] | None) -> Points:
    runs = [run for run in Run.where(store) if Point.last(store, "run = ?", run.id)]
    if kind is not None:
        kinds = {number: set(found.split(",")) for number, found in store.rows(_KINDS_BY_RUN)}
        if not any(kind in found for found in kinds.values()):
            kind = SERVES.get(kind, kind) if any(SERVES.get(kind) in k for k in kinds.values()) else kind
        runs = [run for run in runs if kind in kinds[run.id]]
    if not runs:
        raise InputError(
            f"{store.path} holds no {f'{kind} ' if kind else ''}points yet. Measure or import some."
        )
    wanted = None if components is None else _wanted(store, runs, components)
    held = ", ".join(dict.fromkeys(run.system for run in runs))
    if wanted is not None:
        runs = [run for run in runs if set(run.identifiers) == set(wanted)] or [
            r for r in runs if not r.identifiers
        ]
        if not runs:
            raise InputError(f"{store.path} holds no points of those components. It holds {held}.")
    own = [run for run in runs if run.own] or runs
    if len({frozenset(run.identifiers) for run in own}) > 1:
        raise InputError(f"{store.path} holds several systems: {held}. Choose one with --components.")
    points = points_of(store, own, kind, wanted)
    notes = left_out([run for run in runs if run not in own])
    return replace(
        points, components=points.components or name_list(components), notes=(*points.notes, *notes)
    )


def left_out(runs: Sequence[Run]) -> list[str]:
    sources = ", ".join(dict.fromkeys(run.source or f"run {run.id}" for run in runs))
    return [f"Left out, as not the lab's own: {sources}."] if runs else []


_KINDS_BY_RUN = "SELECT run, group_concat(DISTINCT kind) FROM point_records GROUP BY run"


def _wanted(store: Store, runs: list[Run], components: str | Sequence[str]) -> list[str]:
    # The lab's own name for a substance may be unknown to any library.
    unknown: dict[str, Any] = {
        name: {}
        for run in runs
        for name, key in zip(run.components, run.identifiers, strict=True)
        if key == name.casefold()
    }
    return identifiers(resolve(components, unknown | (constants_of(store) or {})))


def points_of(
    store: Store, runs: Sequence[Run], kind: str | None = None, order: Sequence[str] | None = None
) -> Points:
    """The points of some runs of one system. Component 1 is the first in `order`, or the first run's."""
    order = list(order or runs[0].identifiers)
    names = dict(zip(runs[0].identifiers, runs[0].components, strict=True))
    turned = {run.id for run in runs if run.identifiers and run.identifiers != order}
    found = [p for run in runs for p in Point.where(store, "run = ?", run.id) if kind in (None, p.kind)]
    columns = {}
    for name in [*VARIABLES, *(f"u_{name}" for name in VARIABLES)]:
        values = np.array([getattr(point, name) for point in found], dtype=float)
        if name in ("x1", "y1"):
            values = np.where([point.run in turned for point in found], complement(values), values)
        if np.isfinite(values).any():
            columns[name] = values
    origins = tuple(
        Origin(f"point {p.id}", p.id, p.kind, p.excluded, p.reason, p.note, tuple(p.flags), p.budget, p.run)
        for p in found
    )
    flagged = [f"{o.label} ({'; '.join(o.flags)})" for o in origins if o.flags and not o.excluded]
    more = f" and {len(flagged) - 5} more" if len(flagged) > 5 else ""
    return Points(
        columns,
        origins,
        components=tuple(names[key] for key in order if key in names),
        source=", ".join(dict.fromkeys(run.source or store.path.name for run in runs)),
        citation="; ".join(dict.fromkeys(run.citation for run in runs if run.citation)),
        simulated=any(run.simulated for run in runs),
        notes=(f"Flagged at the bench: {', '.join(flagged[:5])}{more}.",) if flagged else (),
    )


def systems(store: Store) -> dict[tuple[str, frozenset[str]], list[Run]]:
    """The runs that have points, by kind of point and pair of components."""
    runs = {run.id: run for run in Run.where(store)}
    grouped: dict[tuple[str, frozenset[str]], list[Run]] = {}
    for number, kinds in store.rows(_KINDS_BY_RUN):
        for kind in kinds.split(","):
            grouped.setdefault((kind, frozenset(runs[number].identifiers)), []).append(runs[number])
    return grouped


def load_standards(path: str | Path) -> tuple[Array, Array]:
    """The mole fractions and readings of the latest run that has standards."""
    with Store(path, read_only=True) as store:
        run = Run.last(store, "id IN (SELECT run FROM samples WHERE role = 'standard')")
        if run is None:
            raise InputError(f"{path} holds no calibration standards. Add them on the Calibrations page.")
        basis = calibrations.measured_standards(Workbench(store), run)
        return np.array(basis.given), np.array(basis.read)


def load_expansion(path: str | Path) -> tuple[Array, Array]:
    """The volumes and raw pressures of the cell's latest expansion."""
    with Store(path, read_only=True) as store:
        workbench = Workbench(store)
        last = readings.latest(store, workbench.bench.volume_channel or "volume")
        expansion = expansions.expansion_at(workbench, last[0] if last else 0.0)
        return expansion.opening, expansion.pressure
