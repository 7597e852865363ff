"""Points sorted into isotherms or isobars."""

from typing import Literal

import numpy as np

from analysis.errors import InputError
from analysis.points import Array, Points

ISOTHERM_TOLERANCE = 0.3  # K
ISOBAR_TOLERANCE = 0.01  # of the pressure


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
