"""Where a signal is heading, from decays fitted to its recent past.

With its time constant fixed a decay is a linear fit, so a whole grid of time constants is tried at once. That
needs no starting guess, and shows every future that the data allow rather than only the likeliest.
"""

import math
from typing import NamedTuple

import numpy as np

from analysis.equilibrium.history import Bins
from analysis.points import Array

FEWEST_BINS = 5
_BLOCKS = 16
_TAIL_LAGS = np.geomspace(0.02, 1.0, 40)  # time constants, as shares of the stretch fitted
_APPROACH_LAGS = np.geomspace(0.05, 40.0, 100)
_DOUBT = 1.5  # standard errors added to what may be left
_PROOF = 1.5  # standard errors by which a lasting drift must show


class Tail(NamedTuple):
    final: float  # the likeliest end value
    left: float  # the most that the last window may still be from its end value
    drift: float  # the least rate, per second, that no decay explains
    swing: float  # standard deviation of the later bins about the likeliest decay


class Decay(NamedTuple):
    lag: float  # the time constant
    left: float  # distance from the end value at the newest bin


class _Decays:
    """value = final + amplitude · exp(−x / lag) for each lag, with x from 0 to 1 over the blocks."""

    def __init__(self, blocks: Bins, lags: Array) -> None:
        self.x = (blocks.time - blocks.time[0]) / blocks.span
        # Scaled so that sums of squares are those of blocks of average size.
        self.root_weight = np.sqrt(blocks.size / blocks.size.mean())
        self.share = blocks.size / blocks.size.sum()
        shapes = np.exp(-self.x / lags[:, None])
        self.shapes, self.values = self.centred(shapes), self.centred(blocks.value)
        self.norm = (self.shapes**2).sum(axis=1)
        self.amplitude = self.shapes @ self.values / self.norm
        self.final = self.share @ blocks.value - self.amplitude * (shapes @ self.share)
        self.residuals = self.values - self.amplitude[:, None] * self.shapes
        self.misfit = (self.residuals**2).sum(axis=1)
        self.best = int(self.misfit.argmin())

    def centred(self, rows: Array) -> Array:
        return (rows - (rows @ self.share)[..., None]) * self.root_weight


def fit_tail(stretch: Bins, window: float, floor: float) -> Tail:
    """`floor` is the least noise to assume, so that a noise-free signal does not prove too much."""
    blocks = stretch.merged(_BLOCKS)
    fits = _Decays(blocks, _TAIL_LAGS)
    lags, best = _TAIL_LAGS * blocks.span, fits.best
    variance = _variance(fits.residuals[best], 3, floor)
    room = _DOUBT**2 * variance - (fits.misfit - fits.misfit[best])
    allowed = room >= 0
    amplitude = np.abs(fits.amplitude[allowed]) + np.sqrt(room[allowed] / fits.norm[allowed])
    middle = max(stretch.time[-1] - window / 2 - blocks.time[0], 0.0)
    left = float((amplitude * np.exp(-middle / lags[allowed])).max())

    later = stretch.after(stretch.time[-1] - max(stretch.span / 2, window))
    curve = fits.final[best] + fits.amplitude[best] * np.exp((blocks.time[0] - later.time) / lags[best])
    swing = math.sqrt(later.size @ (later.value - curve) ** 2 / later.size.sum())
    return Tail(float(fits.final[best]), left, _lasting_drift(fits, floor) / blocks.span, swing)


def _lasting_drift(fits: _Decays, floor: float) -> float:
    """The least slope of a straight line added to the decay.

    At the top of an overshoot, or where a leak overtakes a rise, the signal is flat but this slope is not zero.
    """
    line = fits.centred(fits.x)
    lines = line - (fits.shapes @ line / fits.norm)[:, None] * fits.shapes
    norm = (lines**2).sum(axis=1)
    slope = (lines * fits.residuals).sum(axis=1) / norm
    misfit = fits.misfit - slope**2 * norm
    best = int(misfit.argmin())
    variance = _variance(fits.residuals[best] - slope[best] * lines[best], 4, floor)
    room = _PROOF**2 * variance - (misfit - misfit[best])
    allowed = room >= 0
    return max(float((np.abs(slope[allowed]) - np.sqrt(room[allowed] / norm[allowed])).min()), 0.0)


def _variance(residuals: Array, parameters: int, floor: float) -> float:
    """The variance of independent blocks that would mislead a fit as much as these correlated ones."""
    squares = float(residuals @ residuals)
    if squares == 0:
        return floor**2
    correlation = min(max(float(residuals[1:] @ residuals[:-1]) / squares, 0.0), 0.6)
    return squares / max(len(residuals) - parameters, 1) * (1 + correlation) / (1 - correlation) + floor**2


def fit_approach(stretch: Bins) -> Decay | None:
    """The decay since the signal moved fastest, or None while it is not clearly slowing."""
    blocks = stretch.merged(2 * _BLOCKS)
    if len(blocks.time) < FEWEST_BINS:
        return None
    step = max(len(blocks.time) // 8, 1)
    speed = np.abs((blocks.value[step:] - blocks.value[:-step]) / (blocks.time[step:] - blocks.time[:-step]))
    fastest = int(np.argmax(speed > 0.8 * speed.max()))
    blocks = blocks.part(fastest + step if fastest else 0)
    if len(blocks.time) < FEWEST_BINS:
        return None
    fits = _Decays(blocks, _APPROACH_LAGS)
    best = fits.best
    if fits.misfit[-1] - fits.misfit[best] <= 9 * _variance(fits.residuals[best], 3, 0.0):
        return None
    lag = float(_APPROACH_LAGS[best] * blocks.span)
    return Decay(lag, abs(float(fits.amplitude[best])) * math.exp((blocks.time[0] - stretch.time[-1]) / lag))
