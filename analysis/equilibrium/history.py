"""The past of one signal in bounded memory: short bins for the recent part, merged ones before it."""

import math
from typing import NamedTuple

import numpy as np

from analysis.points import Array

_BINS_PER_WINDOW = 24
_CAPACITY = 320
_MERGED = 128  # bins that the older part is merged into when there is no more room
_LONGEST = 400  # windows


class Bins(NamedTuple):
    """Consecutive groups of readings: how many, their mean time and value, and the variance within each."""

    size: Array
    time: Array
    value: Array
    variance: Array

    @property
    def span(self) -> float:
        return float(self.time[-1] - self.time[0])

    def part(self, start: int, stop: int | None = None) -> "Bins":
        rows = slice(start, stop)
        return Bins(self.size[rows], self.time[rows], self.value[rows], self.variance[rows])

    def after(self, time: float) -> "Bins":
        """Never empty: the newest bin is always kept."""
        return self.part(min(int(self.time.searchsorted(time)), len(self.time) - 1))

    def within(self, distance: float, level: float) -> "Bins":
        """The bins since the signal was last farther than `distance` from `level`."""
        far = (np.abs(self.value[:-1] - level) > distance).nonzero()[0]
        return self.part(far[-1] + 1) if len(far) else self

    def merged(self, blocks: int) -> "Bins":
        """At most this many blocks of equal duration."""
        if len(self.time) <= blocks:
            return self
        block = ((self.time - self.time[0]) * (blocks * (1 - 1e-9) / self.span)).astype(int)
        size = np.bincount(block, self.size)
        share = self.size / size[block]
        time, value = np.bincount(block, share * self.time), np.bincount(block, share * self.value)
        variance = np.bincount(block, share * (self.variance + (self.value - value[block]) ** 2))
        return Bins(*np.array([size, time, value, variance], dtype=float)[:, size > 0])


class History:
    def __init__(self, window: float) -> None:
        self._window = window
        self._table = np.empty((len(Bins._fields), _CAPACITY))
        self._length = 0
        self._size = 0  # the open bin's sums are measured from its first reading, which keeps their digits
        self._first_time = self._first_value = self._times = self._values = self._squares = 0.0

    def __len__(self) -> int:
        return self._length

    def add(self, time: float, value: float) -> bool:
        """Whether this reading closed a bin."""
        closes = self._size > 0 and time - self._first_time >= self._window / _BINS_PER_WINDOW
        if closes:
            self._close()
        if self._size == 0:
            self._first_time, self._first_value = time, value
            self._times = self._values = self._squares = 0.0
        offset = value - self._first_value
        self._size += 1
        self._times += time - self._first_time
        self._values += offset
        self._squares += offset * offset
        return closes

    def bins(self) -> Bins:
        return Bins(*self._table[:, : self._length])

    def _close(self) -> None:
        if self._length == _CAPACITY:
            bins = self.bins().after(self._first_time - _LONGEST * self._window)
            recent = -3 * _BINS_PER_WINDOW
            self._store(np.hstack([np.array(bins.part(0, recent).merged(_MERGED)), bins.part(recent)]))
        offset = self._values / self._size
        variance = max(self._squares / self._size - offset * offset, 0.0)
        time = self._first_time + self._times / self._size
        self._table[:, self._length] = self._size, time, self._first_value + offset, variance
        self._length += 1
        self._size = 0

    def _store(self, table: Array) -> None:
        self._length = table.shape[1]
        self._table[:, : self._length] = table


class Trend(NamedTuple):
    """A straight line through some bins."""

    mean: float
    rate: float
    rate_error: float  # as if the bins were independent
    wander: float  # standard deviation of the bins about the line
    noise: float  # and of the readings


def trend(bins: Bins) -> Trend:
    """Needs two bins or more."""
    share = bins.size / bins.size.sum()
    mean = float(share.dot(bins.value))
    time, value = bins.time - share.dot(bins.time), bins.value - mean
    moment = share * time
    spread = float(moment.dot(time))
    rate = float(moment.dot(value)) / spread
    between = max(float((share * value).dot(value)) - rate * rate * spread, 0.0)
    # A ramp spreads the readings within each bin too, and that is not noise.
    ramp = (rate * bins.span / (len(time) - 1)) ** 2 / 12
    within = max(float(share.dot(bins.variance)) - ramp, 0.0)
    rate_error = math.sqrt(between / spread / max(len(time) - 2, 1))
    return Trend(mean, rate, rate_error, math.sqrt(between), math.sqrt(between + within))
