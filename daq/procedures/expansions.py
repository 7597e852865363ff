"""The cell's pressure against its volume, and the bubble point from the kink in it."""

from typing import NamedTuple

import numpy as np

from analysis.fits.expansion import NoKink, find_kink
from analysis.points import Array
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.evidence import Observation
from daq.store.records import Mark, Run

_SEARCHED = 3600.0  # seconds either side
_SAME_TEMPERATURE = 0.1  # K, or twice the channel's tolerance
_REVERSAL = 8.0  # times the volume's noise; a smaller step back is not a new stroke


class Expansion(NamedTuple):
    times: Array
    volume: Array
    pressure: Array

    @property
    def opening(self) -> Array:
        """The volume, or the piston's scale turned so that it grows with the volume."""
        return self.volume if self.volume[-1] > self.volume[0] else -self.volume


def expansion_at(workbench: Workbench, moment: float) -> Expansion:
    """The last stroke with falling pressure that began before `moment`, to its end."""
    times, volume, pressure = _pairs(workbench, *_isothermal_stretch(workbench, moment))
    for first, last in reversed(_strokes(volume)):
        if times[first] <= moment and pressure[last] < pressure[first]:
            return Expansion(*(column[first : last + 1] for column in (times, volume, pressure)))
    raise NoKink("procedures.no-expansion")


def kink_of(workbench: Workbench, expansion: Expansion) -> Observation:
    kink = find_kink(expansion.opening, expansion.pressure)
    start, end = float(expansion.times[0]), float(expansion.times[-1])
    observation = workbench.observation("pressure", kink.pressure, start, end, count=len(expansion.times))
    observation.parts["repeatability"] = kink.uncertainty
    return observation


def kink_for(workbench: Workbench, mark: Mark) -> Observation:
    expansion = expansion_at(workbench, mark.time)
    slack = workbench.bench.lifetime(workbench.bench.volume_channel or "pressure")
    if mark.time > expansion.times[-1] + max(slack, 60.0):
        raise NoKink("procedures.volume-was-still")
    # It may be looked for days later, but it belongs to the mark's moment.
    kink, seen = kink_of(workbench.as_it_was(mark.setup), expansion), mark.pressure
    kink.standing = seen.standing
    if kink.ambient is not None and seen.ambient is not None:
        kink.ambient.standing = seen.ambient.standing
    return kink


def _isothermal_stretch(workbench: Workbench, moment: float) -> tuple[float, float]:
    """The time around `moment` in which the cell had the same loading and the same temperature."""
    start, end = moment - _SEARCHED, moment + _SEARCHED
    times, values = queries.kept_readings(workbench.store, "temperature", start, end)
    changes = [run.time for run in Run.where(workbench.store, source="")]
    if len(times) and "temperature" in workbench.bench.channels:
        allowed = max(_SAME_TEMPERATURE, 2 * (workbench.bench.channels["temperature"].tolerance or 0.0))
        elsewhere = np.abs(values - np.median(values[times <= max(moment, times[0])][-3:])) > allowed
        no_lone_spike = np.roll(elsewhere, 1) | np.roll(elsewhere, -1)
        changes += times[elsewhere & no_lone_spike].tolist()
    return max([start, *(t for t in changes if t <= moment)]), min([end, *(t for t in changes if t > moment)])


def _pairs(workbench: Workbench, start: float, end: float) -> Expansion:
    bench = workbench.bench
    if (name := bench.volume_channel) is None:
        raise NoKink("procedures.no-volume-channel")
    volumes, pressures = (
        queries.kept_readings(workbench.store, channel, start, end) for channel in (name, "pressure")
    )
    if len(volumes.times) < 2 or len(pressures.times) < 2:
        raise NoKink("procedures.no-volume-readings")
    # The more often read channel is interpolated to the other's times, but never across a gap.
    by_pressure = bench.is_manual("pressure") and not bench.is_manual(name)
    sparse, dense = (pressures, volumes) if by_pressure else (volumes, pressures)
    dense_name = name if by_pressure else "pressure"
    after = np.clip(np.searchsorted(dense.times, sparse.times), 1, len(dense.times) - 1)
    nearest = np.minimum(abs(dense.times[after] - sparse.times), abs(dense.times[after - 1] - sparse.times))
    keep = nearest <= (1.0 if bench.is_manual(dense_name) else bench.lifetime(dense_name) / 2)
    times, own = sparse.times[keep], sparse.values[keep]
    other = np.interp(times, dense.times, dense.values)
    return Expansion(times, other, own) if by_pressure else Expansion(times, own, other)


def _strokes(volume: Array) -> list[tuple[int, int]]:
    """First and last index of each movement in one direction, without the rests before and after it."""
    if len(volume) < 2:
        return []
    noise = float(np.median(np.abs(np.diff(volume, 2)))) / 1.65 if len(volume) > 2 else 0.0
    span = float(np.ptp(volume))
    threshold = min(max(_REVERSAL * noise, 0.002 * span), 0.05 * span)
    values, turns = volume.tolist(), [0]
    direction, extreme = 0, 0
    for index, value in enumerate(values):
        step = value - values[extreme]
        if step * direction > 0:
            extreme = index
        elif abs(step) > threshold:
            if direction:
                turns.append(extreme)
            direction, extreme = (1 if step > 0 else -1), index
    strokes = []
    for first, last in zip(turns, [*turns[1:], extreme], strict=True):
        travel = np.abs(volume[first : last + 1] - volume[first])
        if travel[-1] > 0:
            strokes.append((first + int(np.flatnonzero(travel <= 0.002 * travel[-1])[-1]), last))
    return strokes
