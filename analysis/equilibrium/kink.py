"""The bubble point, where the steep liquid branch of pressure against volume meets the two-phase branch."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import median_filter

from analysis.equilibrium.branch import FEWEST, Branch, Mask, fit_branch
from analysis.equilibrium.mean import smallest_step
from analysis.errors import InputError
from analysis.points import Array

_FEW = 60  # up to this many readings are used one by one; more are pooled along the curve
_POOLS = 120  # across the range of each axis
_LEAST_RATIO = 2.0  # of the slopes on either side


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
        raise InputError("equilibrium.unpaired")
    rows = np.flatnonzero(np.isfinite(volumes) & np.isfinite(pressures))
    rows = rows[np.argsort(volumes[rows], kind="stable")]
    volumes, pressures = volumes[rows], pressures[rows]
    if len(np.unique(volumes)) < 2 * FEWEST:
        raise NoKink("equilibrium.few-volumes")

    v, p = _pooled(volumes, pressures)
    floor = max(_rounding(pressures), 1e-6 * float(np.ptp(p)))
    falling = _falling(v, p, max(_noise(v, p), floor))
    if falling.sum() < max(2 * FEWEST, len(p) / 2) or p[falling][0] <= p[falling][-1]:
        raise NoKink("equilibrium.pressure-rises")
    v, p = v[falling], p[falling]
    at, liquid, two_phase = _locate(v, p, floor)

    steep, gentle = float(liquid.slope(at)), float(two_phase.slope(at))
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


def _falling(volume: Array, pressure: Array, noise: float) -> Mask:
    """A mask of the most points that never rise by more than noise. Gross errors and the dip drop out."""
    level = np.floor(pressure / (4 * noise)) if noise else pressure
    # Of two paths with as many points the smoother wins, so that the bad row goes and not its neighbour.
    strain = np.subtract.outer(pressure, pressure) ** 2 / (np.abs(np.subtract.outer(volume, volume)) + 1e-300)
    gain = np.where(np.less_equal.outer(level, level), 1 - strain / (strain.sum() or 1.0), -np.inf)
    length, previous = np.ones(len(level)), np.full(len(level), -1)
    for i in range(1, len(level)):
        through = length[:i] + gain[i, :i]
        if through[best := through.argmax()] > 1:
            length[i], previous[i] = through[best], best
    chain = [int(length.argmax())]
    while previous[chain[0]] >= 0:
        chain.insert(0, int(previous[chain[0]]))
    return np.abs(pressure - np.interp(np.arange(len(level)), chain, pressure[chain])) <= 4 * noise


def _bends(volume: Array, pressure: Array) -> list[int]:
    """Where the slope drops most, and next most elsewhere, in case the first is a bad reading's doing."""
    reach = max(len(volume) // 25, 1) + 1
    inner = np.arange(FEWEST - 1, len(volume) - FEWEST + 1)
    before, after = np.maximum(inner - reach, 0), np.minimum(inner + reach, len(volume) - 1)
    steep = (pressure[before] - pressure[inner]) / (volume[inner] - volume[before])
    gentle = np.abs(pressure[inner] - pressure[after]) / (volume[after] - volume[inner])
    # The drop is weighted by its share of the slope: noise on the steep side makes large drops too.
    drop = np.maximum(steep - gentle, 0)
    ranked = inner[np.argsort(-drop * (drop / (np.abs(steep) + gentle + 1e-300)) ** 2)].tolist()
    return [ranked[0], *[bend for bend in ranked if abs(bend - ranked[0]) >= reach][:1]]


def _locate(volume: Array, pressure: Array, floor: float) -> tuple[float, Branch, Branch]:
    refusals = []
    for bend in _bends(volume, pressure):
        try:
            found = _meet(volume, pressure, bend, floor)
            _require_kink(*found, volume, pressure)
        except NoKink as refusal:
            refusals.append(refusal)
        else:
            return found
    raise refusals[0]


def _meet(volume: Array, pressure: Array, bend: int, floor: float) -> tuple[float, Branch, Branch]:
    """Fits both branches and finds where they cross, then shares the points out again by that crossing."""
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
            raise NoKink("equilibrium.no-kink")
        end, start = max(split - margin // 2, FEWEST), min(split + margin // 2, len(volume) - FEWEST)
        if len(tried) > 3:
            break
    return at, liquid, two_phase


def _after_recovery(volume: Array, pressure: Array, liquid: Branch, floor: float) -> Branch:
    """The two-phase branch, without its first points while they lie below the line of the later ones."""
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
        closing = float(liquid.slope(near) - two_phase.slope(near))
        if closing >= 0:
            raise NoKink("equilibrium.never-turns")
        near -= float(liquid.curve(near) - two_phase.curve(near)) / closing
    return near


def _require_kink(at: float, liquid: Branch, two_phase: Branch, volume: Array, pressure: Array) -> None:
    steep, gentle = -liquid.slope(at), -two_phase.slope(at)
    scatter = max(liquid.scatter, two_phase.scatter)
    departure = (steep - gentle) * min(at - liquid.volume[-1], two_phase.volume[-1] - at)
    if steep < _LEAST_RATIO * abs(gentle) or departure < 10 * scatter:
        raise NoKink("equilibrium.slope-unclear")
    # The rise over the whole branch: a parabola's slope at its very end can have either sign by chance.
    if two_phase.curve(two_phase.volume[-1]) - two_phase.curve(at) > 5 * scatter:
        raise NoKink("equilibrium.still-in-dip")
    # A liquid's compressibility changes little, so its branch is nearly straight all the way to the kink.
    chords = (pressure[volume < at] - liquid.curve(at)) / (at - volume[volume < at])
    straight = steep > 0.6 * np.median(chords)
    kinked = sum(branch.scatter**2 * len(branch.volume) for branch in (liquid, two_phase))
    if not straight or _smooth_misfit(liquid, two_phase) < 3 * kinked:
        raise NoKink("equilibrium.smooth-curve")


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
) -> tuple[Mask, Mask]:
    """Masks of the bad readings and of the dip, by their distance from the path through the good points."""
    corner = int(v.searchsorted(at))
    off = pressure - np.interp(volume, np.insert(v, corner, at), np.insert(p, corner, liquid.curve(at)))
    off -= liquid.slope(at) * np.minimum(volume - v[0], 0)  # the first pool has readings before its middle
    far = np.zeros(len(volume), dtype=bool)
    # Readings that share a rounded volume with the corner spread as widely as the liquid's.
    step = smallest_step(volume) if len(np.unique(volume)) < len(volume) / 2 else 0.0
    for side, branch in ((volume <= at + step, liquid), (volume > at + step, two_phase)):
        usual = max(1.5 * float(np.median(np.abs(off[side]))), branch.scatter)
        far[side] = np.abs(off[side]) > max(6 * usual, 0.01 * float(np.ptp(p)))
    deepest = liquid.curve(at) + 1.2 * liquid.slope(at) * (volume - at + step) - 6 * liquid.scatter
    dip = (volume > at - step) & (volume < two_phase.volume[1] + step) & (pressure > deepest)
    dip &= (off < 0) & (far | (volume < two_phase.volume[0]))
    return far & ~dip, dip
