"""The chance that a signal will yet leave the tolerance, weighed over every way it could be moving.

Some two thousand candidates are weighed at once, by how well they explain the recent past (Bayes' rule, with
normal priors on the amplitudes).
"""

import math

import numpy as np
from scipy.special import ndtr

from analysis.equilibrium.candidates import BLOCKS, SAMPLES, TYPICAL_NOISE, candidates
from analysis.equilibrium.history import Bins, Trend, trend
from analysis.points import Array

BAND = 0.7  # the forecast must stay this close: real tails are slower than any of the candidates
_NOISE_FLOOR = 0.02  # so that a noise-free signal does not prove too much
_MOST_CORRELATION = 0.4  # between blocks; more than this is ripple, which averages out


def chance_of_leaving(stretch: Bins, line: Trend, scale: float, tolerance: float, window: float) -> float:
    """That the signal will be outside the band about the `line`'s mean, at the worst of several times ahead.

    The `tolerance` sets only that band. A past that no candidate describes, such as a ramp's corner or a
    second step, is dropped from the front of the stretch, down to two windows.
    """
    ways, whole = candidates(), stretch
    while True:
        blocks = (_blocks(stretch) - line.mean) / scale
        middle = blocks.sum() / BLOCKS
        centred = blocks - middle
        along = (ways.directions.reshape(-1, BLOCKS) @ centred.astype(np.float32)).reshape(ways.usable.shape)
        fitted = ways.usable * along
        explained = np.einsum("ij,ij->j", fitted, along)
        best = int(explained.argmax())
        residuals = centred - fitted[:, best] @ ways.directions[:, best]
        shorter = stretch.after(stretch.time[0] + stretch.span / 4)
        if shorter.span < 2 * window or _is_noise(residuals, whole, scale, window):
            break
        stretch = shorter
    white = (line.noise / scale) ** 2 * BLOCKS / stretch.size.sum()
    variance = max(_block_variance(residuals), white) + _NOISE_FLOOR**2

    # Most candidates fit so badly that no prior could save them.
    near = (explained > explained[best] - 60 * max(variance, TYPICAL_NOISE**2)).nonzero()[0]
    along, strengths = along.take(near, axis=1).astype(float), ways.strengths.take(near, axis=1)
    total = strengths + variance
    trust = strengths / total
    evidence = ((trust * along**2).sum(axis=0) / variance - np.log(total.prod(axis=0))) / 2
    evidence += ways.log_prior[near]
    evidence -= evidence.max()
    likely = (evidence > -7).nonzero()[0]
    weight, onward = np.exp(evidence[likely]), ways.onward.take(near[likely], axis=1)
    trusted = trust.take(likely, axis=1)[..., None] * onward
    expected = middle + np.einsum("ij,ijk->jk", along.take(likely, axis=1), trusted)
    spread = np.sqrt(variance * (1 / BLOCKS + np.einsum("ijk,ijk->jk", trusted, onward)))
    band = BAND * tolerance / scale
    outside = ndtr((expected - band) / spread) + ndtr((-expected - band) / spread)
    chances = weight @ outside / weight.sum()
    return float(chances[: None if stretch.span < 3 * window else -1].max())


def _blocks(stretch: Bins) -> Array:
    bins = stretch.merged(4 * BLOCKS)
    samples = np.interp(bins.time[0] + bins.span * SAMPLES, bins.time, bins.value)
    return samples.reshape(BLOCKS, -1).sum(axis=1) * (BLOCKS / len(SAMPLES))


def _is_noise(residuals: Array, stretch: Bins, scale: float, window: float) -> bool:
    """Noise changes about as much between blocks as it does overall. A misfit is smoother or larger."""
    misfit = math.sqrt(residuals @ residuals / BLOCKS)
    if misfit < 0.1:
        return True
    roughness = float(np.sort(np.abs(np.diff(residuals)))[BLOCKS // 2])
    # Over several windows, so that a slow ripple counts as noise and is no reason to drop the past.
    unrest = trend(stretch.after(stretch.time[-1] - 3 * window)).noise / scale
    return misfit < min(2.5 * roughness, 1.5 * unrest)


def _block_variance(residuals: Array) -> float:
    """The variance of independent blocks that would mislead a fit as much as these correlated ones."""
    squares = float(residuals @ residuals)
    correlation = min(max(float(residuals[1:] @ residuals[:-1]) / (squares or 1.0), 0.0), _MOST_CORRELATION)
    return squares / (BLOCKS - 5) * (1 + correlation) / (1 - correlation)
