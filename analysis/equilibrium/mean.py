"""The mean of a plateau, with an uncertainty that allows for autocorrelation and resolution."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.errors import InputError
from analysis.points import Array

_SPIKE = 6.0  # standard deviations from the median
_FEWEST_TO_JUDGE = 8  # with fewer readings neither a spike nor a correlation can be told from chance


@dataclass(frozen=True)
class Mean:
    value: float
    scatter: float  # standard uncertainty from the scatter of the readings
    resolution: float  # standard uncertainty from their last digit

    @property
    def uncertainty(self) -> float:
        return math.hypot(self.scatter, self.resolution)


def plateau_mean(times: ArrayLike, values: ArrayLike, resolution: float | None = None) -> Mean:
    """Leaves out failed readings (None or NaN) and spikes.

    `resolution` is the sensor's smallest step. Without it, values that repeat are taken to show it.
    """
    readings = np.asarray(values, dtype=float)[np.argsort(np.asarray(times, dtype=float), kind="stable")]
    readings = readings[np.isfinite(readings)]
    if not len(readings):
        raise InputError("equilibrium.nothing-to-average")
    readings = _without_spikes(readings, resolution or 0.0)
    if resolution is None:
        resolution = smallest_step(readings) if len(np.unique(readings)) < len(readings) else 0.0
    # Not divided by the count: a display that rests on one digit is wrong by the same amount every time.
    rounding = resolution / math.sqrt(12)
    offsets = readings - readings[0]
    return Mean(float(readings[0] + offsets.mean()), standard_error(offsets), rounding)


def smallest_step(values: Array) -> float:
    """The least difference between two values, or zero if all are the same."""
    steps = np.diff(np.unique(values))
    return float(steps.min()) if len(steps) else 0.0


def standard_error(values: Array) -> float:
    """Of the mean of a series, from its autocorrelation summed up to the first negative lag."""
    count = len(values)
    centred = values - values.mean()
    squares = float(centred @ centred)
    if count < 2 or squares == 0:
        return 0.0
    inefficiency = 1.0  # readings per independent reading
    if count >= _FEWEST_TO_JUDGE:
        spectrum = np.abs(np.fft.rfft(centred, 2 * count)) ** 2
        correlation = np.fft.irfft(spectrum)[1:count] / squares
        summed = 1 + 2 * float(correlation[: np.argmax(correlation <= 0)].sum())
        # Measuring from the series' own mean hides part of the correlation, the more so the longer it lasts.
        inefficiency = min(summed * (1 + 2 * (summed - 1) / count), count / 2)
    return math.sqrt(squares / (count - inefficiency) * inefficiency / count)


def _without_spikes(readings: Array, resolution: float) -> Array:
    if len(readings) < _FEWEST_TO_JUDGE:
        return readings
    distance = np.abs(readings - np.median(readings))
    spread = float(np.quantile(distance, 0.8)) / 1.28
    # A display that mostly rests on one digit has no spread, yet its flicker to the next is no spike.
    step = resolution or smallest_step(readings)
    # With no other step to compare, a rare jump by a tenth of the value is a dropout rather than a digit.
    if not resolution and step > 0.1 * abs(float(np.median(readings))) > 0:
        step = 0.0
    return readings[distance <= max(_SPIKE * spread, 2.5 * step)]
