"""Follow bubble curves along x1, for the points near a critical point that no first guess reaches."""

from typing import NamedTuple

import numpy as np

from analysis.models.eos.mixture import Fluid
from analysis.models.eos.newton import LEAST_SEPARATION, newton, separation
from analysis.points import Array

_LONGEST_STRIDE = 0.2
_SHORTEST_STRIDE = 2e-6


class Path(NamedTuple):
    """How far each row came."""

    x1: Array
    unknowns: Array
    slope: Array  # of the unknowns along x1
    arrived: np.ndarray
    critical: np.ndarray  # it stopped because the two phases merge before the target

    def critical_point(self) -> tuple[Array, Array]:
        """x1 and the unknowns where the separation, which falls linearly there, reaches zero."""
        further = -separation(self.unknowns) / separation(self.slope)
        return self.x1 + further, self.unknowns + further * self.slope


def follow(fluid: Fluid, start: Array, unknowns: Array, target: Array, close_enough: float = 0.25) -> Path:
    """Walk from solved points towards `target`.

    A row stops early once its separation is below `close_enough` and its target lies well past the end.
    """
    x1, unknowns, slope = start.copy(), unknowns.copy(), np.zeros_like(unknowns)
    direction = np.sign(target - start)
    stride = np.minimum(0.02, 0.05 * separation(unknowns) ** 2)
    critical = np.zeros(len(x1), dtype=bool)
    going = np.isfinite(stride) & (x1 != target)
    for _ in range(80):
        gap, left, closing = separation(unknowns), np.abs(target - x1), -separation(slope) * direction
        to_end = np.where(closing > 0, gap / closing, np.inf)
        beyond = (gap < close_enough) & (left > (1 + 8 * gap) * to_end)
        critical |= going & (closing > 0) & (beyond | (gap < 2 * LEAST_SEPARATION))
        going &= ~critical & (stride > _SHORTEST_STRIDE * np.minimum(gap, 1) ** 2)
        rows = np.flatnonzero(going)
        if not len(rows):
            break
        length = np.minimum(np.minimum(stride, 0.5 * to_end), left)[rows]
        there = np.where(length == left[rows], target[rows], x1[rows] + direction[rows] * length)
        guess = unknowns[:, rows] + slope[:, rows] * (there - x1[rows])
        found = newton(fluid.take(rows), there, guess, iterations=8)
        good = np.isfinite(found[0])
        moved = rows[good]
        slope[:, moved] = (found[:, good] - unknowns[:, moved]) / (there[good] - x1[moved])
        unknowns[:, moved], x1[moved] = found[:, good], there[good]
        stride[rows] = np.where(good, np.minimum(4 * length, _LONGEST_STRIDE), length / 8)
        going &= x1 != target
    arrived = (x1 == target) & np.isfinite(unknowns[0])
    return Path(x1, unknowns, slope, arrived, critical | (~arrived & (separation(unknowns) < 0.05)))
