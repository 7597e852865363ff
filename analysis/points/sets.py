"""Choosing among sets of points, turning them round and joining them."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from analysis.components.matching import name_list, same_substance, spelled_alike
from analysis.errors import InputError
from analysis.notices import Notice
from analysis.notices.notice import first_few
from analysis.points import TRANSITIONS, Points, is_share
from analysis.points.composition import complement, the_rest

_MOST_REORDERED = 6  # components, all of whose orders are tried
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
        kinds_inferred=all(points.kinds_inferred for points in sets),
        notes=tuple(dict.fromkeys(note for points in sets for note in points.notes)),
    )


def turned(points: Points) -> Points:
    """The same points with the two components swapped."""
    return reordered(points, (1, 0))


def reordered(points: Points, order: Sequence[int]) -> Points:
    """The same points, with the components at these positions (from 0) as the first, the second and so on."""
    if list(order) == sorted(order):
        return points
    columns = {name: complement(v) if name in ("x1", "y1") else v for name, v in points.columns.items()}
    moved: dict[str, str] = {}
    for basis in "zw":
        names = [f"{basis}{i + 1}" for i in range(len(order))]
        moved |= {f"{u}{names[old]}": f"{u}{names[new]}" for new, old in enumerate(order) for u in ("", "u_")}
        columns |= the_rest(columns, basis, len(order))
    components = tuple(points.components[i] for i in order)
    return replace(
        points,
        columns={moved.get(name, name): values for name, values in columns.items()},
        origins=tuple(
            replace(origin, budget={moved.get(name, name): parts for name, parts in origin.budget.items()})
            for origin in points.origins
        ),
        components=components,
        notes=(*points.notes, Notice("points.turned", component=components[0])),
    )


def kinds_of(points: Points) -> list[str]:
    return list(dict.fromkeys(origin.kind for origin in points.origins))


def names_kinds(points: Points) -> bool:
    """Whether a table of these points says each one's kind: it does once a cell showed more than bubbles."""
    return bool(points.of_kind(*TRANSITIONS[1:]).any())


def likely_kind(variables: Collection[str]) -> str:
    """The kind of point that has these variables, where its source does not say."""
    if "y1" in variables:
        return "vle" if "x1" in variables else "dew"
    if "rho" in variables or "VE" in variables:
        return "density"
    return "bubble" if "x1" in variables or any(map(is_share, variables)) else "vapor-pressure"


def with_kinds(points: Points) -> Points:
    kind = likely_kind([name for name in points.columns if points.has(name)])
    return replace(points, origins=tuple(replace(o, kind=o.kind or kind) for o in points.origins))


def with_vapours_as_dew_points(points: Points) -> Points:
    """A bubble or still's point that has only its vapour's composition is a dew point."""
    dew = np.isnan(points["x1"]) & np.isfinite(points["y1"]) & points.of_kind("bubble", "vle", "")
    pairs = zip(points.origins, dew, strict=True)
    return replace(points, origins=tuple(replace(o, kind="dew") if is_dew else o for o, is_dew in pairs))


def by_kind(sets: Sequence[Points]) -> list[Points]:
    """The same points in sets of one kind each."""
    return [part for points in sets for kind in kinds_of(points) for part in _of_kind([points], kind)]


def by_family(sets: Sequence[Points]) -> list[Points]:
    """Like `by_kind`, but a view cell's transitions stay together."""
    families = ((points, dict.fromkeys(map(family_of, kinds_of(points)))) for points in sets)
    return [part for points, found in families for family in found for part in _of_kind([points], *family)]


def family_of(kind: str) -> tuple[str, ...]:
    """The kinds that share a figure and a table with this one."""
    return TRANSITIONS if kind in TRANSITIONS else (kind,)


def leading_kind(points: Points) -> str:
    """The kind to fit and draw a family's points as: bubble, if it has any that can be fitted."""
    kinds = kinds_of(with_kinds(points))
    if len(kinds) > 1 and {"bubble", "dew"} & set(kinds):
        return "bubble"
    return kinds[0]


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
        chosen = _accepted(chosen, kinds)
    if not chosen:
        wanted = " ".join([*kinds[:1], f"points of {' + '.join(components)}" if components else "points"])
        raise InputError("points.none-such", source=source, wanted=wanted, listing=listing)
    if "density" in kinds and any(len(points.components) == 2 for points in chosen):
        chosen = [points for points in chosen if len(points.components) == 2]
    if (one := _as_one(chosen)) is not None:
        return one
    # Release 0.1.0 passed these over, so they must not stand in the way of the one set that it read.
    aside = [p for p in chosen if p.component_count > 2 or p.of_kind(*TRANSITIONS[1:]).all()]
    if (one := _as_one([p for p in chosen if not any(p is other for other in aside)])) is None:
        raise InputError("points.several-sets", source=source, listing=listing)
    return replace(one, notes=(*one.notes, Notice("points.sets-aside", sets=list(map(describe, aside)))))


def _as_one(sets: Sequence[Points]) -> Points | None:
    alike = [as_system(points, sets[0].components, by_name=True) for points in sets]
    if None in alike or len({frozenset(map(family_of, kinds_of(points))) for points in sets}) != 1:
        return None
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
        places = range(len(components))
        for order in permutations(places) if len(places) <= _MOST_REORDERED else [tuple(places)]:
            if all(same(points.components[i], name) for i, name in zip(order, components, strict=True)):
                return replace(reordered(points, order), components=tuple(components))
    return None


def for_fit(points: Points, components: str | Sequence[str] | None, kinds: Sequence[str]) -> Points:
    """The points of the first of `kinds` that has any, with x1 counting the first of `components`."""
    if not isinstance(points, Points):
        raise InputError("points.not-points")
    if (count := points.component_count) > 2:
        raise InputError("points.not-binary", count=count)
    if len(points) and not points.kinds_inferred:
        of_kind = next(iter(_accepted([points], kinds)), None)
        if of_kind is None:
            raise InputError("points.other-kind", kind=kinds[0], set=describe(points))
        if others := [k for k in kinds_of(points) if k in TRANSITIONS[1:] and k not in kinds_of(of_kind)]:
            note = Notice("points.kinds-left-out", kinds=others)
            of_kind = replace(of_kind, notes=(*of_kind.notes, note))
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


def _accepted(sets: Sequence[Points], kinds: Sequence[str]) -> list[Points]:
    """The points of the first of `kinds` that has any. Asked for bubble points, a cell's others come too."""
    binaries = [points for points in sets if points.component_count <= 2]
    kind = next((kind for among in (binaries, sets) for kind in kinds if _of_kind(among, kind)), kinds[0])
    return _of_kind(sets, *(family_of(kind) if kinds[0] == "bubble" else [kind]))


def _of_kind(sets: Sequence[Points], *kinds: str) -> list[Points]:
    parts = (points.take(points.of_kind(*kinds, "")) for points in sets)
    return [points for points in parts if len(points)]
