"""Points from a Tieline database or a data file, ready to fit."""

from collections.abc import Mapping, Sequence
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
from analysis.json_object import JsonObject
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import VARIABLES, Array, Origin, Points, in_order, is_share
from analysis.points.composition import complement
from analysis.points.sets import family_of, with_flags_noted
from daq.procedures import calibrations, expansions
from daq.procedures.rig import rig_of
from daq.procedures.runs import constants_of, identifiers
from daq.procedures.workbench import Workbench
from daq.store import queries, readings
from daq.store.database import Store
from daq.store.records import Point, Run, Sample, Setup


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
        kind = next((name for name in accepted if any(_counts_as(name, own) for own, _ in held)), kind)
    runs = list({run.id: run for name, run in held if _counts_as(kind, name)}.values())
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


def _counts_as(wanted: str | None, kind: str) -> bool:
    """Asked for bubble points, a cell's other transitions come too."""
    return wanted in (None, kind, family_of(kind)[0])


def left_out(runs: Sequence[Run]) -> list[str]:
    sources = ", ".join(dict.fromkeys(run.source or f"run {run.id}" for run in runs))
    return [Notice("transfer.not-own", sources=sources)] if runs else []


def _wanted(store: Store, runs: list[Run], components: str | Sequence[str]) -> list[str]:
    # The lab's own name for a substance may be unknown to any library.
    unknown: JsonObject = {
        name: {"own": True}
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
    by_id = {run.id: run for run in runs}
    found = [p for run in runs for p in Point.where(store, run=run.id) if _counts_as(kind, p.kind)]
    hidden = _unwanted_basis(runs, found)
    database = store.state("identity")
    rows, origins = [], []
    for p in found:
        own = by_id[p.run].identifiers
        places = {str(old): str(order.index(key) + 1) for old, key in enumerate(own, 1) if key in order}
        rows.append(_renumbered(p.values, places, hidden))
        budget = _renumbered(p.budget, places, hidden)
        origins.append(
            Origin(
                f"point {p.id}",
                p.id,
                p.kind,
                p.excluded,
                p.reason,
                p.note,
                tuple(p.flags),
                budget,
                p.run,
                _shared_errors(p, database),
            )
        )
    turned = [by_id[p.run].identifiers not in ([], order) for p in found]
    variables, columns = in_order(name for row in rows for name in row), {}
    for name in [*variables, *(f"u_{name}" for name in variables)]:
        values = np.array([row.get(name) for row in rows], dtype=float)
        if np.isfinite(values).any():
            columns[name] = np.where(turned, complement(values), values) if name in ("x1", "y1") else values
    points = Points(
        columns,
        tuple(origins),
        components=tuple(names[key] for key in order if key in names),
        source=", ".join(dict.fromkeys(run.source or store.path.name for run in runs)),
        citation="; ".join(dict.fromkeys(run.citation for run in runs if run.citation)),
        simulated=any(run.simulated for run in runs),
        constants=constants_of(store),
        limits=_limits(store) if any(run.own for run in runs) else {},
    )
    return with_flags_noted(points)


def _shared_errors(point: Point, database: str) -> dict[str, dict[str, float]] | None:
    """Its sources take the database's name, since an import brings another bench's "calibration 1"."""
    if point.shared is None or point.evidence is None:
        return point.shared
    return {
        name: {f"{source} @{database[:8]}": part for source, part in parts.items()}
        for name, parts in point.shared.items()
    }


def _limits(store: Store) -> dict[str, tuple[float, float]]:
    """The T and P that the bench can be taken to: within its alarms, its guards and its gauges' ranges."""
    if (setup := Setup.last(store)) is None:
        return {}
    bench, limits = setup.bench, {}
    for variable in ("T", "P"):
        if channel := bench.channels.get(VARIABLES[variable]):
            usual, ends = rig_of(bench).usual[VARIABLES[variable]], sorted(channel.range or ())
            lows = [end for end in (channel.alarm_below, channel.guard_below, *ends[:1]) if end is not None]
            highs = [end for end in (channel.alarm_above, channel.guard_above, *ends[1:]) if end is not None]
            limits[variable] = max(lows, default=usual.low), min(highs, default=usual.high)
    return limits


def _unwanted_basis(runs: Sequence[Run], points: Sequence[Point]) -> str:
    """Weighed loadings have mass fractions, w, beside their mole fractions, z. One kind is shown."""
    by_mass = any(run.charge.by_mass for run in runs if run.charge)
    imported_by_mass = any("w1" in point.shares for point in points if point.evidence is None)
    if not by_mass and not imported_by_mass:
        return "w"
    return "z" if all("w1" in point.shares and point.evidence for point in points) else ""


def _renumbered(values: Mapping[str, Any], places: Mapping[str, str], hidden: str) -> dict[str, Any]:
    """With each share under the number that its component has in the set."""
    renamed = {}
    for name, value in values.items():
        if not is_share(share := name.removeprefix("u_")):
            renamed[name] = value
        elif share[0] != hidden:
            renamed[name.removesuffix(share[1:]) + places.get(share[1:], share[1:])] = value
    return renamed


def systems(store: Store) -> dict[tuple[str, frozenset[str]], list[Run]]:
    """The runs that have points, by kind and components. All of a cell's transitions are under "bubble"."""
    grouped: dict[tuple[str, frozenset[str]], dict[int, Run]] = {}
    for kind, run in queries.runs_by_kind(store):
        grouped.setdefault((family_of(kind)[0], frozenset(run.identifiers)), {})[run.id] = run
    return {key: list(runs.values()) for key, runs in grouped.items()}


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
