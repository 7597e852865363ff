"""Where each linearised problem should look next: a damped step within the bounds, along any wall.

Where a point's solution is about to vanish, its "_marginal" is one more residual, which counts only above
zero. It is a wall that the steps see coming, so they slide along it and do not stop at it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from analysis.fitting.model import Unknown
from analysis.fitting.steps import least_absolute_step, least_squares_step
from analysis.points import Array

_COST_TOLERANCE = 1e-10
_STEP_TOLERANCE = 1e-8


class Proposal(NamedTuple):
    values: Array
    promised: Array  # the fall in cost
    length: Array  # of the longest step, in `Unknown.scale`
    settled: np.ndarray  # there is nothing left to gain


class Proposer:
    """`walls` marks which of a problem's residuals are walls."""

    def __init__(self, unknowns: Sequence[Unknown], walls: np.ndarray, *, least_absolute: bool) -> None:
        self.walls, self.least_absolute = walls, least_absolute
        self.scale = np.array([unknown.scale for unknown in unknowns])
        self.lowest, self.highest = np.array([unknown.bounds for unknown in unknowns]).reshape(-1, 2).T
        self.reciprocal = [i for i, unknown in enumerate(unknowns) if unknown.reciprocal]

    def loss(self, residuals: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.abs(residuals) if self.least_absolute else residuals**2

    def propose(self, values: Array, free: np.ndarray, r: Array, J: Array, damping: Array) -> Proposal:
        step = self._step(r, J, damping)
        pinned = ((values <= self.lowest) & (step < 0)) | ((values >= self.highest) & (step > 0))
        if pinned.any():
            step = self._step(r, J * ~pinned[:, None, :], damping)
        trial, step = self._moved(values, np.where(free, step, 0.0))
        before, after = (self.loss(own * self._counting(own)).sum(axis=1) for own in (r, _after(r, J, step)))
        size, promised = np.abs(step), before - after
        tiny = (size <= _STEP_TOLERANCE * np.maximum(1, np.abs(values / self.scale))).all(axis=1)
        flat = np.abs(promised) <= _COST_TOLERANCE * before
        return Proposal(np.where(free, trial, values), promised, size.max(axis=1), tiny | flat)

    def _moved(self, values: Array, step: Array) -> tuple[Array, Array]:
        """The new values and the step, cut short at the first bound that it meets."""
        lowest = np.tile(self.lowest, (len(values), 1))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            for i in self.reciprocal:  # where its tangent stands when it reaches the bound
                lowest[:, i] = values[:, i] * (2 - values[:, i] / self.lowest[i])
            room = (np.where(step > 0, self.highest, lowest) - values) / (step * self.scale)
            step = step * np.where(room > 0, room, 1.0).min(axis=1, initial=1.0, keepdims=True) * (1 + 1e-12)
            trial = np.minimum(np.maximum(values + step * self.scale, lowest), self.highest)
            step = (trial - values) / self.scale
            for i in self.reciprocal:
                fallen = np.where(
                    trial[:, i] > lowest[:, i], values[:, i] / (2 - trial[:, i] / values[:, i]), 0
                )
                trial[:, i] = np.where(step[:, i] < 0, np.maximum(fallen, self.lowest[i]), trial[:, i])
        return trial, step

    def _counting(self, r: Array) -> np.ndarray:
        """All residuals but those of the walls that are not touched."""
        return ~self.walls | (r > 0)

    def _step(self, r: Array, J: Array, damping: Array) -> Array:
        """Solved again with the walls that the step would touch."""
        solve = least_absolute_step if self.least_absolute else least_squares_step
        counting = self._counting(r)
        for _ in range(6):
            step = solve(r * counting, J * counting[:, :, None], damping)
            touched = self._counting(_after(r, J, step))
            if (touched == counting).all():
                break
            counting = touched
        return step


def _after(r: Array, J: Array, step: Array) -> Array:
    return r + (J @ step[:, :, None])[:, :, 0]
