"""Adding sets of points to a database: all or nothing, and never the same point twice."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from analysis.components import resolve
from analysis.errors import InputError
from analysis.files.options import Progress
from analysis.notices import Notice
from analysis.points import VARIABLES, Points
from analysis.points.sets import by_kind, with_kinds
from daq.procedures.runs import constants_of, identifiers
from daq.store.database import Store
from daq.store.records import Point, Run


class Imported(NamedTuple):
    added: int
    already_there: int

    def __str__(self) -> str:
        code = "transfer.imported-some" if self.already_there else "transfer.imported"
        return Notice(code, added=self.added, already_there=self.already_there)


def import_sets(
    store: Store, sets: Sequence[Points], *, own: bool = False, progress: Progress | None = None
) -> Imported:
    sets = by_kind([with_kinds(points) for points in sets])
    if counted := next((points.counted for points in sets if points.counted), None):
        raise InputError("transfer.counted-only", counted=counted)
    keys = [[_identifier(store, name) for name in points.components] for points in sets]
    added = 0
    with store.transaction():
        # Counted, not just listed, so that true replicates within a file are all kept.
        runs = {run.id: run for run in Run.where(store)}
        known = Counter(
            _signature(runs[point.run].identifiers, (getattr(point, name) for name in VARIABLES))
            for point in Point.where(store)
        )
        for points, system in zip(sets, keys, strict=True):
            new = []
            columns = [points[name] for name in VARIABLES]
            for row in range(len(points)):
                signature = _signature(system, (column[row] for column in columns))
                known[signature] -= 1
                if known[signature] < 0:
                    new.append(row)
            if new:
                _add(store, points.take(new), system, own, progress)
                added += len(new)
    return Imported(added, sum(map(len, sets)) - added)


def _identifier(store: Store, name: str) -> str:
    try:
        return identifiers(resolve([name], constants_of(store)))[0]
    except InputError:
        return name.casefold()  # a published file may name a substance that no library knows


def _signature(system: list[str], values: Iterable[float | None]) -> tuple[object, ...]:
    """The same whichever component is first. Rounded, since a trip through other units moves last digits."""

    def digits(name: str, value: float) -> str:
        if VARIABLES[name] != "fraction":
            return f"{value:.9e}"
        return f"{value if system == sorted(system) else 1 - value:.11f}"

    pairs = zip(VARIABLES, values, strict=True)
    return *sorted(system), *(None if v is None or math.isnan(v) else digits(name, v) for name, v in pairs)


def _add(store: Store, points: Points, system: list[str], own: bool, progress: Progress | None) -> None:
    now, kind = time.time(), points.origins[0].kind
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
        values = {
            name: float(column[row]) for name, column in points.columns.items() if math.isfinite(column[row])
        }
        Point.insert(
            store,
            run=run.id,
            time=now,
            kind=kind,
            budget=dict(origin.budget),
            flags=[Notice.of(flag).to_dict() for flag in origin.flags],
            excluded=origin.excluded,
            reason=origin.reason,
            note=origin.note,
            **values,
        )
