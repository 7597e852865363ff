"""The chance that a signal will yet leave the tolerance, weighed over every way it could be moving.

A candidate is a constant plus up to two shapes: a decay, two decays, a decay and a steady drift, or a damped
oscillation. With its time constants fixed each is a linear fit, so some thousand are weighed at once, by how
well they explain the recent past (Bayes' rule, with normal priors on the amplitudes). Values are in
tolerances, and time runs from 0 to 1 over the stretch examined, so the candidates are prepared only once.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from analysis.equilibrium.history import Bins, trend
from analysis.points import Array

REACH = 15.0  # the stretch examined is the time since the signal was this far away
BAND = 0.75  # the forecast must stay this close: real tails are slower than any of the candidates
_BLOCKS = 24
_SAMPLES = (np.arange(8 * _BLOCKS) + 0.5) / (8 * _BLOCKS)
_HORIZONS = np.array([1.1, 1.25, 1.5, 2.0, 3.0, 5.0])  # the last only where the stretch is short
_NOISE_FLOOR = 0.02  # so that a noise-free signal does not prove too much
_MOST_CORRELATION = 0.4  # between blocks; more than this is ripple, which averages out


class _Candidates(NamedTuple):
    """Each candidate's shapes, turned into two orthogonal directions."""

    log_prior: Array
    directions: Array  # [2, candidate, block], of unit length
    strengths: Array  # [2, candidate]: the prior variance along each
    onward: Array  # [2, candidate, horizon]: how each direction goes on


@cache
def _candidates() -> _Candidates:
    x = np.concatenate([_SAMPLES, _HORIZONS])
    lags = np.geomspace(0.01, 2.0, 48)
    decays, none = np.exp(-x / lags[:, None]), np.zeros_like(x)
    waves = [
        (envelope * np.cos(turn * x), envelope * np.sin(turn * x))
        for envelope in np.exp(-x / np.geomspace(0.04, 2.0, 24)[:, None])
        for turn in np.geomspace(1.0, 30.0, 40)
    ]
    families = [
        [(none, none)],
        [(x, none)],
        [(decay, none) for decay in decays],
        [(decay, x) for decay in decays],
        [(decays[fast], decays[slow]) for slow in range(4, len(lags), 2) for fast in range(slow - 3)],
        waves,
    ]
    log_prior = np.concatenate([np.full(len(family), -np.log(len(family))) for family in families])
    shapes = REACH * np.concatenate(families)
    past = shapes[..., : len(_SAMPLES)].reshape(len(shapes), 2, _BLOCKS, -1).mean(axis=3)
    centre = past.mean(axis=2, keepdims=True)
    turn, size, directions = np.linalg.svd(past - centre, full_matrices=False)
    onward = turn.swapaxes(1, 2) @ (shapes[..., len(_SAMPLES) :] - centre) / np.maximum(size, 1e-9)[..., None]
    return _Candidates(
        log_prior, *(np.ascontiguousarray(a.swapaxes(0, 1)) for a in (directions, size**2, onward))
    )


def chance_of_leaving(stretch: Bins, level: float, noise: float, tolerance: float, window: float) -> float:
    """That the signal will be outside the band about `level`, at the worst of several times ahead.

    `noise` is that of single readings. A past that no candidate describes, such as a ramp's corner or a
    second step, is dropped from the front of the stretch, down to two windows.
    """
    candidates = _candidates()
    # Over several windows, so that a slow ripple counts as noise and is no reason to drop the past.
    unrest = trend(stretch.after(stretch.time[-1] - 3 * window)).noise / tolerance
    while True:
        blocks = (_blocks(stretch) - level) / tolerance
        centred = blocks - blocks.mean()
        along = candidates.directions @ centred
        best = int(((along**2) * (candidates.strengths > 1e-9)).sum(axis=0).argmax())
        residuals = centred - along[:, best] @ candidates.directions[:, best]
        shorter = stretch.after(stretch.time[0] + stretch.span / 4)
        if _is_noise(residuals, unrest) or shorter.span < 2 * window:
            break
        stretch = shorter
    white = (noise / tolerance) ** 2 * _BLOCKS / stretch.size.sum()
    variance = max(_block_variance(residuals), white) + _NOISE_FLOOR**2

    trust = candidates.strengths / (candidates.strengths + variance)
    evidence = (trust * along**2 / variance - np.log1p(candidates.strengths / variance)).sum(axis=0) / 2
    evidence += candidates.log_prior
    likely = np.flatnonzero(evidence > evidence.max() - 12)
    weight = np.exp(evidence[likely] - evidence.max())
    trust, onward = trust[:, likely, None], candidates.onward[:, likely]
    expected = blocks.mean() + (trust * along[:, likely, None] * onward).sum(axis=0)
    spread = np.sqrt(variance * (1 / _BLOCKS + (trust * onward**2).sum(axis=0)))
    outside = ndtr((expected - BAND) / spread) + ndtr((-expected - BAND) / spread)
    chances = weight @ outside / weight.sum()
    return float(chances[: None if stretch.span < 3 * window else -1].max())


def _blocks(stretch: Bins) -> Array:
    bins = stretch.merged(4 * _BLOCKS)
    samples = np.interp(bins.time[0] + bins.span * _SAMPLES, bins.time, bins.value)
    return samples.reshape(_BLOCKS, -1).mean(axis=1)


def _is_noise(residuals: Array, noise: float) -> bool:
    """Noise changes about as much between blocks as it does overall. A misfit is smoother or larger."""
    roughness = float(np.sort(np.abs(np.diff(residuals)))[_BLOCKS // 2])
    return float(residuals @ residuals) / _BLOCKS < max(0.1, min(2.5 * roughness, 1.5 * noise)) ** 2


def _block_variance(residuals: Array) -> float:
    """The variance of independent blocks that would mislead a fit as much as these correlated ones."""
    squares = float(residuals @ residuals)
    correlation = min(max(float(residuals[1:] @ residuals[:-1]) / (squares or 1.0), 0.0), _MOST_CORRELATION)
    return squares / (_BLOCKS - 5) * (1 + correlation) / (1 - correlation)
