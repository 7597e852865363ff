"""How a measured property changes from each point to its neighbours, where no model says."""

import math
from typing import Literal

import numpy as np

from analysis.points import Array, Points
from analysis.points.groups import group_points

# Compositions closer than this are repeats, and the line between them is only scatter.
_SAME_COMPOSITION = 0.005


def measured_slopes(points: Points, variable: str, along: str, held: str) -> Array:
    """Of `variable` at each point, in SI. `along` is "x1", or else `held`, which is "T" or "P"."""
    slopes = np.full(len(points), np.nan)
    x = points["x1"] if points.has("x1") else np.zeros(len(points))
    usable = np.isfinite(points[variable] + points[held] + x)
    good = points.take(usable & ~np.array([origin.excluded for origin in points.origins]))
    by: Literal["T", "P"] = "P" if held == "P" else "T"
    groups = [group for _, group in group_points(good, by)]
    if not groups:
        return slopes
    levels = np.array([group[held].mean() for group in groups])
    curves = [_curve(group, variable) for group in groups]
    for index in np.flatnonzero(usable):
        level = points[held][index]
        if along == "x1":
            compositions, values = curves[int(np.abs(levels - level).argmin())]
            slopes[index] = _local_slope(compositions, values, x[index])
            continue
        near = _SAME_COMPOSITION
        across = np.array(
            [
                np.interp(x[index], *c) if c[0][0] - near <= x[index] <= c[0][-1] + near else np.nan
                for c in curves
            ]
        )
        known = np.isfinite(across)
        # The logarithm of a vapour pressure is nearly straight, where the pressure itself is not.
        if variable == "P":
            slopes[index] = points["P"][index] * _local_slope(levels[known], np.log(across[known]), level)
        elif held == "P":
            slopes[index] = _local_slope(np.log(levels[known]), across[known], math.log(level)) / level
        else:
            slopes[index] = _local_slope(levels[known], across[known], level)
    return slopes


def _curve(group: Points, variable: str) -> tuple[Array, Array]:
    """A group's property against rising x1, with repeats averaged."""
    x = np.nan_to_num(group["x1"])
    order = np.argsort(x)
    repeats = np.split(order, np.flatnonzero(np.diff(x[order]) > _SAME_COMPOSITION) + 1)
    return np.array([x[rows].mean() for rows in repeats]), np.array(
        [group[variable][rows].mean() for rows in repeats]
    )


def _local_slope(x: Array, y: Array, at: float) -> float:
    """Of a parabola through the five nearest points, or a line through two."""
    if len(x) < 2:
        return math.nan
    nearest = np.argsort(np.abs(x - at))[:5]
    return float(np.polynomial.Polynomial.fit(x[nearest], y[nearest], min(2, len(nearest) - 1)).deriv()(at))
