"""A few Gauss-Newton steps in k12 and l12, which give wild points little say and let each x1 scatter."""

from typing import NamedTuple

import numpy as np

from analysis.checks.assessment.evidence import median
from analysis.checks.assessment.trials import NUDGES, TINY, WIDTH, fluid_of, solve
from analysis.models.eos.continuation import follow
from analysis.models.eos.mixture import Mixture
from analysis.points import Array, Points

USUAL = np.array([0.1, 0.03])  # the sizes of k12 and l12
_STARTS = np.outer([-0.06, 0.0, 0.06, 0.12, 0.2], np.eye(WIDTH)[0])  # of k12
_STEPS = 3
_NEAR_ENOUGH = 0.003  # in k12 and l12, for the slopes to do the rest
_STRAIGHT_ENOUGH = 0.03  # likewise in ln P, for a move of x1
_HOPELESS = 10.0  # a median miss, in usual scatters, beyond which it is not worth its time
_SCATTERS, _PLAY = np.array([[0.005], [0.003]]), 0.003  # of ln P and y1, and of x1


class RoughFit(NamedTuple):
    values: Array  # a trial
    place: Array  # the x1 at which each point's tangent touches the curve
    unknowns: Array  # the solver's, there
    touching: Array  # ln P and y1, there
    curve: Array  # ln P and y1 at the measured x1, along those tangents; as measured where unsolved
    slopes: Array  # (2, points, 3): in k12, l12 and x1
    beyond: Array  # how far past the curve's end each point lies, in x1; NaN where unsolved


def fit_roughly(mixture: Mixture, points: Points, observed: Array, measured: np.ndarray) -> RoughFit | None:
    """None if the equation does not come near most of the points."""
    T, x1 = points["T"], points["x1"]
    curves, unknowns = solve(mixture, T, x1, _STARTS, P=points["P"])
    best = int((np.fmin(np.abs(curves - observed), 0.7) * measured).sum(axis=(1, 2)).argmin())
    values, near, liquid = _STARTS[best].copy(), unknowns[best], x1
    for step in range(_STEPS + 1):
        place, near, curves = _reached(mixture, T, liquid, values, near)
        slopes = np.nan_to_num(np.moveaxis(curves[1:] - curves[0], 0, 2) / TINY)
        solved, by_x1 = np.isfinite(curves.sum(axis=(0, 1))), slopes[..., 2]
        curve = np.where(solved, curves[0] + by_x1 * (x1 - place), observed)
        scatter = np.hypot(0.005, 0.002 * by_x1)[measured]
        misses, rows = (observed - curve)[measured] / scatter, slopes[measured][:, :2] / scatter[:, None]
        weighted = rows.T / (1 + median(misses**2) + misses**2 / 4)
        change = np.linalg.solve(
            weighted @ rows + np.diag(USUAL**-2), weighted @ misses - values[:2] / USUAL**2
        )
        if not solved.any() or median(np.abs(misses - rows @ change)) > _HOPELESS:
            return None
        # In a dilute liquid, the curve bends within the scatter of x1. So the tangent belongs at the true x1.
        shift = _shift(observed - curve - slopes[..., :2] @ change, by_x1 * measured)
        moved = np.where(place == liquid, (x1 + shift).clip(place / 4, 1 - (1 - place) / 4), x1)
        bent = np.abs(by_x1[0] * (moved - liquid))[place == liquid].max(initial=0.0) > _STRAIGHT_ENOUGH
        if step == _STEPS or (np.abs(change).max() < _NEAR_ENOUGH and not bent):
            break
        liquid = moved
        values[:2] += change / max(1.0, np.abs(change).max() / 0.06)
    beyond = np.where(solved, np.abs(liquid - place), np.nan)
    reaches_most = np.mean(beyond < 0.02) >= 0.6
    return RoughFit(values, place, near, curves[0], curve, slopes, beyond) if reaches_most else None


def _reached(mixture: Mixture, T: Array, x1: Array, values: Array, near: Array) -> tuple[Array, Array, Array]:
    """The x1 that have solutions, the unknowns there, and the curves of the first four `NUDGES`.

    It walks from the nearest solved point to each unsolved one, or to just short of a critical point.
    """
    curves, unknowns = solve(mixture, T, x1, values + NUDGES[:4], near)
    solved = np.isfinite(unknowns[0, 0])
    if solved.any() and not solved.all():
        nearest = np.where(solved, np.abs(x1 - x1[:, None]), np.inf).argmin(axis=1)
        walk = follow(fluid_of(mixture, T, values[None]), x1[nearest], unknowns[0][:, nearest], x1)
        x1 = walk.x1
        curves, unknowns = solve(mixture, T, x1, values + NUDGES[:4], walk.unknowns)
    return x1, unknowns[0], curves


def _shift(misses: Array, by_x1: Array) -> Array:
    """The likeliest true x1 less the measured one."""
    pull = by_x1 / _SCATTERS**2
    return ((pull * misses).sum(axis=0) / ((pull * by_x1).sum(axis=0) + _PLAY**-2)).clip(
        -3 * _PLAY, 3 * _PLAY
    )
