"""Peng-Robinson, roughly fitted. Unlike the flexible form, it knows how a dense fluid's curves bend.

It also knows how they may differ from its own: as they would with other constants, or with Soave's equation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.checks.assessment.bends import bend_slopes
from analysis.checks.assessment.evidence import median
from analysis.checks.assessment.pure import Pure
from analysis.checks.assessment.trials import WIDTH, fluid_of, solve
from analysis.components import Component
from analysis.errors import InputError
from analysis.models.eos.continuation import follow
from analysis.models.eos.mixture import Fluid, Mixture
from analysis.points import Array, Points

_USUAL = np.array([0.1, 0.03])  # the sizes of k12 and l12
_STARTS = np.array([-0.06, 0.0, 0.06, 0.12, 0.2])  # of k12
_STEPS = 3
_NEAR_ENOUGH = 0.003  # in k12 and l12, for the slopes to do the rest
_HOPELESS = 10.0  # a median miss, in usual scatters, beyond which it is not worth its time
_TINY = 1e-7
_NUDGES = _TINY * np.eye(WIDTH + 1, WIDTH, -1)  # none, and then one for each part of a trial
_UNSOLVED = 0.1  # how far ln P and y1 are left free at a point that has no solution


@dataclass(frozen=True)
class Cubic:
    """Near its best fit, ln P and y1 are `curve` plus a sum of terms, of shape (2, points, terms)."""

    keys: list[tuple[bool, int]]  # of the points
    curve: Array  # it ends at the known vapour pressures
    by_x1: Array
    fitted: Array  # k12, l12, and what is unsolved, at their usual sizes
    constants: Array  # a change of 1 in each of a trial's constants, and in each bend; known ends stay
    rivals: Array  # from the known ends to its own, and from there to Soave's equation

    @property
    def terms(self) -> Array:
        return np.concatenate([self.fitted, self.constants, self.rivals], axis=2)

    def at(self, points: Points) -> "Cubic":
        rows = [self.keys.index(origin.key) for origin in points.origins]
        return replace(self, **{name: own[:, rows] for name, own in vars(self).items() if name != "keys"})


def fit_cubic(
    points: Points,
    components: Sequence[Component],
    pures: Sequence[Pure],
    observed: Array,
    measured: np.ndarray,
) -> Cubic | None:
    """`observed` and `measured` are a `Surface`'s. None without critical constants, or if it cannot fit."""
    try:
        mixture, soave = (Mixture(name, (components[0], components[1])) for name in ("pr-vdw2", "srk-vdw2"))
    except InputError:
        return None
    T, x1, starts = points["T"], points["x1"], np.outer(_STARTS, np.eye(WIDTH)[0])
    curves, unknowns = solve(mixture, T, x1, starts)
    best = int((np.fmin(np.abs(curves - observed), 0.7) * measured).sum(axis=(1, 2)).argmin())
    values, near, place = starts[best], unknowns[best], x1
    for step in range(_STEPS + 1):
        curves, unknowns = solve(mixture, T, place, values + _NUDGES[:4], near)
        if np.isfinite(curves.sum(axis=(0, 1))).mean() < 0.7:
            return None
        if np.isnan(unknowns[0]).any():
            place, near = _approached(fluid_of(mixture, T, values[None]), place, unknowns[0])
            curves, unknowns = solve(mixture, T, place, values + _NUDGES[:4], near)
        near, slopes = unknowns[0], np.nan_to_num(np.moveaxis(curves[1:] - curves[0], 0, 2) / _TINY)
        solved, by_x1 = np.isfinite(curves.sum(axis=(0, 1))), slopes[..., 2]
        curve = np.where(solved, curves[0] + by_x1 * (x1 - place), observed)
        scatter = np.hypot(0.005, 0.002 * by_x1)[measured]
        misses, rows = (observed - curve)[measured] / scatter, slopes[measured][:, :2] / scatter[:, None]
        weighted = rows.T / (1 + median(misses**2) + misses**2 / 4)  # a wild point has little say
        change = np.linalg.solve(
            weighted @ rows + np.diag(_USUAL**-2), weighted @ misses - values[:2] / _USUAL**2
        )
        if median(np.abs(misses - rows @ change)) > _HOPELESS:
            return None
        if step == _STEPS or np.abs(change).max() < _NEAR_ENOUGH:
            break
        values[:2] += change / max(1.0, np.abs(change).max() / 0.06)
    beyond = np.abs(x1 - place)
    free = np.where(solved, np.minimum(0.2 * beyond + 20 * beyond**2, _UNSOLVED), _UNSOLVED)
    loose = np.diag(np.tile(free, 2)).reshape(2, len(x1), -1)[..., np.tile(free > 0, 2)]
    tie, constants = _tied(mixture, T, place, values, near, pures)
    rival = np.nan_to_num(solve(soave, T, place, values[None], near)[0][0] - curves[0])
    return Cubic(
        [origin.key for origin in points.origins],
        curve + tie - slopes[..., :2] @ values[:2],
        by_x1,
        np.concatenate([slopes[..., :2] * _USUAL, loose], axis=2),
        constants,
        np.stack([-tie, rival], axis=2),
    )


def _approached(fluid: Fluid, x1: Array, unknowns: Array) -> tuple[Array, Array]:
    """Walks from the nearest solved point to each unsolved one, or to just short of a critical point."""
    nearest = np.where(np.isfinite(unknowns[0]), np.abs(x1 - x1[:, None]), np.inf).argmin(axis=1)
    walk = follow(fluid, x1[nearest], unknowns[:, nearest], x1)
    return walk.x1, walk.unknowns


def _tied(
    mixture: Mixture, T: Array, x1: Array, values: Array, near: Array, pures: Sequence[Pure]
) -> tuple[Array, Array]:
    """What takes the curve to the known vapour pressures, and `Cubic.constants`. Each θ holds its own end."""
    count = len(T)
    ends = np.repeat([1.0, 0.0], count)
    near = np.hstack([near, solve(mixture, np.tile(T, 2), ends, values[None])[1][0]])
    T, x1 = np.tile(T, 3), np.append(x1, ends)
    boils, trials = np.isfinite(near[0]), values + np.delete(_NUDGES, [1, 2, 3], axis=0)
    curves = np.full((len(trials), 2, 3 * count), np.nan)
    curves[..., boils], unknowns = solve(mixture, T[boils], x1[boils], trials, near[:, boils])
    near[:, boils] = unknowns[0]
    bends = bend_slopes(fluid_of(mixture, T, values[None]), x1, near)
    slopes = np.concatenate([np.moveaxis(curves[1:] - curves[0], 0, 2) / _TINY, bends], axis=2)
    constants, tie = np.nan_to_num(slopes[:, :count]), np.zeros((2, count))
    for i, pure in enumerate(pures):
        end = slice((i + 1) * count, (i + 2) * count)
        moves = np.c_[slopes[0, end], pure.ln_saturation - curves[0, 0, end]] / slopes[0, end, i, None]
        if pure.known and (boils := np.isfinite(moves).all(axis=1)).any():
            moves = constants[..., [i]] * np.where(boils[:, None], moves, moves[boils].mean(axis=0))
            constants, tie = constants - moves[..., :-1], tie + moves[..., -1]
    return tie, constants
