"""The points that a fit can use, sorted into isotherms or isobars."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median
from typing import Literal

import numpy as np

from analysis.errors import InputError
from analysis.notices import Notice
from analysis.points import VARIABLES, Array, Points

Groups = Sequence[tuple[dict[str, float], Points]]  # each with what it holds, such as {"T": 313.15}

ISOTHERM_TOLERANCE = 0.3  # K
ISOBAR_TOLERANCE = 0.01  # of the pressure
_LN_P_PER_KELVIN = 0.04  # of a liquid near its boiling point: it puts both spreads on one scale


def usable_points(
    points: Points, needed: Sequence[str], *, dew_as_x1: bool = False
) -> tuple[Points, list[str]]:
    """The included points with these variables, and warnings: the reader's notes and what is left out."""
    included, warnings = points.included(), list(points.notes)
    if not len(included):
        raise InputError("points.none-to-fit")
    known = {n: np.isfinite(included.overall() if dew_as_x1 and n == "x1" else included[n]) for n in needed}
    if absent := [name for name in needed if not known[name].any()]:
        raise InputError("points.variable-absent", needed=needed, absent=absent)
    for name in ("T", "P", "x1", "y1"):
        values, fraction = included[name], name in ("x1", "y1")
        impossible = (values < 0) | (values > 1) if fraction else (values <= 0) | np.isinf(values)
        if impossible.any():
            row = int(impossible.argmax())
            code = "points.not-a-fraction" if fraction else "points.not-absolute"
            raise InputError(code, name=name, label=included.origins[row].label, value=values[row])
    complete = np.all(list(known.values()), axis=0)
    if not complete.any():
        raise InputError("points.none-complete", needed=needed)
    if not complete.all():
        labels = [origin.label for origin, whole in zip(included.origins, complete, strict=True) if not whole]
        warnings.append(Notice("points.incomplete", needed=needed, labels=labels))
    return included.take(complete), warnings


def group_points(
    points: Points, by: Literal["T", "P"], tolerance: float | None = None
) -> list[tuple[dict[str, float], Points]]:
    """Groups in rising order, each with its median, such as `{"T": 313.15}`, and its points in their order.

    A group ends at a gap wider than `tolerance` (K or Pa; by default 0.3 K, or 1 % of the pressure).
    """
    return [
        ({by: float(f"{median(points[by][run].tolist()):.10g}")}, points.take(np.sort(run)))
        for run in _members(points, by, tolerance)
    ]


def _members(points: Points, by: Literal["T", "P"], tolerance: float | None = None) -> list[np.ndarray]:
    values = points[by]
    missing = np.flatnonzero(~np.isfinite(values))
    if len(missing):
        word = VARIABLES[by]
        raise InputError("points.condition-missing", word=word, label=points.origins[missing[0]].label)
    if not len(values):
        return []
    order = np.argsort(values, kind="stable")
    if tolerance is None:
        ranked = values[order] if by == "T" else np.log(np.maximum(values[order], 1e-300))
        return _runs(ranked, order, ISOTHERM_TOLERANCE if by == "T" else ISOBAR_TOLERANCE)
    return _runs(values[order], order, tolerance)


def held_variable(points: Points) -> Literal["T", "P"]:
    """The one that makes fewer groups or, failing that, tighter ones. A still holds P, so P wins a tie."""
    complete = points.take(np.isfinite(points["T"] + points["P"]))
    if not len(complete):
        return "T" if points.has("T") else "P"
    isotherms, isobars = group_points(complete, "T"), group_points(complete, "P")
    spread_T = sum(_LN_P_PER_KELVIN * np.ptp(group["T"]) for _, group in isotherms)
    spread_P = sum(np.ptp(group["P"]) / key["P"] for key, group in isobars)
    return "T" if (len(isotherms), spread_T) < (len(isobars), spread_P) else "P"


def are_isobars(points: Points, tolerance: float | None = None) -> bool:
    """Whether P was held and T was not. Isotherms that happen to share their pressures are not isobars."""
    isotherms, isobars = _members(points, "T", tolerance), _members(points, "P")
    if len(isobars) >= len(isotherms) or 2 * len(isobars) > len(points):
        return False
    return 2 * len(isotherms) > len(points) or all(
        len(_members(points.take(one), "P")) == 1 for one in isotherms
    )


def _runs(ranked: Array, order: np.ndarray, tolerance: float) -> list[np.ndarray]:
    runs = []
    cuts = [0, *(np.flatnonzero(np.diff(ranked) > tolerance) + 1).tolist(), len(ranked)]
    pending = list(pairwise(cuts))[::-1]
    while pending:
        start, end = pending.pop()
        # Small steps must not chain a slow ramp into one group.
        if ranked[end - 1] - ranked[start] > 3 * tolerance and end - start > 1:
            cut = start + 1 + int(np.diff(ranked[start:end]).argmax())
            pending += [(cut, end), (start, cut)]
        else:
            runs.append(order[start:end])
    return runs
