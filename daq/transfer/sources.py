"""Points from a Tieline database or a data file, ready to fit."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from analysis.components import resolve
from analysis.components.matching import name_list
from analysis.errors import InputError
from analysis.files import read_points
from analysis.files.formats import is_database
from analysis.files.options import ReadOptions
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import VARIABLES, Array, Origin, Points
from analysis.points.composition import complement
from analysis.points.sets import with_flags_noted
from daq.procedures import calibrations, expansions
from daq.procedures.runs import constants_of, identifiers
from daq.procedures.workbench import Workbench
from daq.store import queries, readings
from daq.store.database import Store
from daq.store.records import Point, Run, Sample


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
        raise InputError("transfer.file-options", database=database)


def _choose(store: Store, kind: str | None, components: str | Sequence[str] | None) -> Points:
    held = queries.runs_by_kind(store)
    if kind is not None:
        accepted = POINT_KINDS[kind].accepts if kind in POINT_KINDS else ()
        kind = next((name for name in accepted if name in dict(held)), kind)
    runs = list({run.id: run for name, run in held if kind in (None, name)}.values())
    if not runs:
        raise InputError("transfer.no-points", path=store.path, what=f"{kind} points" if kind else "points")
    wanted = None if components is None else _wanted(store, runs, components)
    named = ", ".join(dict.fromkeys(run.system for run in runs))
    if wanted is not None:
        runs = [run for run in runs if set(run.identifiers) == set(wanted)] or [
            r for r in runs if not r.identifiers
        ]
        if not runs:
            raise InputError("transfer.no-such-system", path=store.path, systems=named)
    own = [run for run in runs if run.own] or runs
    if len({frozenset(run.identifiers) for run in own}) > 1:
        raise InputError("transfer.several-systems", path=store.path, systems=named)
    points = points_of(store, own, kind, wanted)
    notes = left_out([run for run in runs if run not in own])
    return replace(
        points, components=points.components or name_list(components), notes=(*points.notes, *notes)
    )


def left_out(runs: Sequence[Run]) -> list[str]:
    sources = ", ".join(dict.fromkeys(run.source or f"run {run.id}" for run in runs))
    return [Notice("transfer.not-own", sources=sources)] if runs else []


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
    found = [p for run in runs for p in Point.where(store, run=run.id) if kind in (None, p.kind)]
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
    points = Points(
        columns,
        origins,
        components=tuple(names[key] for key in order if key in names),
        source=", ".join(dict.fromkeys(run.source or store.path.name for run in runs)),
        citation="; ".join(dict.fromkeys(run.citation for run in runs if run.citation)),
        simulated=any(run.simulated for run in runs),
        constants=constants_of(store),
    )
    return with_flags_noted(points)


def systems(store: Store) -> dict[tuple[str, frozenset[str]], list[Run]]:
    """The runs that have points, by kind of point and pair of components."""
    grouped: dict[tuple[str, frozenset[str]], list[Run]] = {}
    for kind, run in queries.runs_by_kind(store):
        grouped.setdefault((kind, frozenset(run.identifiers)), []).append(run)
    return grouped


def load_standards(path: str | Path) -> tuple[Array, Array]:
    """The mole fractions and readings of the latest run that has standards."""
    with Store(path, read_only=True) as store:
        standard = Sample.last(store, role="standard")
        if standard is None or standard.run is None:
            raise InputError("transfer.no-standards", path=path)
        basis = calibrations.measured_standards(Workbench(store), Run.get(store, standard.run))
        return np.array(basis.given), np.array(basis.read)


def load_expansion(path: str | Path) -> tuple[Array, Array]:
    """The volumes and raw pressures of the cell's latest expansion."""
    with Store(path, read_only=True) as store:
        workbench = Workbench(store)
        last = readings.latest(store, workbench.bench.volume_channel or "volume")
        expansion = expansions.expansion_at(workbench, last[0] if last else 0.0)
        return expansion.opening, expansion.pressure
