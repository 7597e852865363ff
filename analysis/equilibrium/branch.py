"""One side of a kink: a low polynomial through as many points next to it as follow one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.special import fdtri, stdtrit

from analysis.points import Array

Mask = NDArray[np.bool_]

FEWEST = 3
_SPARSE = 30  # among so few points, one bad one can pass for scatter


@dataclass(frozen=True)
class Branch:
    volume: Array  # the points used, nearest to the kink first
    pressure: Array
    degree: int
    scatter: float
    rejected: Array  # the volumes of bad points

    @cached_property
    def curve(self) -> Polynomial:
        return Polynomial.fit(self.volume, self.pressure, self.degree)

    @cached_property
    def slope(self) -> Polynomial:
        return self.curve.deriv()

    @property
    def freedom(self) -> int:
        return len(self.volume) - self.degree - 1

    def uncertainty(self, volume: float) -> float:
        """Standard uncertainty of the curve, with its distance from a curve of one degree more."""
        powers = _powers(np.append(self.volume, volume), self.degree + 1)
        basis, triangle = np.linalg.qr(powers[:-1])
        reach = np.linalg.solve(triangle.T, powers[-1])
        next_term = float(reach[-1] * (basis[:, -1] @ self.pressure))
        if self.freedom <= 5:
            # So few points leave the scatter itself in doubt.
            leverage = np.linalg.norm(reach[:-1]) * stdtrit(max(self.freedom, 2), 0.975) / 1.96
        else:
            residuals = self.pressure - self.curve(self.volume)
            correlation = np.clip(residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1.0), 0, 0.8)
            leverage = np.linalg.norm(reach) * math.sqrt((1 + correlation) / (1 - correlation))
        return math.hypot(self.scatter * leverage, next_term)


def fit_branch(volume: Array, pressure: Array, floor: float) -> Branch:
    """The points come nearest to the kink first. `floor` is the least scatter to assume."""
    branches = _branches(volume, pressure, floor)
    best = next(branch for branch, adequate in branches if adequate)
    if len(volume) <= _SPARSE:
        for branch, _ in branches:
            if best.scatter < 3 * floor:
                break
            if (best.scatter / branch.scatter) ** 2 > fdtri(best.freedom, branch.freedom, 0.998):
                best = branch
    return best


def _branches(volume: Array, pressure: Array, floor: float) -> Iterator[tuple[Branch, bool]]:
    """Longest and simplest first, each with whether one more term would gain only by chance."""
    count = len(volume)
    while count >= FEWEST:
        for degree in (1, 2) if count > 4 else (1,):
            v, p = volume[:count], pressure[:count]
            kept, basis, residuals = _without_bad_points(v, p, degree, floor)
            freedom = len(residuals) - degree - 1
            misfit, gain = float(residuals @ residuals), float(basis[:, -1] @ residuals) ** 2
            chance = max((misfit - gain) / max(freedom - 1, 1), floor**2)
            scatter = max(math.sqrt(misfit / freedom), floor)
            adequate = count == FEWEST or gain <= chance * fdtri(1, max(freedom - 1, 1), 0.9)
            yield Branch(v[kept], p[kept], degree, scatter, v[~kept]), adequate
        count = count - 1 if count <= 10 else math.ceil(0.75 * count)


def _without_bad_points(
    volume: Array, pressure: Array, degree: int, floor: float
) -> tuple[Mask, Array, Array]:
    """The good points' mask, an orthonormal basis on them with a degree to spare, and their residuals."""
    kept = np.ones(len(volume), dtype=bool)
    while True:
        rows = np.flatnonzero(kept)
        basis = np.linalg.qr(_powers(volume[rows], degree + 1))[0]
        used = basis[:, :-1]
        residuals = pressure[rows] - used @ (pressure[rows] @ used)
        freedom = len(rows) - degree - 2
        if freedom < 2 or len(volume) - len(rows) > len(volume) // 10:
            break
        gain = residuals**2 / np.maximum(1 - (used**2).sum(axis=1), 1e-12)
        worst = int(gain.argmax())
        others = max((residuals @ residuals - gain[worst]) / freedom, floor**2)
        # The farthest point is off because the branch bends, and the caller shortens the branch for that.
        if rows[worst] == len(volume) - 1 or gain[worst] < others * fdtri(1, freedom, 1 - 0.01 / len(rows)):
            break
        kept[rows[worst]] = False
    return kept, basis, residuals


def _powers(volume: Array, degree: int) -> Array:
    return np.vander(
        (volume - volume[0]) / (volume[len(volume) // 2] - volume[0]), degree + 1, increasing=True
    )
