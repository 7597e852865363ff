"""Whether a signal has settled, and still is. A wider tolerance passes whatever a narrower one does.

That holds because the tolerance is only ever the upper limit in a comparison. What is fitted, and when, is
chosen from the readings alone.
"""

import math

import numpy as np

from analysis.equilibrium.candidates import REACH
from analysis.equilibrium.futures import BAND, chance_of_leaving
from analysis.equilibrium.history import Bins, Trend, trend

_RISK = 0.05  # the chance of leaving the band that a verdict accepts
_MOST_SWING = math.sqrt(0.5)  # standard deviation, in tolerances, of a sine wave that just fills them
_RUNG = 2.0  # between one scale and the next


def has_settled(bins: Bins, line: Trend, finest: float, tolerance: float, window: float) -> bool:
    """Looks at the past on a ladder of scales, from `finest` up. One that shows the signal settled is enough.

    A scale sets how far back to look, and vouches for no tolerance wider than itself.
    """
    if finest == 0:
        return True
    top = math.ceil(math.log(tolerance / finest, _RUNG))
    longest = bins.within(REACH * finest * _RUNG**top, line.mean)
    if longest.span < window:
        return False
    upsets = _upsets(bins, window, since=longest.time[0])
    for rung in range(top, 0, -1):
        scale = finest * _RUNG**rung
        limit = min(scale, tolerance)
        start = max((time for time, size in upsets if size > scale), default=-math.inf)
        stretch = longest.within(REACH * scale, line.mean).after(start)
        if stretch.span < window or abs(line.rate) * window >= limit:
            return False
        lately = stretch.after(stretch.time[-1] - max(stretch.span / 4, window)).value - line.mean
        offset = lately.sum() / len(lately)
        if abs(offset) >= limit or lately @ lately / len(lately) - offset**2 >= (_MOST_SWING * limit) ** 2:
            continue
        if _has_rested(stretch, line.mean, limit, window):
            return True
        if chance_of_leaving(stretch, line, scale, limit, window) < _RISK:
            return True
    return False


def _has_rested(stretch: Bins, level: float, tolerance: float, window: float) -> bool:
    """Close to `level` for twice as long as it took to arrive. Real signals wander as no candidate does.

    A slow turn stays close for as long, but by then it is clearly on its way back.
    """
    rest = stretch.after(stretch.time[0] + stretch.span / 3)
    if rest.span <= 6 * window or np.abs(rest.merged(12).value - level).max() >= BAND * tolerance:
        return False
    later = rest.after(min(rest.time[-2], rest.time[-1] - rest.span / 3))
    return abs(trend(later).rate) * stretch.span < BAND * tolerance


def _upsets(bins: Bins, window: float, since: float) -> list[tuple[float, float]]:
    """When the signal broke out of a rest, and by how much. What went before says nothing of what follows.

    Those before `since` may be left out.
    """
    found = []
    time, value = bins.time, bins.value - bins.value[-1]
    area = np.zeros(len(time))
    ((time[1:] - time[:-1]) * value[1:]).cumsum(out=area[1:])
    length = window / 2
    while (count := min(int(bins.span / length), 48)) >= 6:
        edges = time[-1] - length * np.arange(count, -1, -1)
        areas = np.interp(edges, time, area)
        means = (areas[1:] - areas[:-1]) / length
        rests = np.array([means[block : block - 5] for block in range(4)])
        moves = np.abs(means[5:] - rests[-1])
        usual = 2 * np.sort(np.abs(means[1:] - means[:-1]))[count // 2 - 1]
        # A smooth turning point makes three times the range of the rest at most.
        sudden = moves > 4 * np.maximum(rests.max(axis=0) - rests.min(axis=0), usual)
        for first in (sudden & (edges[6:] > since)).nonzero()[0]:
            rows = slice(*time.searchsorted(edges[[first + 3, first + 6]]))
            resting = (np.abs(value[rows] - rests[-1, first]) < moves[first] / 4).nonzero()[0]
            if len(resting):
                found.append((float(time[rows.start + 1 + resting[-1]]), moves[first]))
        length *= 3
    return found


class Verdicts:
    """The levels at which the signal was found settled, and that it has not strayed from since."""

    def __init__(self) -> None:
        self.since: dict[float, float] = {}  # by level, oldest first
        self._lowest = self._highest = 0.0

    @staticmethod
    def rounded(level: float, finest: float) -> float:
        """To well below the scatter, so that there are never many levels."""
        return level - math.remainder(level, 2.0 ** math.floor(math.log2(finest / 4))) if finest else level

    def add(self, time: float, level: float) -> None:
        self.since.setdefault(level, time)
        self._lowest, self._highest = min(self.since), max(self.since)

    def keep_near(self, value: float, distance: float) -> None:
        if self.since and max(value - self._lowest, self._highest - value) >= distance:
            self.since = {level: time for level, time in self.since.items() if abs(value - level) < distance}
            self._lowest, self._highest = min(self.since, default=0.0), max(self.since, default=0.0)
