"""A corrected file is imported again: which stored points differ, and making them follow."""

import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from analysis.files.options import Progress
from analysis.notices import Amount, Notice
from analysis.notices.notice import first_few
from analysis.points import VARIABLES, Origin, Points, is_share, quantity_of
from analysis.points.sets import by_family, family_of, reordered, with_kinds
from daq.store.database import Store
from daq.store.records import Point, PointChange, Run
from daq.transfer.importing import identifiers_of, import_sets, row_values

_MOST_LISTED = 5


class Change(NamedTuple):
    point: Point
    origin: Origin  # of the row that it has become
    values: dict[str, float]

    def describe(self) -> Notice:
        before = self.point.values
        names = _differing(before, self.values)
        changes = [
            Notice(
                "transfer.value-changed", name=name, old=_shown(name, before), new=_shown(name, self.values)
            )
            for name in names
        ]
        return Notice("general.at", place=self.origin.label, cause=changes or self.origin.kind)


@dataclass
class Corrections:
    """`changed` differ from a row in one variable or in uncertainties; `gone` are like no row any more."""

    changed: list[Change] = field(default_factory=list)
    gone: list[Point] = field(default_factory=list)
    source: str = ""

    def __bool__(self) -> bool:
        return bool(self.changed or self.gone)

    def summary(self) -> Notice:
        listed = first_few([change.describe() for change in self.changed], _MOST_LISTED)
        counts = {"transfer.points-differ": len(self.changed), "transfer.points-gone": len(self.gone)}
        parts = [Notice(code, count=n, source=self.source, listed=listed) for code, n in counts.items() if n]
        return Notice("general.sentences", sentences=parts)

    def held_back(self, sets: Sequence[Points]) -> list[Points]:
        """Without the corrected rows, which would otherwise stand beside the points that they correct."""
        keys = {change.origin.key for change in self.changed}
        return [points.take([origin.key not in keys for origin in points.origins]) for points in sets]


def find_corrections(store: Store, sets: Sequence[Points]) -> Corrections:
    """Among the points from a file of the same name, in runs that have something in common with it."""
    found = Corrections(source=next((points.source for points in sets), ""))
    rows: dict[tuple[Any, ...], list[tuple[Origin, dict[str, float]]]] = {}
    runs = Run.where(store, source=found.source) if found.source else []
    for points in by_family([with_kinds(points) for points in sets]) if runs else ():
        system = identifiers_of(store, points)
        first = next((run for run in runs if sorted(run.identifiers) == sorted(system)), None)
        if first is not None:
            turned = reordered(points, [system.index(key) for key in first.identifiers])
            key = tuple(first.identifiers), family_of(points.origins[0].kind)
            rows.setdefault(key, []).extend((o, row_values(turned, i)) for i, o in enumerate(turned.origins))
    for (order, kinds), own in rows.items():
        same_order = tuple(run.id for run in runs if tuple(run.identifiers) == order)
        _match(Point.where(store, run=same_order, kind=kinds), own, found)
    return found


def _match(stored: list[Point], rows: list[tuple[Origin, dict[str, float]]], found: Corrections) -> None:
    """Equal ones pair off first, and then those that are equal but for one variable."""
    left, waiting, touched = {point.id: point for point in stored}, dict(enumerate(rows)), set()
    variables = sorted({name for _, values in rows for name in values if not name.startswith("u_")})
    for aside in ("", *(variables if len(variables) > 1 else ())):
        alike: dict[tuple[Any, ...], list[Point]] = {}
        for point in reversed(left.values()):
            alike.setdefault(_key(point.values, aside), []).append(point)
        for place, (origin, values) in list(waiting.items()):
            if partners := alike.get(_key(values, aside)):
                point = left.pop(partners.pop().id)
                del waiting[place]
                touched.add(point.run)
                if _differing(point.values, values) or point.kind != origin.kind:
                    found.changed.append(Change(point, origin, values))
    found.gone += [point for point in left.values() if point.run in touched and not point.excluded]


def _key(values: Mapping[str, float], aside: str) -> tuple[Any, ...]:
    """Shares change together, since they add up to 1."""
    names = [
        n
        for n in sorted(values)
        if n != aside and not n.startswith("u_") and not (is_share(n) and is_share(aside))
    ]
    return tuple((name, f"{values[name]:.9e}") for name in names)


def _differing(old: Mapping[str, float], new: Mapping[str, float]) -> list[str]:
    return [
        n
        for n in {**old, **new}
        if not math.isclose(old.get(n, math.nan), new.get(n, math.nan), rel_tol=1e-9)
    ]


def _shown(name: str, values: Mapping[str, float]) -> Amount | str:
    return (
        Amount(values[name], quantity_of(name), difference=name.startswith("u_"))
        if name in values
        else "none"
    )


def apply_corrections(store: Store, corrections: Corrections) -> Notice:
    """Each point's history keeps what it was. One that has gone from the file is excluded, never deleted."""
    columns = dict.fromkeys(f"{prefix}{name}" for name in VARIABLES for prefix in ("", "u_"))
    with store.transaction():
        for change in corrections.changed:
            shares = {name: value for name, value in change.values.items() if name not in columns}
            own = {name: change.values.get(name) for name in columns}
            why = Notice("transfer.corrected", source=corrections.source, change=change.describe())
            _record(
                store,
                change.point,
                why,
                kind=change.origin.kind,
                shares=shares,
                budget=dict(change.origin.budget),
                shared=change.origin.shared,
                **own,
            )
        for point in corrections.gone:
            why = Notice("transfer.no-longer-in", source=corrections.source)
            _record(store, point, why, excluded=True, reason=str(why))
    counts = {"transfer.updated": len(corrections.changed), "transfer.withdrawn": len(corrections.gone)}
    return Notice("general.sentences", sentences=[Notice(code, count=n) for code, n in counts.items() if n])


def import_file(
    store: Store,
    sets: Sequence[Points],
    update: bool | None,
    *,
    own: bool = False,
    progress: Progress | None = None,
) -> list[str]:
    """Imports, and says what came of it. With `update` undecided, corrected rows are named and not stored."""
    said: list[str] = []
    for points in sets:  # the first look-up is slow, and must not hold the lock
        identifiers_of(store, points)
    with store.transaction():
        corrections = Corrections() if update is False else find_corrections(store, sets)
        if corrections and update:
            said.append(apply_corrections(store, corrections))
        elif corrections:
            said += [corrections.summary(), Notice("transfer.update-offered")]
        imported = import_sets(store, corrections.held_back(sets), own=own, progress=progress)
    return [str(imported), *said] if imported.added or not said else said


def _record(store: Store, point: Point, why: Notice, **columns: Any) -> None:
    point.change(store, **columns)
    PointChange.add(store, point=point.id, time=time.time(), text=why, notice=why.to_dict())
