"""The plateaus of a recorded log, as a live run would have declared them."""

from dataclasses import dataclass

import numpy as np

from analysis.equilibrium.detector import FEWEST_READINGS, Detector
from analysis.equilibrium.mean import plateau_mean, smallest_step
from analysis.equilibrium.status import Status
from analysis.notices import Notice
from analysis.points import Array

_SPIKE = 5.0  # tolerances from the median; a plateau's own scatter is under one


@dataclass(frozen=True)
class Plateau:
    declared: float
    end: float
    mean: float  # from one window and the hold before `declared`, to `end`
    uncertainty: float


def find_plateaus(times: Array, values: Array, detector: Detector) -> tuple[list[Plateau], Status]:
    """Also gives the verdict on the last row. NaN is a failed reading."""
    ends: dict[float, float] = {}
    status = Status("no-data")
    for time, value in zip(times.tolist(), values.tolist(), strict=True):
        status = detector.update(time, value)
        if status.steady and status.since is not None:
            ends[status.since] = time
    return [_plateau(times, values, declared, end, detector) for declared, end in ends.items()], status


def cautions(times: Array, values: Array, detector: Detector) -> list[str]:
    """Where the settings do not suit the log."""
    times = np.unique(times[np.isfinite(values)])
    if len(times) < 2 or times[-1] - times[0] < detector.window + detector.hold:
        return [Notice("equilibrium.log-too-short")]
    found: list[str] = []
    interval = float(np.median(np.diff(times)))
    if interval * (FEWEST_READINGS - 1) > detector.window:
        found.append(Notice("equilibrium.readings-sparse", interval=interval, window=10 * interval))
    if (step := _resolution(values) or 0.0) > 1.01 * detector.tolerance:
        found.append(Notice("equilibrium.readings-coarse", step=step))
    return found


def _resolution(values: Array) -> float | None:
    """None where there are so few different values that their steps may be real ones."""
    digits = np.unique(values[np.isfinite(values)])
    return smallest_step(digits) if len(digits) > 5 else None


def _plateau(times: Array, values: Array, declared: float, end: float, detector: Detector) -> Plateau:
    start = declared - detector.hold - detector.window
    rows = slice(int(times.searchsorted(start)), int(times.searchsorted(end, side="right")))
    # The approach shows the sensor's last digit, which a plateau that rests on one value cannot.
    resolution = _resolution(values[max(rows.start - 1000, 0) : rows.stop])
    times, values = times[rows], values[rows]
    # The detector needs a few readings to be sure that the value has left. They are no part of the plateau.
    distance = np.abs(values - np.nanmedian(values)) / detector.tolerance
    inside = np.flatnonzero(distance <= 1)
    stop = int(inside[-1]) + 1 if len(inside) else len(values)
    mean = plateau_mean(times[:stop], np.where(distance <= _SPIKE, values, np.nan)[:stop], resolution)
    return Plateau(declared, max(float(times[stop - 1]), declared), mean.value, mean.uncertainty)
