"""The points that a fit can use, sorted into isotherms or isobars."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from analysis.errors import InputError
from analysis.fitting.warnings import listed
from analysis.points import Array, Points

ISOTHERM_TOLERANCE = 0.3  # K
ISOBAR_TOLERANCE = 0.01  # of the pressure


def usable_points(points: Points, needed: Sequence[str]) -> tuple[Points, list[str]]:
    """The included points with these variables, and warnings: the reader's notes and what is left out."""
    included, warnings = points.included(), list(points.notes)
    if not len(included):
        raise InputError("There are no points to fit. Add some, or restore excluded ones.")
    if absent := [name for name in needed if not included.has(name)]:
        raise InputError(f"This fit needs {listed(needed)}, but the points have no {listed(absent)}. Add it.")
    for name in ("T", "P", "x1", "y1"):
        values, fraction = included[name], name in ("x1", "y1")
        impossible = (values < 0) | (values > 1) if fraction else (values <= 0) | np.isinf(values)
        if impossible.any():
            row = int(impossible.argmax())
            rule = "lie between 0 and 1" if fraction else "be absolute, and above zero"
            raise InputError(f"{name} of {included.origins[row].label} is {values[row]:g}; it must {rule}.")
    complete = np.all([np.isfinite(included[name]) for name in needed], axis=0)
    if not complete.any():
        raise InputError(f"No point has all of {listed(needed)}, which this fit needs.")
    if not complete.all():
        labels = [origin.label for origin, whole in zip(included.origins, complete, strict=True) if not whole]
        warnings.append(f"Left out for lack of {' or '.join(needed)}: {listed(labels)}.")
    return included.take(complete), warnings


def group_points(
    points: Points, by: Literal["T", "P"], tolerance: float | None = None
) -> list[tuple[dict[str, float], Points]]:
    """Groups in rising order, each with its median, such as `{"T": 313.15}`, and its points in their order.

    A group ends at a gap wider than `tolerance` (K or Pa; by default 0.3 K, or 1 % of the pressure).
    """
    values = points[by]
    missing = np.flatnonzero(~np.isfinite(values))
    if len(missing):
        word = "temperature" if by == "T" else "pressure"
        raise InputError(
            f"There is no {word} for {points.origins[missing[0]].label}. Add it or exclude the point."
        )
    if not len(values):
        return []
    order = np.argsort(values, kind="stable")
    if tolerance is None:
        ranked = values[order] if by == "T" else np.log(np.maximum(values[order], 1e-300))
        runs = _runs(ranked, order, ISOTHERM_TOLERANCE if by == "T" else ISOBAR_TOLERANCE)
    else:
        runs = _runs(values[order], order, tolerance)
    return [({by: float(f"{np.median(values[run]):.10g}")}, points.take(np.sort(run))) for run in runs]


def _runs(ranked: Array, order: np.ndarray, tolerance: float) -> list[np.ndarray]:
    runs = []
    pending = [(0, len(ranked))]
    while pending:
        start, end = pending.pop()
        gaps = np.diff(ranked[start:end])
        # Small steps must not chain a slow ramp into one group.
        if len(gaps) and (gaps.max() > tolerance or gaps.sum() > 3 * tolerance):
            cut = start + 1 + int(gaps.argmax())
            pending += [(cut, end), (start, cut)]
        else:
            runs.append(order[start:end])
    return runs
