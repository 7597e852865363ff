"""The bubble point, where the steep liquid branch of pressure against volume meets the two-phase branch."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from analysis.equilibrium.branch import FEWEST, Branch, fit_branch
from analysis.equilibrium.mean import smallest_step
from analysis.errors import InputError
from analysis.points import Array

_FEW = 60  # up to this many readings are used one by one; more are pooled along the curve
_POOLS = 120  # across the range of each axis
_LEAST_RATIO = 2.0  # of the slopes on either side
_BOTH_SIDES = f"Take at least {FEWEST} readings above the bubble point and {FEWEST} well below it."


class NoKink(InputError):
    """The readings show no bubble point. The message says why."""


@dataclass(frozen=True)
class Kink:
    pressure: float
    uncertainty: float  # standard, from the two fits alone: the gauge's calibration is not in it
    volume: float
    outliers: tuple[int, ...]  # positions, from 0, of bad readings
    dip: tuple[int, ...]  # and of those taken while the liquid was stretched below its bubble point
    liquid: Branch
    two_phase: Branch


def find_kink(volume: ArrayLike, pressure: ArrayLike) -> Kink:
    """Readings may come in any order and any units; a piston's position serves as a volume."""
    volumes, pressures = np.asarray(volume, dtype=float), np.asarray(pressure, dtype=float)
    if volumes.ndim != 1 or volumes.shape != pressures.shape:
        raise InputError("Give one volume for each pressure.")
    rows = np.flatnonzero(np.isfinite(volumes) & np.isfinite(pressures))
    rows = rows[np.argsort(volumes[rows], kind="stable")]
    volumes, pressures = volumes[rows], pressures[rows]
    if len(np.unique(volumes)) < 2 * FEWEST:
        raise NoKink(f"There are too few different volumes to show a kink. {_BOTH_SIDES}")

    v, p = _pooled(volumes, pressures)
    floor = max(_rounding(pressures), 1e-6 * float(np.ptp(p)))
    falling = _falling(p, max(_noise(v, p), floor))
    if falling.sum() < max(2 * FEWEST, len(p) / 2) or p[falling][0] <= p[falling][-1]:
        raise NoKink(
            "The pressure does not fall as the volume grows, so there is no kink. "
            "Check the columns, and that a piston's position grows with the volume."
        )
    v, p = v[falling], p[falling]
    at, liquid, two_phase = _meet(v, p, floor)
    _require_kink(at, liquid, two_phase, v, p, floor)

    steep, gentle = liquid.slope(at), two_phase.slope(at)
    spread = math.hypot(steep * two_phase.uncertainty(at), gentle * liquid.uncertainty(at))
    kept = ~np.isin(v, np.concatenate([liquid.rejected, two_phase.rejected]))
    kept &= (v <= at) | (v >= two_phase.volume[0])
    bad, dip = _strays(volumes, pressures, v[kept], p[kept], at, liquid, two_phase)
    outliers, dipped = (tuple(sorted(rows[mask].tolist())) for mask in (bad, dip))
    uncertainty = spread / (gentle - steep)
    return Kink(float(two_phase.curve(at)), uncertainty, at, outliers, dipped, liquid, two_phase)


def _pooled(volume: Array, pressure: Array) -> tuple[Array, Array]:
    """Medians over equal lengths of the curve, so that a pause weighs no more than any other place."""
    position = volume
    if len(volume) > _FEW:
        envelope = np.minimum.accumulate(median_filter(pressure, 7, mode="mirror"))
        envelope = envelope[volume.searchsorted(volume)]  # one volume is never split between pools
        width, height = (float(np.ptp(np.quantile(axis, [0.01, 0.99]))) or 1.0 for axis in (volume, pressure))
        position = np.floor(_POOLS * ((volume - volume[0]) / width + (envelope[0] - envelope) / height))
    _, first, pool, size = np.unique(position, return_index=True, return_inverse=True, return_counts=True)
    low, high = first + (size - 1) // 2, first + size // 2
    ranked = pressure[np.lexsort((pressure, pool))]
    return (volume[low] + volume[high]) / 2, (ranked[low] + ranked[high]) / 2


