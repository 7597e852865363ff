"""Choosing among sets of points, turning them round and joining them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.files.measured.composition import complement
from analysis.files.substances import name_list, same_substance, spelled_alike
from analysis.points import Points

# Points of these kinds can stand in for each other: both have T, P and x1.
SERVES = {"bubble": "vle", "vle": "bubble"}


def joined(sets: Sequence[Points]) -> Points:
    """One set from several of the same system."""
    names = dict.fromkeys(name for points in sets for name in points.columns)
    return replace(
        sets[0],
        columns={name: np.concatenate([points[name] for points in sets]) for name in names},
        origins=tuple(origin for points in sets for origin in points.origins),
        citation="; ".join(dict.fromkeys(points.citation for points in sets if points.citation)),
        simulated=any(points.simulated for points in sets),
        notes=tuple(dict.fromkeys(note for points in sets for note in points.notes)),
    )


def turned(points: Points) -> Points:
    """The same points with the two components swapped."""
    columns = {name: complement(v) if name in ("x1", "y1") else v for name, v in points.columns.items()}
    note = f"Turned round so that component 1 is {points.components[-1]}."
    return replace(points, columns=columns, components=points.components[::-1], notes=(*points.notes, note))


def kinds_of(points: Points) -> list[str]:
    return list(dict.fromkeys(origin.kind for origin in points.origins))


def likely_kind(variables: Collection[str]) -> str:
    """The kind of point that has these variables, where its source does not say."""
    if "y1" in variables:
        return "vle"
    if "rho" in variables or "VE" in variables:
        return "density"
    return "bubble" if "x1" in variables else "vapor-pressure"


def with_kinds(points: Points) -> Points:
    kind = likely_kind([name for name in points.columns if points.has(name)])
    return replace(points, origins=tuple(replace(o, kind=o.kind or kind) for o in points.origins))


def by_kind(sets: Sequence[Points]) -> list[Points]:
    """The same points in sets of one kind each."""
    return [part for points in sets for kind in kinds_of(points) for part in _of_kind([points], kind)]


def system_of(points: Points) -> str:
    return " + ".join(points.components) or "unnamed components"


def describe(points: Points) -> str:
    """As "carbon dioxide + acetone (vle, 18 points)"."""
    count = f"{len(points)} point{'s' * (len(points) != 1)}"
    return f"{system_of(points)} ({', '.join([*filter(None, kinds_of(points)), count])})"


def choose_points(
    sets: Sequence[Points],
    source: str,
    *,
    kind: str | None = None,
    components: Sequence[str] = (),
    dataset: int | None = None,
) -> Points:
    """The one system that the arguments leave, with component 1 the first named."""
    listing = "".join(f"\n  {number}. {describe(points)}" for number, points in enumerate(sets, 1))
    chosen = numbered(sets, source, dataset)
    if components:
        named = [match for points in chosen if (match := as_system(points, components))]
        chosen = named or ([_renamed(chosen[0], components)] if dataset else [])
    if kind:
        chosen = _of_kind(chosen, kind) or _of_kind(chosen, SERVES.get(kind, kind))
    if not chosen:
        wanted = f"{kind or ''} points of {' + '.join(components)}" if components else f"{kind} points"
        raise InputError(
            f"{source} has no {wanted.strip()}. Choose with --components or --dataset from:{listing}"
        )
    if kind == "density" and any(len(points.components) == 2 for points in chosen):
        chosen = [points for points in chosen if len(points.components) == 2]
    alike = [as_system(points, chosen[0].components, by_name=True) for points in chosen]
    if None in alike or len({tuple(kinds_of(points)) for points in chosen}) > 1:
        raise InputError(
            f"{source} holds several sets. Choose with --components A,B or --dataset N:{listing}"
        )
    return joined([points for points in alike if points])


def numbered(sets: Sequence[Points], source: str, dataset: int | None) -> list[Points]:
    if dataset is not None and not 1 <= dataset <= len(sets):
        raise InputError(f"{source} has no set {dataset}. Give --dataset a number from 1 to {len(sets)}.")
    return list(sets) if dataset is None else [sets[dataset - 1]]


def as_system(points: Points, components: Sequence[str], *, by_name: bool = False) -> Points | None:
    """The points under these names and in this order, or None if they are of another system."""
    if len(points.components) != len(components):
        return None
    for same in (spelled_alike,) if by_name else (spelled_alike, same_substance):
        if all(map(same, points.components, components)):
            return replace(points, components=tuple(components))
        if all(map(same, points.components[::-1], components)):
            return replace(turned(points), components=tuple(components))
    return None


def in_order(points: Points, components: str | Sequence[str] | None) -> Points:
    """The points with x1 counting the first of `components`, whichever their source counted."""
    if not isinstance(points, Points):
        raise InputError("A fit takes Points, from analysis.read_points or analysis.Points(columns).")
    names = name_list(components)
    if len(names) != 2:
        return points
    if len(points.components) == 2:
        return as_system(points, names) or _renamed(points, names)
    if not points.counted or same_substance(points.counted, names[0]):
        return points
    if not same_substance(points.counted, names[1]):
        raise InputError(f"x1 counts {points.counted}, which is neither {names[0]} nor {names[1]}.")
    return turned(replace(points, components=names[::-1], counted=""))


def _renamed(points: Points, components: Sequence[str]) -> Points:
    """The set takes the names given, for substances that the tables know by no other."""
    if len(points.components) not in (0, len(components)):
        raise InputError(f"That set is {describe(points)}. Give --components as many names.")
    if len(points.components) == 2 and any(map(same_substance, points.components[::-1], components)):
        points = turned(points)
    note = f"Took {system_of(points)} to be {' + '.join(components)}, in that order."
    return replace(points, components=tuple(components), notes=(*points.notes, note))


def _of_kind(sets: Sequence[Points], kind: str) -> list[Points]:
    parts = (points.take([origin.kind in (kind, "") for origin in points.origins]) for points in sets)
    return [points for points in parts if len(points)]
