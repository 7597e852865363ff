"""The boiling temperature or pressure that goes with a log α line. It needs no vapour pressures."""

from collections.abc import Callable

import numpy as np

from analysis.models.relative_volatility import ln_pressure_ratio
from analysis.points import Array

_TROUTON = 11.0  # ΔHvap/RT of a boiling liquid


def boiling_curve(
    name: str, x1: Array, values: Array, m: float, b: float
) -> tuple[Callable[[Array], Array], int]:
    """T or P (`name`) as a function of x1, fitted to `values`, and the number of coefficients that took.

    ln P, or 1/T, is linear in the line's own ln(P/P2sat), so the curve turns at the azeotrope. Terms in
    x1 and x1² take up what that misses, where the points cover enough of the range to support them.
    """
    linear = np.log(values) if name == "P" else values.mean() / values
    usual_slope = 1.0 if name == "P" else 1 / _TROUTON

    def basis(x: Array, terms: int) -> Array:
        return np.stack([np.ones_like(x), ln_pressure_ratio(x, m, b), x, x**2][:terms], axis=-1)

    # A few close points cannot give the slope, which is then the usual one.
    ratio, count = ln_pressure_ratio(x1, m, b), len(np.unique(x1.round(3)))
    most = min(4, count - 2) if np.ptp(x1) > 0.5 else 1
    if count > 2 and np.ptp(ratio) > 0.1:
        most = max(most, 2)
    rest = linear - usual_slope * ratio
    candidates = [np.linalg.lstsq(basis(x1, terms), rest)[0] for terms in range(1, max(most, 1) + 1)]
    # By generalised cross-validation, which works from three points up.
    best = min(
        candidates, key=lambda c: np.linalg.norm(rest - basis(x1, len(c)) @ c) / max(len(x1) - len(c), 1)
    )

    def curve(x: Array) -> Array:
        fitted = usual_slope * ln_pressure_ratio(x, m, b) + basis(x, len(best)) @ best
        return np.exp(fitted) if name == "P" else values.mean() / fitted

    return curve, len(best)
