"""What a table's words say was seen in the cell, and which column then holds each row's composition."""

import re
from dataclasses import replace

import numpy as np

from analysis.errors import InputError
from analysis.files.variables import folded
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import TRANSITIONS, Array, Points
from analysis.points.groups import ISOTHERM_TOLERANCE

AMBIGUOUS = "cp"  # a critical point in some papers, and a cloud point in others
_WORDS = {
    "bubble": r"bubble(point)?|bp|b",
    "dew": r"dew(point)?|dp|d",
    "critical": r"critical(point)?|crit",
    "cloud": r"cloud(point)?|lle?",
    "solid": r"solid(point)?|sle",
    AMBIGUOUS: AMBIGUOUS,
}
_SAME_LOADING = 1e-4


def kind_meant(word: str) -> str | None:
    if word.lower() in POINT_KINDS:
        return word.lower()
    return next((kind for kind, pattern in _WORDS.items() if re.fullmatch(pattern, folded(word))), None)


def with_compositions_in_place(points: Points) -> Points:
    """A row's one composition is the overall one, whatever its column is called: a dew point's is its y1."""
    has_x, has_y, dew = np.isfinite(points["x1"]), np.isfinite(points["y1"]), points.of_kind("dew")
    swap = np.where(dew, has_x & ~has_y, has_y & ~has_x & points.of_kind(*TRANSITIONS))
    if not swap.any():
        return points
    other = {"x1": "y1", "y1": "x1", "u_x1": "u_y1", "u_y1": "u_x1"}
    columns = {**points.columns, **{n: np.where(swap, points[other[n]], points[n]) for n in other}}
    origins = (
        replace(origin, budget={other.get(n, n): parts for n, parts in origin.budget.items()})
        if moved
        else origin
        for origin, moved in zip(points.origins, swap, strict=True)
    )
    kept = {name: values for name, values in columns.items() if np.isfinite(values).any()}
    return replace(points, columns=kept, origins=tuple(origins))


def with_cp_settled(points: Points, told: str | None, file: str, notes: list[str]) -> Points:
    rows = points.of_kind(AMBIGUOUS)
    if not rows.any():
        return points
    labels = [origin.label for origin in points.take(rows).origins]
    kind = told or _meaning_of_cp(points)
    if kind is None:
        raise InputError("files.cp-unclear", file=file, labels=labels)
    if not told:
        notes.append(Notice("files.cp-critical" if kind == "critical" else "files.cp-cloud", labels=labels))
    return replace(
        points, origins=tuple(replace(o, kind=kind) if o.kind == AMBIGUOUS else o for o in points.origins)
    )


def _meaning_of_cp(points: Points) -> str | None:
    """A series has one critical point, between its bubble and dew points. Cloud points come as curves."""
    share = next((points[name] for name in ("z1", "w1") if points.has(name)), np.zeros(len(points)))
    z, T, is_cp = np.fmax(points["x1"], points["y1"]), points["T"], points.of_kind(AMBIGUOUS)
    z, between = np.where(np.isnan(z), share, z), False
    for row in np.flatnonzero(is_cp):
        for held, close, along, apart in (
            (T, ISOTHERM_TOLERANCE, z, _SAME_LOADING),
            (z, _SAME_LOADING, T, ISOTHERM_TOLERANCE),
        ):
            series = np.abs(held - held[row]) <= close
            if (np.diff(np.sort(along[series & is_cp])) > apart).sum() >= 2:
                return "cloud"
            bubble, dew = (along[series & points.of_kind(kind)] - along[row] for kind in ("bubble", "dew"))
            between |= _on_either_side(bubble, dew)
    return "critical" if between else None


def _on_either_side(first: Array, second: Array) -> bool:
    return bool(len(first) and len(second) and np.median(first) * np.median(second) < 0)
