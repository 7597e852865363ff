"""Peng-Robinson, roughly fitted. Unlike the flexible form, it knows how a dense fluid's curves bend.

It also knows how they may differ from its own: as they would with other constants, or with Soave's equation.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.checks.assessment.bends import bend_slopes
from analysis.checks.assessment.pure import Pure
from analysis.checks.assessment.rough_fit import USUAL, fit_roughly
from analysis.checks.assessment.trials import NUDGES, TINY, fluid_of, solve
from analysis.components import Component
from analysis.errors import InputError
from analysis.models.eos.mixture import Mixture
from analysis.points import Array, Points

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
    T, x1 = points["T"], points["x1"]
    if (rough := fit_roughly(mixture, points, observed, measured)) is None:
        return None
    values, place, near, touching, curve, slopes, beyond = rough
    solved = np.isfinite(beyond)
    free = np.where(solved, np.minimum(0.2 * beyond + 20 * beyond**2, _UNSOLVED), _UNSOLVED)
    loose = np.diag(np.tile(free, 2)).reshape(2, len(x1), -1)[..., np.tile(free > 0, 2)]
    tie, constants = _tied(mixture, T, place, values, near, pures)
    rival = np.nan_to_num(solve(soave, T, place, values[None], near)[0][0] - touching)
    return Cubic(
        [origin.key for origin in points.origins],
        curve + tie - slopes[..., :2] @ values[:2],
        slopes[..., 2],
        np.concatenate([slopes[..., :2] * USUAL, loose], axis=2),
        constants,
        np.stack([-tie, rival], axis=2),
    )


def _tied(
    mixture: Mixture, T: Array, x1: Array, values: Array, near: Array, pures: Sequence[Pure]
) -> tuple[Array, Array]:
    """What takes the curve to the known vapour pressures, and `Cubic.constants`. Each θ holds its own end."""
    count = len(T)
    ends = np.repeat([1.0, 0.0], count)
    near = np.hstack([near, solve(mixture, np.tile(T, 2), ends, values[None])[1][0]])
    T, x1 = np.tile(T, 3), np.append(x1, ends)
    boils, trials = np.isfinite(near[0]), values + np.delete(NUDGES, [1, 2, 3], axis=0)
    curves = np.full((len(trials), 2, 3 * count), np.nan)
    curves[..., boils], unknowns = solve(mixture, T[boils], x1[boils], trials, near[:, boils])
    near[:, boils] = unknowns[0]
    bends = bend_slopes(fluid_of(mixture, T, values[None]), x1, near)
    slopes = np.concatenate([np.moveaxis(curves[1:] - curves[0], 0, 2) / TINY, bends], axis=2)
    constants, tie = np.nan_to_num(slopes[:, :count]), np.zeros((2, count))
    for i, pure in enumerate(pures):
        end = slice((i + 1) * count, (i + 2) * count)
        moves = np.c_[slopes[0, end], pure.ln_saturation - curves[0, 0, end]] / slopes[0, end, i, None]
        if pure.known and (boils := np.isfinite(moves).all(axis=1)).any():
            moves = constants[..., [i]] * np.where(boils[:, None], moves, moves[boils].mean(axis=0))
            constants, tie = constants - moves[..., :-1], tie + moves[..., -1]
    return tie, constants
