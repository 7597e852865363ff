"""The ways in which a signal could be moving: a constant plus up to four shapes.

With its time constants fixed, each is a linear fit. Values are in units of a scale, and time runs from 0 to 1
over the stretch examined, so the candidates are prepared only once. Most carry a small shape that stretches
them in time, which covers the time constants between one candidate and the next.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from analysis.points import Array

REACH = 13.0  # the stretch examined is the time since the signal was this many scales away
BLOCKS = 24
SAMPLES = (np.arange(8 * BLOCKS) + 0.5) / (8 * BLOCKS)
_HORIZONS = np.array([1.1, 1.25, 1.5, 2.0, 3.0, 5.0])  # the last only where the stretch is short
_TIMES = np.concatenate([SAMPLES, _HORIZONS])
_SHAPES = 4
TYPICAL_NOISE = 0.03  # of a block


class Candidates(NamedTuple):
    """Each candidate's shapes, turned into orthogonal directions."""

    log_prior: Array
    directions: Array  # [shape, candidate, block], of unit length
    strengths: Array  # [shape, candidate]: the prior variance along each
    usable: Array  # [shape, candidate]: the share of each that a fit takes up, at the typical noise
    onward: Array  # [shape, candidate, horizon]: how each direction goes on


def _decay(lag: float) -> Array:
    return np.exp(-_TIMES / lag)


def _slower(lag: float) -> Array:
    """How a decay changes as the logarithm of its time constant grows."""
    return _TIMES / lag * _decay(lag)


def _waves(lags: int, turns: int) -> list[tuple[float, Array, Array]]:
    return [
        (lag, _decay(lag) * np.cos(turn * _TIMES), _decay(lag) * np.sin(turn * _TIMES))
        for lag, turn in product(np.geomspace(0.04, 2.0, lags), np.geomspace(1.0, 30.0, turns))
    ]


def _cycles() -> list[tuple[Array, Array]]:
    """One that has gone round is ripple, so only its middle is forecast."""
    shown = {turn: (_TIMES < 1) | (turn < 2 * np.pi) for turn in np.geomspace(1.5, 20.0, 10)}
    return [(kept * np.cos(turn * _TIMES), kept * np.sin(turn * _TIMES)) for turn, kept in shown.items()]


def _tails(shares: Array) -> list[list[Array]]:
    """A decay and a slower one in a set proportion. With a negative share, the signal turns back."""
    found = []
    for fast, ratio, share in product(np.geomspace(0.03, 0.55, 14), (2.2, 3.8, 6.5), shares):
        tail, slower = share * _decay(ratio * fast), share * _slower(ratio * fast)
        whole = _decay(fast) + tail
        left = whole[len(SAMPLES) - 1]
        if abs(left) < (fall := whole[0] - left) / 4:  # the others are too far from their end to matter
            shapes = whole, 0.1 * (_slower(fast) + slower), 0.3 * tail, 0.15 * slower
            found.append([shape / fall for shape in shapes])
    return found


def _families() -> list[tuple[float, list[list[Array]]]]:
    """Each family's prior weight, and its shapes at their likely sizes, as shares of the reach.

    A rig that shows an overshoot or two lags most often hides a slower, weaker one behind them.
    """
    lags = np.geomspace(0.01, 2.0, 48)
    pairs = [(lags[fast], lags[slow]) for slow in range(4, len(lags), 2) for fast in range(slow - 3)][::2]
    cycling = product(np.geomspace(0.05, 0.6, 12), _cycles())
    return [
        (2, [[0 * _TIMES]]),
        (1, [[_TIMES]]),
        (6, [[_decay(lag), 0.04 * _slower(lag)] for lag in np.geomspace(0.01, 2.0, 60)]),
        (0.3, [[2 * _decay(lag), 2 * _TIMES] for lag in np.geomspace(0.01, 2.0, 96)]),
        (0.3, [[_decay(fast), _decay(slow)] for fast, slow in pairs]),
        (0.15, _tails(np.geomspace(0.04, 20, 9))),
        (0.5, _tails(-np.geomspace(0.03, 0.6, 7))),
        (1.5, [[_decay(a), _decay(b), 0.14 * _decay(3.5 * b)] for a, b in pairs if b < 0.6]),
        (0.6, [[a, b, 0.1 * _TIMES / lag * a, 0.1 * _TIMES / lag * b] for lag, a, b in _waves(14, 24)]),
        (6, [[a, b, 0.5 * _decay(1.5)] for _, a, b in _waves(14, 20)]),
        (0.4, [[_decay(lag), 0.08 * _slower(lag), 0.04 * a, 0.04 * b] for lag, (a, b) in cycling]),
    ]


@cache
def candidates() -> Candidates:
    families = _families()
    log_prior = np.concatenate([np.full(len(each), np.log(weight / len(each))) for weight, each in families])
    shapes = np.zeros((len(log_prior), _SHAPES, len(_TIMES)))
    for row, candidate in zip(shapes, (candidate for _, each in families for candidate in each), strict=True):
        row[: len(candidate)] = candidate
    past = REACH * shapes[..., : len(SAMPLES)].reshape(len(shapes), _SHAPES, BLOCKS, -1).mean(axis=3)
    centre = past.mean(axis=2, keepdims=True)
    turn, size, directions = np.linalg.svd(past - centre, full_matrices=False)
    ahead = REACH * shapes[..., len(SAMPLES) :] - centre
    onward = turn.swapaxes(1, 2) @ ahead / np.maximum(size, 1e-9)[..., None]
    directions[size < 1e-6] = 0
    parts = directions.astype(np.float32), size**2, size**2 / (size**2 + TYPICAL_NOISE**2), onward
    return Candidates(log_prior, *(np.ascontiguousarray(part.swapaxes(0, 1)) for part in parts))
