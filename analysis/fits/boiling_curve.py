"""The boiling temperature or pressure that goes with a log α line. It needs no vapour pressures."""

from collections.abc import Callable

import numpy as np

from analysis.fitting.statistics import aicc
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
    most = min(4, len(np.unique(x1.round(3))) - 2) if np.ptp(x1) > 0.5 else 1
    rest = linear - usual_slope * ln_pressure_ratio(x1, m, b)
    candidates = [np.linalg.lstsq(basis(x1, terms), rest)[0] for terms in range(1, max(most, 1) + 1)]
    best = min(candidates, key=lambda c: aicc(rest - basis(x1, len(c)) @ c, np.ones_like(x1), len(c)))

    def curve(x: Array) -> Array:
        fitted = usual_slope * ln_pressure_ratio(x, m, b) + basis(x, len(best)) @ best
        return np.exp(fitted) if name == "P" else values.mean() / fitted

    return curve, len(best)