def _rounding(pressure: Array) -> float:
    """The scatter that rounding leaves, judged by the decimals written or by a step that keeps recurring."""
    step = smallest_step(pressure)
    if len(np.unique(pressure)) > 0.7 * len(pressure) and step:
        step = 10.0 ** math.floor(math.log10(step) + 1e-9)
        while step > 1e-7 * np.ptp(pressure) and np.ptp((np.diff(pressure) / step + 0.5) % 1) > 1e-4:
            step /= 10
    return step / math.sqrt(12)


def _noise(volume: Array, pressure: Array) -> float:
    """From how far each point lies off the line between its neighbours."""
    if len(volume) < FEWEST:
        return 0.0
    share = (volume[1:-1] - volume[:-2]) / (volume[2:] - volume[:-2])
    off = pressure[1:-1] - (1 - share) * pressure[:-2] - share * pressure[2:]
    return 1.2 * float(np.median(np.abs(off)))


def _falling(pressure: Array, noise: float) -> Array:
    """A mask of the most points that never rise by more than noise. Gross errors and the dip drop out."""
    level = np.floor(pressure / (4 * noise)) if noise else pressure
    length = np.ones(len(level), dtype=int)
    for i in range(1, len(level)):
        length[i] += length[:i][level[:i] >= level[i]].max(initial=0)
    chain = [int(length.argmax())]
    while length[last := chain[-1]] > 1:
        fits = np.flatnonzero((length[:last] == length[last] - 1) & (level[:last] >= level[last]))
        chain.append(int(fits[-1]))
    chain.reverse()
    return np.abs(pressure - np.interp(np.arange(len(level)), chain, pressure[chain])) <= 4 * noise


