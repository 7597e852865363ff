"""Choosing among sets of points, turning them round and joining them."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from analysis.components.matching import name_list, same_substance, spelled_alike
from analysis.errors import InputError
from analysis.notices import Notice
from analysis.notices.notice import first_few
from analysis.points import Points
from analysis.points.composition import complement

_MOST_FLAGGED = 5  # points named in a note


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
    note = Notice("points.turned", component=points.components[-1])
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


def describe(points: Points) -> Notice:
    """As "carbon dioxide + acetone (vle, 18 points)"."""
    size = Notice("points.count", count=len(points))
    return Notice("points.set", system=system_of(points), about=[*filter(None, kinds_of(points)), size])


def with_flags_noted(points: Points) -> Points:
    """The bench's points with a note on those that it flagged, which every fit then passes on."""
    flagged = [
        Notice("points.flags-of", label=o.label, flags=o.flags)
        for o in points.origins
        if o.flags and o.id and not o.excluded
    ]
    notes = [note for note in points.notes if Notice.of(note).code != "points.flagged"]
    if flagged:
        notes.insert(0, Notice("points.flagged", points=first_few(flagged, _MOST_FLAGGED)))
    return replace(points, notes=tuple(notes))


def choose_points(
    sets: Sequence[Points],
    source: str,
    *,
    kinds: Sequence[str] = (),
    components: Sequence[str] = (),
    dataset: int | None = None,
) -> Points:
    """The one system that the arguments leave, with component 1 the first named."""
    listing = [Notice("points.numbered", number=n, set=describe(points)) for n, points in enumerate(sets, 1)]
    chosen = numbered(sets, source, dataset)
    if components:
        named = [match for points in chosen if (match := as_system(points, components))]
        chosen = named or ([_renamed(chosen[0], components)] if dataset else [])
    if kinds:
        chosen = next(filter(None, (_of_kind(chosen, kind) for kind in kinds)), [])
    if not chosen:
        wanted = " ".join([*kinds[:1], f"points of {' + '.join(components)}" if components else "points"])
        raise InputError("points.none-such", source=source, wanted=wanted, listing=listing)
    if "density" in kinds and any(len(points.components) == 2 for points in chosen):
        chosen = [points for points in chosen if len(points.components) == 2]
    alike = [as_system(points, chosen[0].components, by_name=True) for points in chosen]
    if None in alike or len({tuple(kinds_of(points)) for points in chosen}) > 1:
        raise InputError("points.several-sets", source=source, listing=listing)
    return joined([points for points in alike if points])


def numbered(sets: Sequence[Points], source: str, dataset: int | None) -> list[Points]:
    if dataset is not None and not 1 <= dataset <= len(sets):
        raise InputError("points.no-such-set", source=source, dataset=dataset, count=len(sets))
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


def for_fit(points: Points, components: str | Sequence[str] | None, kinds: Sequence[str]) -> Points:
    """The points of the first of `kinds` that has any, with x1 counting the first of `components`."""
    if not isinstance(points, Points):
        raise InputError("points.not-points")
    if len(points) and not points.kinds_inferred:
        of_kind = next((part for kind in kinds for part in _of_kind([points], kind)), None)
        if of_kind is None:
            raise InputError("points.other-kind", kind=kinds[0], set=describe(points))
        points = with_flags_noted(of_kind) if len(of_kind) < len(points) else points
    return _in_order(points, name_list(components))


def _in_order(points: Points, names: Sequence[str]) -> Points:
    if len(names) != 2:
        return points
    if len(points.components) == 2:
        return as_system(points, names) or _renamed(points, names)
    if not points.counted or same_substance(points.counted, names[0]):
        return points
    if not same_substance(points.counted, names[1]):
        raise InputError("points.counts-neither", counted=points.counted, first=names[0], second=names[1])
    return turned(replace(points, components=tuple(names[::-1]), counted=""))


def _renamed(points: Points, components: Sequence[str]) -> Points:
    """The set takes the names given, for substances that the tables know by no other."""
    if len(points.components) not in (0, len(components)):
        raise InputError("points.rename-count", points=describe(points))
    if len(points.components) == 2 and any(map(same_substance, points.components[::-1], components)):
        points = turned(points)
    note = Notice("points.renamed", system=system_of(points), components=components)
    return replace(points, components=tuple(components), notes=(*points.notes, note))


def _of_kind(sets: Sequence[Points], kind: str) -> list[Points]:
    parts = (points.take([origin.kind in (kind, "") for origin in points.origins]) for points in sets)
    return [points for points in parts if len(points)]
