"""How an unsettled signal moves, and when it will arrive. Nothing here decides whether it is steady."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from analysis.equilibrium.history import Bins, trend

_BLOCKS = 32
_FEWEST_BLOCKS = 4
_LAGS = np.geomspace(0.05, 40.0, 100)  # time constants, as shares of the stretch fitted


class Swings:
    """Follows the turning points of a signal, counting only swings wider than `height`."""

    def __init__(self, height: float) -> None:
        self._height = height
        self._turns: deque[tuple[float, float]] = deque(maxlen=3)
        self._direction = 1.0
        self._extreme: tuple[float, float] | None = None

    def add(self, time: float, value: float) -> None:
        if self._extreme is None:
            self._extreme = time, value
        change = value - self._extreme[1]
        if change * self._direction > 0:
            self._extreme = time, value
        elif abs(change) > self._height:
            self._turns.append(self._extreme)
            self._direction, self._extreme = -self._direction, (time, value)

    def ongoing(self, now: float) -> bool:
        """Whether there has been a cycle, and the present swing is neither much longer nor wider."""
        if len(self._turns) < 3 or self._extreme is None:
            return False
        (first, _), (second, before), (third, turned) = self._turns
        in_time = now - third < 2.5 * min(second - first, third - second)
        return in_time and abs(self._extreme[1] - turned) < 2 * abs(turned - before)


def falls_steadily(stretch: Bins, rate: float, already: bool) -> bool:
    """Whether the later half falls as fast as the earlier, and the present `rate` keeps it up.

    `already` eases the test, against flapping.
    """
    middle = int(stretch.time.searchsorted(stretch.time[0] + stretch.span / 2))
    if min(middle, len(stretch.time) - middle) < 3:
        return False
    earlier, later = trend(stretch.part(0, middle)), trend(stretch.part(middle))
    if earlier.rate >= 0 or rate > earlier.rate / 4:
        return False
    change = abs(1 - later.rate / earlier.rate)
    doubt = 2 * math.hypot(earlier.rate_error, later.rate_error) / -earlier.rate
    return change < 0.2 if already else change + doubt < 0.08


class Decay(NamedTuple):
    start: float
    size: float  # the distance from the end value, at the start
    lag: float

    def arrival(self, distance: float) -> float:
        """When it comes within `distance` of its end value."""
        return self.start + self.lag * math.log(abs(self.size) / distance)


def fit_decay(stretch: Bins) -> Decay | None:
    """One decay, since the fastest movement. None while the signal is not clearly slowing."""
    blocks = stretch.merged(_BLOCKS)
    if len(blocks.time) < _FEWEST_BLOCKS:
        return None
    step = max(len(blocks.time) // 8, 1)
    speed = np.abs((blocks.value[step:] - blocks.value[:-step]) / (blocks.time[step:] - blocks.time[:-step]))
    fastest = int(np.argmax(speed > 0.9 * speed.max()))
    blocks = blocks.part(fastest + step if fastest else 0)
    if len(blocks.time) < _FEWEST_BLOCKS:
        return None
    shapes = np.exp((blocks.time[0] - blocks.time) / blocks.span / _LAGS[:, None])
    shapes -= shapes.mean(axis=1, keepdims=True)
    values = blocks.value - blocks.value.mean()
    overlap = shapes @ values
    amplitude = overlap / (shapes**2).sum(axis=1)
    misfit = values @ values - amplitude * overlap
    best = int(misfit.argmin())
    # The longest time constant is as good as a straight line, which never arrives.
    if misfit[-1] - misfit[best] <= 16 * abs(misfit[best]) / (len(values) - 3):
        return None
    return Decay(float(blocks.time[0]), float(amplitude[best]), float(_LAGS[best] * blocks.span))
