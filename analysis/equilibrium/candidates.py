"""The ways in which a signal could be moving: a constant plus up to three shapes.

With its time constants fixed, each is a linear fit. Values are in units of a scale, and time runs from 0 to 1
over the stretch examined, so the candidates are prepared only once.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from analysis.points import Array

REACH = 13.0  # the stretch examined is the time since the signal was this many scales away
BLOCKS = 24
SAMPLES = (np.arange(8 * BLOCKS) + 0.5) / (8 * BLOCKS)
_HORIZONS = np.array([1.1, 1.25, 1.5, 2.0, 3.0, 5.0])  # the last only where the stretch is short
_TIMES = np.concatenate([SAMPLES, _HORIZONS])


class Candidates(NamedTuple):
    """Each candidate's shapes, turned into three orthogonal directions."""

    log_prior: Array
    directions: Array  # [3, candidate, block], of unit length
    strengths: Array  # [3, candidate]: the prior variance along each
    onward: Array  # [3, candidate, horizon]: how each direction goes on


def _decay(lag: float) -> Array:
    return np.exp(-_TIMES / lag)


def _waves(lags: int, turns: int) -> list[tuple[Array, Array]]:
    return [
        (_decay(lag) * np.cos(turn * _TIMES), _decay(lag) * np.sin(turn * _TIMES))
        for lag in np.geomspace(0.04, 2.0, lags)
        for turn in np.geomspace(1.0, 30.0, turns)
    ]


def _cycles() -> list[tuple[Array, Array]]:
    """One that has gone round is ripple, so only its middle is forecast."""
    shown = {turn: (_TIMES < 1) | (turn < 2 * np.pi) for turn in np.geomspace(1.5, 20.0, 10)}
    return [(kept * np.cos(turn * _TIMES), kept * np.sin(turn * _TIMES)) for turn, kept in shown.items()]


def _families() -> list[tuple[float, list[tuple[Array, Array, Array]]]]:
    """Each family's prior weight, and its shapes at their likely sizes, as shares of the reach.

    A rig that shows an overshoot or two lags most often hides a slower, weaker one behind them.
    """
    lags, none = np.geomspace(0.01, 2.0, 48), 0 * _TIMES
    pairs = [(lags[fast], lags[slow]) for slow in range(4, len(lags), 2) for fast in range(slow - 3)]
    return [
        (1, [(none, none, none)]),
        (1, [(_TIMES, none, none)]),
        (3, [(_decay(lag), none, none) for lag in np.geomspace(0.01, 2.0, 200)]),
        (0.3, [(2 * _decay(lag), 2 * _TIMES, none) for lag in np.geomspace(0.01, 2.0, 96)]),
        (1.5, [(_decay(fast), _decay(slow), none) for fast, slow in pairs]),
        (1.5, [(*wave, none) for wave in _waves(24, 36)]),
        (6, [(*wave, 0.5 * _decay(1.5)) for wave in _waves(14, 20)]),
        (2, [(_decay(a), _decay(b), 0.14 * _decay(3.5 * b)) for a, b in pairs[::2] if b < 0.6]),
        (0.2, [(_decay(lag), 0.04 * a, 0.04 * b) for lag in lags[14:38] for a, b in _cycles()]),
    ]


@cache
def candidates() -> Candidates:
    families = _families()
    log_prior = np.concatenate([np.full(len(each), np.log(weight / len(each))) for weight, each in families])
    shapes = REACH * np.concatenate([each for _, each in families])
    past = shapes[..., : len(SAMPLES)].reshape(len(shapes), 3, BLOCKS, -1).mean(axis=3)
    centre = past.mean(axis=2, keepdims=True)
    turn, size, directions = np.linalg.svd(past - centre, full_matrices=False)
    onward = turn.swapaxes(1, 2) @ (shapes[..., len(SAMPLES) :] - centre) / np.maximum(size, 1e-9)[..., None]
    directions[size < 1e-6] = 0
    return Candidates(
        log_prior, *(np.ascontiguousarray(a.swapaxes(0, 1)) for a in (directions, size**2, onward))
    )
