"""Follow bubble curves along x1, for the points near a critical point that no first guess reaches."""

from typing import NamedTuple

import numpy as np

from analysis.models.eos.mixture import Fluid
from analysis.models.eos.newton import LEAST_SEPARATION, newton, separation
from analysis.points import Array

_NEARLY_MERGED = 0.08


class Walk(NamedTuple):
    """How far each row came."""

    x1: Array
    unknowns: Array
    slope: Array  # of the unknowns along x1
    arrived: np.ndarray
    critical: np.ndarray  # it stopped because the two phases merge before the target
    trail: list[tuple[np.ndarray, Array, Array]]  # each step's rows, x1 and unknowns

    def critical_point(self) -> tuple[Array, Array]:
        """x1 and the unknowns where the separation, which falls linearly there, reaches zero."""
        further = -separation(self.unknowns) / separation(self.slope)
        unknowns = self.unknowns + further * self.slope
        unknowns[2] = 0.0
        return self.x1 + further, unknowns


def follow(fluid: Fluid, start: Array, unknowns: Array, target: Array, *, finely: bool = False) -> Walk:
    """Walk from solved points towards `target`; `finely` in steps to draw, up to any critical point."""
    longest, share, close_enough = (0.015, 0.4, 0.016) if finely else (0.25, 0.5, 0.4)
    x1, unknowns, slope = start.copy(), unknowns.copy(), np.zeros_like(unknowns)
    direction = np.sign(target - start)
    stride = 1e-4 * np.minimum(separation(unknowns), 1) ** 2  # the first step only finds the tangent
    critical, going = np.zeros(len(x1), dtype=bool), np.isfinite(stride) & (x1 != target)
    trail = []
    for count in range(120 if finely else 40):
        gap, left, closing = separation(unknowns), np.abs(target - x1), -separation(slope) * direction
        to_end = np.where(closing > 0, gap / closing, np.inf)
        beyond = (gap < close_enough) & (left > (1 + 4 * gap) * to_end)
        critical |= going & (closing > 0) & (beyond | (gap < 3 * LEAST_SEPARATION))
        # A curve that turns back on itself shows as ever shorter strides, or as an ever steeper slope.
        going &= ~critical & (np.minimum(stride, to_end) > 2e-5 * np.minimum(gap, 1) ** 2)
        rows = np.flatnonzero(going)
        if not len(rows):
            break
        length = np.minimum(np.minimum(stride, share * to_end), left)[rows]
        there = np.where(length == left[rows], target[rows], x1[rows] + direction[rows] * length)
        guess = unknowns[:, rows] + slope[:, rows] * (there - x1[rows])
        found = newton(fluid.take(rows), there, guess, iterations=6)
        good = np.isfinite(found[0])
        moved = rows[good]
        slope[:, moved] = (found[:, good] - unknowns[:, moved]) / (there[good] - x1[moved])
        unknowns[:, moved], x1[moved] = found[:, good], there[good]
        trail.append((moved, there[good], found[:, good]))
        stride[rows] = np.where(good, np.minimum(3 * length if count else 0.05, longest), length / 6)
        going &= x1 != target
    arrived = (x1 == target) & np.isfinite(unknowns[0])
    critical |= ~arrived & (separation(unknowns) < _NEARLY_MERGED) & (separation(slope) * direction < 0)
    return Walk(x1, unknowns, slope, arrived, critical, trail)
