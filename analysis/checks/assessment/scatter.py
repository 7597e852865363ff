"""The ways in which scatter may be shared among x1, y1 and P. That of T acts as that of P does."""

import numpy as np

from analysis.checks.assessment.evidence import SCATTERS, median
from analysis.points import Array

# The shares of x1, y1 and ln P; whether those of x1 and y1 shrink towards 0 and 1; whether that of P is the
# same in pascals at every point; whether all grow with |y1 − x1|, as a still's do; ln of the odds against.
_WAYS = np.array(
    [
        (1, 1, 1, 0, 0, 0, 0),
        (1, 1, 0.3, 0, 0, 0, 0),
        (1, 1, 0.1, 0, 0, 0, 0.5),
        (0.7, 0.7, 3, 0, 0, 0, 1),
        (0.15, 1, 0.4, 0, 0, 0, 1),
        (1, 1, 1, 1, 0, 0, 1),
        (1, 0.3, 2, 1, 1, 0, 1),
        (0.4, 2, 1, 1, 0, 0, 1),
        (1, 1, 0.7, 0, 0, 1, 1),
    ]
)
_ORDINARY = np.array([[0.004], [0.004], [0.003]])  # more than this is ever less likely
USUAL = (
    1.5 * np.log(SCATTERS)
    - 1.5 * np.log1p((_WAYS[:, :3, None] * SCATTERS / _ORDINARY) ** 2).sum(axis=1)
    - _WAYS[:, 6:]
)


def noises(x1: Array, y1: Array, P: Array, by_x1: Array, measured: np.ndarray) -> Array:
    """For each way, the covariance of the measured ln P and y1. That of x1 reaches both, along the curve."""
    of_x1, of_y1, of_P, shrinks, absolute, grows, _ = _WAYS.T[..., None]
    of_x1, of_y1 = (of * (4 * z * (1 - z) + 1e-3) ** (shrinks / 2) for of, z in ((of_x1, x1), (of_y1, y1)))
    of_P = of_P * (median(P) / P) ** absolute
    apart = np.abs(y1 - x1)
    growth = (0.3 + 0.7 * apart / (apart.mean() + 1e-9)) ** grows
    of_x1, of_y1, of_P = of_x1 * growth, of_y1 * growth, of_P * growth
    rows, owners = np.nonzero(measured)
    moved = of_x1[:, owners] * by_x1[rows, owners]
    own = np.array([of_P, of_y1])[rows, :, owners].T ** 2 + 1e-8 * moved**2
    return moved[..., None] * moved[:, None] * (owners[:, None] == owners) + own[..., None] * np.eye(
        len(rows)
    )
