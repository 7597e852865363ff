"""The chance that a signal will yet leave the tolerance, weighed over every way it could be moving.

Some two thousand candidates are weighed at once, by how well they explain the recent past (Bayes' rule, with
normal priors on the amplitudes).
"""

import numpy as np
from scipy.special import ndtr

from analysis.equilibrium.candidates import BLOCKS, SAMPLES, candidates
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
    ways = candidates()
    # Over several windows, so that a slow ripple counts as noise and is no reason to drop the past.
    unrest = trend(stretch.after(stretch.time[-1] - 3 * window)).noise / scale
    while True:
        blocks = (_blocks(stretch) - line.mean) / scale
        centred = blocks - blocks.mean()
        along = ways.directions @ centred
        best = int((along**2).sum(axis=0).argmax())
        residuals = centred - along[:, best] @ ways.directions[:, best]
        shorter = stretch.after(stretch.time[0] + stretch.span / 4)
        if _is_noise(residuals, unrest) or shorter.span < 2 * window:
            break
        stretch = shorter
    white = (line.noise / scale) ** 2 * BLOCKS / stretch.size.sum()
    variance = max(_block_variance(residuals), white) + _NOISE_FLOOR**2

    total = ways.strengths + variance
    trust = ways.strengths / total
    evidence = ((trust * along**2).sum(axis=0) / variance - np.log(total.prod(axis=0))) / 2
    evidence += ways.log_prior
    likely = np.flatnonzero(evidence > evidence.max() - 10)
    weight = np.exp(evidence[likely] - evidence.max())
    trust, onward = trust[:, likely, None], ways.onward[:, likely]
    expected = blocks.mean() + (trust * along[:, likely, None] * onward).sum(axis=0)
    spread = np.sqrt(variance * (1 / BLOCKS + (trust * onward**2).sum(axis=0)))
    band = BAND * tolerance / scale
    outside = ndtr((expected - band) / spread) + ndtr((-expected - band) / spread)
    chances = weight @ outside / weight.sum()
    return float(chances[: None if stretch.span < 3 * window else -1].max())


def _blocks(stretch: Bins) -> Array:
    bins = stretch.merged(4 * BLOCKS)
    samples = np.interp(bins.time[0] + bins.span * SAMPLES, bins.time, bins.value)
    return samples.reshape(BLOCKS, -1).mean(axis=1)


def _is_noise(residuals: Array, noise: float) -> bool:
    """Noise changes about as much between blocks as it does overall. A misfit is smoother or larger."""
    roughness = float(np.sort(np.abs(np.diff(residuals)))[BLOCKS // 2])
    return float(residuals @ residuals) / BLOCKS < max(0.1, min(2.5 * roughness, 1.5 * noise)) ** 2


def _block_variance(residuals: Array) -> float:
    """The variance of independent blocks that would mislead a fit as much as these correlated ones."""
    squares = float(residuals @ residuals)
    correlation = min(max(float(residuals[1:] @ residuals[:-1]) / (squares or 1.0), 0.0), _MOST_CORRELATION)
    return squares / (BLOCKS - 5) * (1 + correlation) / (1 - correlation)