def _sharpest_bend(volume: Array, pressure: Array) -> int:
    reach = max(len(volume) // 25, 1)
    inner = np.arange(FEWEST - 1, len(volume) - FEWEST + 1)
    before, after = np.maximum(inner - reach - 1, 0), np.minimum(inner + reach + 1, len(volume) - 1)
    steep = (pressure[before] - pressure[inner]) / (volume[inner] - volume[before])
    gentle = np.abs(pressure[inner] - pressure[after]) / (volume[after] - volume[inner])
    # The drop in slope, weighted by its share of the slope: noise on the steep side makes large drops too.
    drop = np.maximum(steep - gentle, 0)
    return int(inner[np.argmax(drop * (drop / (np.abs(steep) + gentle + 1e-300)) ** 2)])


def _meet(volume: Array, pressure: Array, floor: float) -> tuple[float, Branch, Branch]:
    """Fits both branches and finds where they cross, then shares the points out again by that crossing."""
    bend = _sharpest_bend(volume, pressure)
    margin = len(volume) // 50  # dense readings can spare those that round the corner
    # The corner point may be on either branch, so neither has it at first if there are enough without it.
    end = max(bend - margin, FEWEST)
    start = min(bend + 1 + margin, len(volume) - FEWEST)
    tried = set()
    while (end, start) not in tried:
        tried.add((end, start))
        liquid = fit_branch(volume[:end][::-1], pressure[:end][::-1], floor)
        two_phase = _after_recovery(volume[start:], pressure[start:], liquid, floor)
        at = _crossing(liquid, two_phase, float(volume[bend]))
        split = int(volume.searchsorted(at))
        if not FEWEST - 1 <= split <= len(volume) - FEWEST + 1:
            raise NoKink(f"No kink shows within these readings. {_BOTH_SIDES}")
        end, start = max(split - margin // 2, FEWEST), min(split + margin // 2, len(volume) - FEWEST)
        if len(tried) > 3:
            break
    return at, liquid, two_phase


def _after_recovery(volume: Array, pressure: Array, liquid: Branch, floor: float) -> Branch:
    """The two-phase branch, without the first points while they still lie below the line of the later ones."""
    skip = 0
    while len(volume) - skip > FEWEST:
        step = max((len(volume) - skip) // 12, 1)
        later = fit_branch(volume[skip + step :], pressure[skip + step :], floor)
        first = slice(skip, skip + step)
        low = float(np.mean(later.curve(volume[first]) - pressure[first]))
        doubt = math.hypot(later.scatter / math.sqrt(step), later.uncertainty(float(volume[first].mean())))
        stretched = abs(pressure[skip] - liquid.curve(volume[skip])) < low / 3
        if low < 2 * doubt and not stretched:
            break
        skip += step
    return fit_branch(volume[skip:], pressure[skip:], floor)


def _crossing(liquid: Branch, two_phase: Branch, near: float) -> float:
    for _ in range(8):
        closing = liquid.slope(near) - two_phase.slope(near)
        if closing >= 0:
            raise NoKink(f"The pressure never turns from a steep fall to a gentle one. {_BOTH_SIDES}")
        near -= float(liquid.curve(near) - two_phase.curve(near)) / closing
    return near


def _require_kink(
    at: float, liquid: Branch, two_phase: Branch, volume: Array, pressure: Array, floor: float
) -> None:
    steep, gentle = -liquid.slope(at), -two_phase.slope(at)
    scatter = max(liquid.scatter, two_phase.scatter)
    departure = (steep - gentle) * min(at - liquid.volume[-1], two_phase.volume[-1] - at)
    if steep < _LEAST_RATIO * abs(gentle) or departure < 10 * scatter:
        raise NoKink(f"The slope of pressure against volume does not change clearly. {_BOTH_SIDES}")
    if gentle * (two_phase.volume[-1] - at) < -5 * scatter:
        raise NoKink("The pressure is still recovering from its dip. Go on expanding slowly.")
    # A liquid's compressibility changes little, so its branch is nearly straight all the way to the kink.
    straight = steep > 0.5 * (pressure[0] - liquid.curve(at)) / (at - volume[0])
    kinked = sum(branch.scatter**2 * len(branch.volume) for branch in (liquid, two_phase))
    if not straight or _smooth_misfit(liquid, two_phase) < 3 * kinked:
        raise NoKink(f"The pressure follows a smooth curve, with no kink. {_BOTH_SIDES}")


def _smooth_misfit(liquid: Branch, two_phase: Branch) -> float:
    """The least sum of squares of a line plus one smooth bend through the points of both branches."""
    volume = np.concatenate([liquid.volume, two_phase.volume])
    pressure = np.concatenate([liquid.pressure, two_phase.pressure])
    x = (volume - volume.min()) / np.ptp(volume)
    widths = np.geomspace(0.002, 5, 200)[:, None]
    shapes = np.vstack([np.exp(-x / widths), widths / (x + widths), pressure])
    line = np.linalg.qr(np.vander(x, 2))[0]
    shapes -= shapes @ line @ line.T
    bends, target = shapes[:-1], shapes[-1]
    return float(target @ target - ((bends @ target) ** 2 / (bends**2).sum(axis=1)).max())


def _strays(
    volume: Array, pressure: Array, v: Array, p: Array, at: float, liquid: Branch, two_phase: Branch
) -> tuple[Array, Array]:
    """Masks of the bad readings and of the dip, by their distance from the path through the good points."""
    corner = int(v.searchsorted(at))
    off = pressure - np.interp(volume, np.insert(v, corner, at), np.insert(p, corner, liquid.curve(at)))
    far = np.zeros(len(volume), dtype=bool)
    for side, branch in ((volume <= at, liquid), (volume > at, two_phase)):
        usual = max(1.5 * float(np.median(np.abs(off[side]))), branch.scatter)
        far[side] = np.abs(off[side]) > max(6 * usual, 0.01 * float(np.ptp(p)))
    below = (volume > at) & (volume < two_phase.volume[0]) & (off < 0)
    dip = below & (pressure > liquid.curve(at) + 1.2 * liquid.slope(at) * (volume - at) - 6 * liquid.scatter)
    return far & ~dip, dip
