"""One side of a kink: a low polynomial through as many points next to it as follow one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import stdtrit

from analysis.points import Array

FEWEST = 3


@dataclass(frozen=True)
class Branch:
    curve: Polynomial
    rival: Polynomial  # one degree higher: how far it differs shows what the choice of curve is worth
    volume: Array  # the points used, nearest to the kink first
    pressure: Array
    scatter: float
    rejected: Array  # the volumes of bad points

    @property
    def freedom(self) -> int:
        return len(self.volume) - len(self.curve.coef)

    def slope(self, volume: float) -> float:
        return float(self.curve.deriv()(volume))

    def uncertainty(self, volume: float) -> float:
        """Standard uncertainty of the curve, widened where few points leave the scatter itself in doubt."""
        # The next term may hide in the noise, so its error counts too where there are points to spare.
        degree = self.curve.degree() + (self.freedom > 5)
        offset, scale = self.curve.mapparms()
        inverse = np.linalg.pinv(np.vander(offset + scale * self.volume, degree + 1))
        leverage = np.linalg.norm(np.vander([offset + scale * volume], degree + 1) @ inverse)
        widening = float(stdtrit(max(self.freedom, 2), 0.975)) / 1.96
        return math.hypot(self.scatter * leverage * widening, self.curve(volume) - self.rival(volume))


def fit_branch(volume: Array, pressure: Array, floor: float) -> Branch:
    """The points come nearest to the kink first. `floor` is the least scatter to assume."""
    count = len(volume)
    while True:
        for degree in (1, 2) if count > 4 else (1,):
            branch, adequate = _fit(volume[:count], pressure[:count], degree, floor)
            if adequate or count <= FEWEST:
                return branch
        count = min(count - 1, math.ceil(0.75 * count))


def _fit(volume: Array, pressure: Array, degree: int, floor: float) -> tuple[Branch, bool]:
    """Also says whether the degree is enough, which it is when one more term would gain only by chance."""
    kept = _good_points(volume, pressure, degree, floor)
    rejected, volume, pressure = volume[~kept], volume[kept], pressure[kept]
    curve, rival = (Polynomial.fit(volume, pressure, order) for order in (degree, degree + 1))
    misfit, rival_misfit = (float(((pressure - fit(volume)) ** 2).sum()) for fit in (curve, rival))
    freedom = len(volume) - degree - 1
    chance = max(rival_misfit / max(freedom - 1, 1), floor**2)
    scatter = max(math.sqrt(misfit / freedom), floor)
    limit = float(stdtrit(max(freedom - 1, 1), 0.95)) ** 2
    return Branch(curve, rival, volume, pressure, scatter, rejected), misfit - rival_misfit <= limit * chance


def _good_points(volume: Array, pressure: Array, degree: int, floor: float) -> Array:
    """A mask without the points that lie far off a curve through the others."""
    kept = np.ones(len(volume), dtype=bool)
    scaled = (volume - volume.mean()) / np.ptp(volume)
    for _ in range(1 + len(volume) // 10):
        rows = np.flatnonzero(kept)
        freedom = len(rows) - degree - 2
        if freedom < 2:
            break
        basis = np.linalg.qr(np.vander(scaled[rows], degree + 1))[0]
        residuals = pressure[rows] - basis @ (basis.T @ pressure[rows])
        gain = residuals**2 / np.maximum(1 - (basis**2).sum(axis=1), 1e-12)
        worst = int(gain.argmax())
        others = max((residuals @ residuals - gain[worst]) / freedom, floor**2)
        # The farthest point is off because the branch bends, and the caller shortens the branch for that.
        if rows[worst] == len(volume) - 1 or gain[worst] < others * stdtrit(freedom, 0.005 / len(rows)) ** 2:
            break
        kept[rows[worst]] = False
    return kept
