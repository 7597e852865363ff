"""Adding sets of points to a database: all or nothing, and never the same point twice."""

import math
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from analysis.components import resolve, split_names
from analysis.components.matching import same_substance
from analysis.errors import InputError
from analysis.files.options import Progress
from analysis.notices import Notice
from analysis.points import VARIABLES, Points, is_share
from analysis.points.sets import by_family, family_of, leading_kind, with_kinds
from daq.procedures.runs import constants_of, identifiers
from daq.store.database import Store
from daq.store.records import Point, Run, Substance


class Imported(NamedTuple):
    added: int
    already_there: int

    def __str__(self) -> str:
        code = "transfer.imported-some" if self.already_there else "transfer.imported"
        return Notice(code, added=self.added, already_there=self.already_there)


def check_names(components: str, constants: Mapping[str, Any] | None) -> None:
    """Refuses a misspelt name. A polymer or a mixture is none, and is stored under its own name."""
    names = split_names(components)
    for name in list(names):
        try:
            resolve([name], constants)
        except InputError as error:
            if error.notice.code != "substances.not-pure":
                raise
            names.remove(name)
    resolve(names, constants)


def import_sets(
    store: Store, sets: Sequence[Points], *, own: bool = False, progress: Progress | None = None
) -> Imported:
    sets = by_family([with_kinds(points) for points in sets])
    if counted := next((points.counted for points in sets if points.counted), None):
        raise InputError("transfer.counted-only", counted=counted)
    known_here = constants_of(store) or {}
    brought = {
        name: {"own": "cas" not in table} | dict(table)
        for points in sets
        for name, table in (points.constants or {}).items()
        if not any(same_substance(name, other) for other in known_here)
        and _identifier(name, {}) == name.casefold()
    }
    keys = [[_identifier(name, known_here | brought) for name in points.components] for points in sets]
    added = 0
    with store.transaction():
        # Counted, not just listed, so that true replicates within a file are all kept.
        runs = {run.id: run for run in Run.where(store)}
        known = Counter(
            signature
            for point in Point.where(store)
            for signature in _signatures(runs[point.run].identifiers, point.kind, point.values)
        )
        for name, table in brought.items():  # what no library knows, such as a polymer, with its molar mass
            Substance.add(store, time=time.time(), name=name, constants=table)
        for points, system in zip(sets, keys, strict=True):
            new = []
            for row, origin in enumerate(points.origins):
                signature = _signatures(system, origin.kind, row_values(points, row))[0]
                known[signature] -= 1
                if known[signature] < 0:
                    new.append(row)
            if new:
                _add(store, points.take(new), system, own, progress)
                added += len(new)
    return Imported(added, sum(map(len, sets)) - added)


def identifiers_of(store: Store, points: Points) -> list[str]:
    constants = dict(points.constants or {}) | (constants_of(store) or {})
    return [_identifier(name, constants) for name in points.components]


def _identifier(name: str, constants: Mapping[str, Any]) -> str:
    try:
        return identifiers(resolve([name], constants))[0]
    except InputError:
        return name.casefold()  # a published file may name a substance that no library knows


def row_values(points: Points, row: int) -> dict[str, float]:
    """With the last share of each basis too, which sources often leave out."""
    values = {
        name: float(column[row]) for name, column in points.columns.items() if math.isfinite(column[row])
    }
    for basis in "zw":
        names = [f"{basis}{number + 1}" for number in range(len(points.components))]
        if len(names) > 1 and len(absent := [name for name in names if name not in values]) == 1:
            values[absent[0]] = round(1 - sum(values.get(name, 0.0) for name in names), 14)
    return values


def _signatures(system: list[str], kind: str, values: Mapping[str, float]) -> list[tuple[object, ...]]:
    """One for each way in which its composition is known, and the same whichever component is first.

    Rounded, since a trip through other units moves last digits.
    """
    is_turned = system != sorted(system)
    plain = [
        (name, f"{values[name]:.9e}") for name in VARIABLES if name in values and name not in ("x1", "y1")
    ]
    ways = [
        [
            (name, f"{1 - values[name] if is_turned else values[name]:.11f}")
            for name in ("x1", "y1")
            if name in values
        ],
        *(
            sorted(
                (basis + key, f"{values[name]:.11f}")
                for n, key in enumerate(system, 1)
                if (name := f"{basis}{n}") in values
            )
            for basis in "zw"
        ),
    ]
    seen = kind if kind in family_of("bubble")[1:] else ""  # the other kinds differ in their variables
    return [(*sorted(system), seen, *plain, *way) for way in [way for way in ways if way] or [[]]]


def _add(store: Store, points: Points, system: list[str], own: bool, progress: Progress | None) -> None:
    now, kind = time.time(), leading_kind(points)
    run = Run.add(
        store,
        time=now,
        kind=kind,
        components=points.components,
        identifiers=system,
        simulated=points.simulated,
        own=own,
        note=" ".join(points.notes),
        source=points.source or "an import",
        citation=points.citation,
    )
    for row, origin in enumerate(points.origins):
        if progress is not None and row % 1000 == 0:
            progress(row, len(points))
        values = row_values(points, row)
        shares = {name: values.pop(name) for name in list(values) if is_share(name.removeprefix("u_"))}
        Point.insert(
            store,
            run=run.id,
            time=now,
            kind=origin.kind,
            shares=shares,
            budget=dict(origin.budget),
            shared=origin.shared,
            flags=[Notice.of(flag).to_dict() for flag in origin.flags],
            excluded=origin.excluded,
            reason=origin.reason,
            note=origin.note,
            **values,
        )
