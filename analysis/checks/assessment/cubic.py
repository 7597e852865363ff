"""Peng-Robinson, roughly fitted. Unlike the flexible form, it knows how a dense fluid's curves bend."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.checks.assessment.evidence import median
from analysis.checks.assessment.form import carried
from analysis.checks.assessment.pure import Pure
from analysis.components import Component
from analysis.errors import InputError
from analysis.fitting.model import Columns, take, warm
from analysis.models.eos.bubble import bubble_points
from analysis.models.eos.mixture import Mixture
from analysis.points import Array, Points

_USUAL = np.array([0.1, 0.03])  # the sizes of k12 and l12
_STARTS = np.array([-0.06, 0.0, 0.06, 0.12, 0.2])  # of k12
_STEPS = 3
_NEAR_ENOUGH = 0.003  # in k12 and l12, for the slopes to do the rest
_HOPELESS = 0.015  # a median miss in ln P and y1, beyond which it is not worth its time
_TINY = 1e-5
_UNSOLVED = 0.1  # how far ln P and y1 are left free at a point that has no solution


@dataclass(frozen=True)
class Cubic:
    """Near its best fit, the points' ln P and y1 are `curve` + `design` · coefficients of size 1."""

    keys: list[tuple[bool, int]]  # of the points
    curve: Array  # (2, points)
    design: Array  # (2, points, coefficients)

    def at(self, points: Points) -> tuple[Array, Array]:
        rows = [self.keys.index(origin.key) for origin in points.origins]
        return self.curve[:, rows], self.design[:, rows]


def fit_cubic(
    points: Points,
    components: Sequence[Component],
    pures: Sequence[Pure],
    observed: Array,
    measured: np.ndarray,
) -> Cubic | None:
    """`observed` and `measured` are a `Surface`'s. None without critical constants, or if it cannot fit."""
    try:
        mixture = Mixture("pr-vdw2", (components[0], components[1]))
    except InputError:
        return None
    count, solve = len(points), partial(_solve, mixture, points["T"], points["x1"])
    curves, found = solve(np.c_[_STARTS, 0 * _STARTS])
    best = int((np.fmin(np.abs(curves - observed), 0.7) * measured).sum(axis=(1, 2)).argmin())
    values, near = np.array([_STARTS[best], 0.0]), take(found, np.arange(count) + best * count)
    shift = _to_known_ends(mixture, points["T"], pures)
    for step in range(_STEPS + 1):
        curves, found = solve(values + _TINY * np.eye(3, 2, -1), near)
        near, solved = take(found, np.arange(count)), np.isfinite(curves.sum(axis=(0, 1)))
        if solved.sum() < 0.7 * count:
            return None
        slopes = np.where(solved[:, None], np.moveaxis(curves[1:] - curves[0], 0, 2) / _TINY, 0.0)
        curve = np.where(solved, curves[0] + carried(curves[0, 1], shift), observed)
        if step == _STEPS:
            break
        misses = (observed - curve)[measured]
        weights = 1 / (0.005**2 + median(misses**2) + misses**2 / 4)  # a wild point has little say
        rows = slopes[measured]
        stiffness = rows.T * weights @ rows + np.diag(_USUAL**-2)
        change = np.linalg.solve(stiffness, rows.T @ (weights * misses) - values / _USUAL**2)
        if median(np.abs(misses - rows @ change)) > _HOPELESS:
            return None
        if np.abs(change).max() < _NEAR_ENOUGH:
            break
        values = values + change / max(1.0, np.abs(change).max() / 0.06)
    free = _UNSOLVED * np.eye(2 * count).reshape(2, count, -1)[..., np.tile(~solved, 2)]
    design = np.concatenate([slopes * _USUAL, free], axis=2)
    return Cubic([origin.key for origin in points.origins], curve - slopes @ values, design)


def _solve(
    mixture: Mixture, T: Array, x1: Array, values: Array, near: Columns | None = None
) -> tuple[Array, Columns]:
    """ln P and y1 for each row of k12 and l12 in `values`, of shape (rows, 2, points)."""
    again = np.tile(np.arange(len(T)), len(values))
    k12, l12 = values.T.repeat(len(T), axis=1)
    fluid = mixture.at(T[again], {"k12": k12, "l12": l12})
    found = bubble_points(fluid, x1[again], near and warm({}, take(near, again)), persist=False)
    return np.array([np.log(found["P"]), found["y1"]]).reshape(2, len(values), -1).swapaxes(0, 1), found


def _to_known_ends(mixture: Mixture, T: Array, pures: Sequence[Pure]) -> Array:
    """What takes the equation's own vapour pressures to the known ones, in ln P, of shape (2, points)."""
    curves, _ = _solve(mixture, np.tile(T, 2), np.repeat([1.0, 0.0], len(T)), np.zeros((1, 2)))
    shifts = [pure.ln_saturation for pure in pures] - curves[0, 0].reshape(2, -1)
    usable = np.isfinite(shifts) & [[pure.known] for pure in pures]
    means = np.where(usable, shifts, 0.0).sum(axis=1) / np.maximum(usable.sum(axis=1), 1)
    return np.where(usable, shifts, means[:, None])
